package steps

import (
	"errors"
	"math/bits"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// sweepWork is about how many transitions a worker takes at once.
	sweepWork = 1 << 12
	// manySteps repay the predecessor arrays.
	manySteps = 16
)

// A sweeper adds steps to go, one by one. A step needs only the states that the
// roots reach in the steps before it and, of those, only the ones with a
// successor that has just changed. Together that is often a narrow band.
type sweeper struct {
	backup   bellman.Backup
	region   *region.Region
	levels   *levels
	values   store.Array[interval.Interval]
	earnings bellman.Earnings
	history  history
	// steps is the number of steps to go that values are for.
	steps int

	// due lists the states that the next step computes, and fresh holds their results.
	due   store.Array[uint32]
	fresh store.Array[interval.Interval]
	// entering is built once few states change. marked has a bit for each position in the levels' order.
	entering store.Predecessors
	marked   store.Array[uint64]
}

func (s *sweeper) free() {
	s.rest()
	s.values.Free()
	s.earnings.Free()
	s.history.free()
}

func (s *sweeper) rest() {
	s.due.Free()
	s.fresh.Free()
	s.entering.Free()
	s.marked.Free()
}

func (s *sweeper) start(backup bellman.Backup, r *region.Region, l *levels, history int64) {
	s.backup, s.region, s.levels, s.steps = backup, r, l, 0
	s.history.reset(r.Run.Budget, history)
}

// run goes on to so many steps.
func (s *sweeper) run(steps int, everywhere bool) error {
	defer s.rest()
	order := s.levels.order.Data
	if err := s.fresh.Resize(s.region.Run.Budget, len(order)); err != nil {
		return err
	}
	needed := func() int {
		if everywhere {
			return len(order)
		}
		return s.levels.within(max(steps-s.steps-1, 0), len(order))
	}
	for due := order[:needed()]; s.steps < steps; {
		changed, err := s.compute(due)
		if err != nil {
			return err
		}
		s.history.add(s.steps, due, s.values.Data, s.fresh.Data)
		s.steps++
		reach := needed()
		sparse := s.steps > 1 && changed < reach/4 && steps-s.steps > manySteps && s.transposed()
		if sparse {
			s.markSources(due, reach)
		}
		s.commit(due)
		switch {
		case s.steps == 1:
			s.openWaiting()
			due = order[:reach]
		case changed == 0:
			s.steps = steps // an exact fixed point: later steps would repeat this one
		case sparse:
			due = s.collect()
		default:
			due = order[:reach]
		}
	}
	return nil
}

func (s *sweeper) chunk() int { return sweepWork/s.region.Fanout() + 1 }

// compute sets fresh to the next values of some states, and counts those that differ.
func (s *sweeper) compute(due []uint32) (int, error) {
	var changed atomic.Int64
	r, values, fresh := s.region.Run, s.values.Data, s.fresh.Data
	marks := s.region.Marks.Data
	err := parallel.For(r.Workers, len(due), s.chunk(), func(_, from, to int) error {
		count := 0
		for i := from; i < to; i++ {
			id := due[i]
			fresh[i] = values[id]
			if marks[id] == region.Inner {
				fresh[i] = s.backup.Best(id)
			}
			if fresh[i] != values[id] {
				count++
			}
		}
		changed.Add(int64(count))
		return r.Poll()
	})
	return int(changed.Load()), err
}

func (s *sweeper) commit(due []uint32) {
	values, fresh := s.values.Data, s.fresh.Data
	parallel.Each(s.region.Run.Workers, len(due), 4*sweepWork, func(_, from, to int) {
		for i := from; i < to; i++ {
			values[due[i]] = fresh[i]
		}
	})
}

// openWaiting notes that with a step to go, nothing is known of a state that is not expanded.
func (s *sweeper) openWaiting() {
	for id, mark := range s.region.Marks.Data[:len(s.values.Data)] {
		if mark == region.Waiting {
			s.history.note(0, uint32(id), s.values.Data[id])
			s.values.Data[id] = s.backup.Limits
		}
	}
}

// transposed reports whether the predecessors are there, or can be had.
func (s *sweeper) transposed() bool {
	if s.marked.Data != nil {
		return true
	}
	r, states := s.region, len(s.levels.order.Data)
	if room := r.Run.Budget.Limit() - r.Run.Budget.Used(); room < 8*int64(r.Transitions)+32*int64(r.Len()) {
		return false
	}
	how := store.Transposition{Budget: r.Run.Budget, Workers: r.Run.Workers, Poll: r.Run.Poll}
	if errors.Join(s.entering.Transpose(how, &s.backup.Rows, r.Order.Data), s.due.Resize(how.Budget, states)) != nil {
		return false
	}
	return s.marked.Resize(how.Budget, states/64+1) == nil
}

// markSources marks the predecessors of the states that change, among the first reach of the order.
func (s *sweeper) markSources(due []uint32, reach int) {
	places, marked := s.levels.places.Data, s.marked.Data
	s.marked.Data = marked[:reach/64+1]
	for i, id := range due {
		if s.fresh.Data[i] == s.values.Data[id] {
			continue
		}
		for _, source := range s.entering.Of(id) {
			if at := places[source] - 1; int(at) < reach {
				marked[at/64] |= 1 << (at % 64)
			}
		}
	}
}

// collect lists the marked states, in order, and unmarks them.
func (s *sweeper) collect() []uint32 {
	due, order := s.due.Data[:0], s.levels.order.Data
	for i, word := range s.marked.Data {
		for ; word != 0; word &= word - 1 {
			due = append(due, order[64*i+bits.TrailingZeros64(word)])
		}
		s.marked.Data[i] = 0
	}
	return due
}
