package unbounded

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// scanChunk is how many states a worker scans at once.
const scanChunk = 1 << 16

// grow expands the region as planned, and returns the limit that it hit, if any.
func (q *inquiry) grow(p plan) error {
	defer q.run.Enter(q.run.Enter(run.Expand))
	if q.run.Stop.Load() && q.Region.Count[region.Waiting] > 0 {
		return frontier.ErrStopped
	}
	if p.guided {
		return q.growGuided(p)
	}
	return q.growPlain(p.size)
}

// growPlain expands level by level. It stops between levels if it can, so that
// the order of the workers does not decide what is explored.
func (q *inquiry) growPlain(size int) error {
	r := q.Region
	if r.Seen() >= size {
		return nil
	}
	if len(r.Arrived.Data) != r.Count[region.Waiting] {
		if err := q.gather(&r.Arrived, 0); err != nil {
			return err
		}
	}
	for len(r.Arrived.Data) > 0 && r.Seen() < size && r.Count[r.Seek] == 0 {
		if err := r.ExpandLevel(max(2*size, smallRegion)); err != nil {
			return err
		}
		q.widest = max(q.widest, r.Count[region.Waiting]-r.Count[region.Waiting]/16)
		if len(r.Arrived.Data) > smallRegion/8 && r.Seen() > max(size/2, smallRegion) && q.pressed() {
			break
		}
	}
	return nil
}

// growGuided lowers a level of mass step by step, and expands all that reaches it.
func (q *inquiry) growGuided(p plan) error {
	r := q.Region
	level, drop := math.Inf(1), 0.5
	for r.Seen() < p.size && r.Count[region.Waiting] > 0 {
		waiting, before := q.weigh(), r.Count[region.Inner]
		if waiting.Mass <= p.residue && r.Seen() >= p.least {
			break
		}
		level = min(level*drop, waiting.Heavy(before/8))
		if err := q.dive(level, p.size); err != nil {
			return err
		}
		q.count()
		if q.Weights != nil && q.met() {
			break
		}
		// Each step scans all states, so it has to add a fair share of them.
		drop *= drop
		if r.Count[region.Inner] > before+before/16 {
			drop = 0.5
		}
	}
	return nil
}

// dive expands the states whose mass reaches level, and goes on with their
// successors for as long as those do.
func (q *inquiry) dive(level float64, size int) error {
	r := q.Region
	if err := q.gather(&q.level, level); err != nil {
		return err
	}
	for len(q.level.Data) > 0 && r.Seen() < size {
		done := len(r.Order.Data)
		r.Arrived.Data = r.Arrived.Data[:0]
		if err := r.Expand(q.level.Data, 2*size); err != nil {
			return err
		}
		if level == 0 {
			q.level, r.Arrived = r.Arrived, q.level
			continue
		}
		if err := q.level.Resize(q.run.Budget, r.Count[region.Waiting]); err != nil {
			return err
		}
		expanded, crossed := r.Order.Data[done:], region.NewList(q.level.Data, 0)
		if len(expanded) > 1024 {
			q.run.Enter(run.Guide)
		}
		q.push(expanded, true, crossed, level)
		q.run.Enter(run.Expand)
		q.level.Data = crossed.States()
	}
	r.Arrived.Data = r.Arrived.Data[:0]
	return nil
}

// gather lists the Waiting states with at least so much mass.
func (q *inquiry) gather(into *store.Array[uint32], level float64) error {
	r := q.Region
	if err := into.Resize(q.run.Budget, r.Count[region.Waiting]); err != nil {
		return err
	}
	list := region.NewList(into.Data, 0)
	parallel.Each(q.run.Workers, r.Len(), scanChunk, func(_, from, to int) {
		out := list.Appender()
		for i, mark := range r.Marks.Data[from:to] {
			if id := uint32(from + i); mark == region.Waiting && (level == 0 || q.masses.At(id) >= level) {
				out.Add(id)
			}
		}
		out.Flush()
	})
	into.Data = list.States()
	return nil
}

// weigh counts the Waiting states by their mass.
func (q *inquiry) weigh() *mass.Histogram {
	defer q.run.Enter(q.run.Enter(run.Guide))
	r := q.Region
	parts := make([]mass.Histogram, min(q.run.Workers, r.Len()/scanChunk+1))
	parallel.Each(len(parts), r.Len(), scanChunk, func(worker, from, to int) {
		for i, mark := range r.Marks.Data[from:to] {
			if mark == region.Waiting {
				parts[worker].Add(q.masses.At(uint32(from + i)))
			}
		}
	})
	for i := range parts[1:] {
		parts[0].Join(&parts[i+1])
	}
	return &parts[0]
}
