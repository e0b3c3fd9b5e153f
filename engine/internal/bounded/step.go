package bounded

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	siftChunk = 1 << 13
	// fewWaiting states are expanded whatever their mass.
	fewWaiting = 512
)

// sift takes the mass out of the active states where paths end, and returns the
// active states that are not expanded. These stay valid until the graph grows.
func (w *Walk) sift() (waiting []uint32) {
	active, list := w.active.Data, region.NewList(w.arrived.Data[:cap(w.arrived.Data)], 0)
	var sum shares
	if w.Region.Broken || w.Region.Count[region.Unknown] > 0 || w.now.At(store.Unknown) > 0 {
		w.noteLosses(active, w.unmarked)
	}
	if len(active) <= siftChunk {
		sum = w.siftSome(active, list)
	} else {
		parts := make([]shares, len(active)/siftChunk+1)
		parallel.Each(w.run.Workers, len(active), siftChunk, func(_, from, to int) {
			parts[from/siftChunk] = w.siftSome(active[from:to], list)
		})
		for _, part := range parts {
			sum = sum.plus(part)
		}
	}
	w.moving = 0
	w.shares = w.plus(sum)
	w.widest = max(w.widest, len(active)-1)
	return list.States()
}

func (w *Walk) siftSome(ids []uint32, waiting *region.List) (sum shares) {
	marks, rows, out, monotone := w.Region.Marks.Data, w.Region.Rows(), waiting.Appender(), w.monotone()
	for _, id := range ids {
		m := w.now.At(id)
		switch marks[id] {
		case region.Inner:
			if from, to := rows.Exits(id); from < to || !monotone {
				sum.moving += m
				continue
			}
			sum.never += m
		case region.Waiting:
			if m > 0 {
				out.Add(id)
			}
			sum.moving += m
			continue
		case region.Yes:
			sum.yes += m
		case region.No:
			sum.no += m
		default:
			sum.lost += m
		}
		w.now.Set(id, 0)
	}
	out.Flush()
	return sum
}

// expand expands the waiting states that matter. The mass of the others is lost.
func (w *Walk) expand(waiting []uint32, bounds interval.Interval) error {
	r := w.Region
	if len(waiting) >= fewWaiting {
		defer w.run.Enter(w.run.Enter(run.Expand))
	}
	if w.blocked == nil {
		// The list is copied because the walk's arrays move when the graph grows.
		var chosen store.Array[uint32]
		defer chosen.Free()
		w.blocked = chosen.Append(w.run.Budget, w.choose(waiting, bounds)...)
		if w.blocked == nil {
			done := len(r.Order.Data)
			r.Depth, r.Arrived.Data = w.Steps-w.step-1, r.Arrived.Data[:0]
			w.blocked = r.Expand(chosen.Data, math.MaxInt)
			if w.Earn != nil {
				if err := w.Earn(r, r.Order.Data[done:], w.earned.Data); err != nil {
					r.Broken = true
					return err
				}
				for _, id := range r.Order.Data[done:] {
					w.largest = max(w.largest, w.earned.Data[id].Most())
				}
			}
		}
		if err := w.run.NoteLimit(w.blocked); err != nil {
			w.blocked = nil
			return err
		}
		if w.blocked != nil {
			r.DropIndex()
		}
	}
	w.noteLosses(w.arrived.Data[:len(waiting)], func(id uint32) bool { return r.Marks.Data[id] != region.Inner })
	lost := 0.0
	for _, id := range w.arrived.Data[:len(waiting)] {
		if r.Marks.Data[id] != region.Inner {
			lost += w.now.At(id)
			w.now.Set(id, 0)
		}
	}
	w.lost += lost
	return nil
}

// choose moves the states that are to be expanded to the front, and returns them.
func (w *Walk) choose(waiting []uint32, bounds interval.Interval) []uint32 {
	perMass := w.open(w.Steps - w.step).Width()
	if len(waiting) < fewWaiting || w.Logic != solve.Weighted || math.IsInf(perMass, 0) {
		return waiting
	}
	var histogram mass.Histogram
	for _, id := range waiting {
		histogram.Add(w.now.At(id))
	}
	// The value may turn out small. Then the walk is repeated, with less leeway.
	hoped := interval.Interval{Lo: max(bounds.Least(), bounds.Most()/4), Hi: bounds.Most()}
	if w.precision.Decides {
		hoped = bounds
	}
	level, light := histogram.Light(w.leeway * w.precision.Aim(hoped) / 2 / float64(w.Steps) / perMass)
	if light < len(waiting)/2 {
		level = 0
	}
	w.spared = w.spared || level > 0
	if r := w.Region; w.leeway > 1e-100 {
		pressed, room := mass.Pressed(r)
		affordable := room / min(w.Steps-w.step, 4) / (r.Seen()/max(r.Count[region.Inner], 1) + 1)
		if heavy := histogram.Heavy(affordable); pressed && affordable < len(waiting) && heavy > level {
			level, w.squeezed = heavy, true
		}
	}
	chosen := 0
	for i, id := range waiting {
		if w.now.At(id) >= level {
			waiting[i], waiting[chosen] = waiting[chosen], id
			chosen++
		}
	}
	return waiting[:chosen]
}

// advance takes one step.
func (w *Walk) advance() error {
	if w.Earn != nil {
		w.earn()
	}
	r, arrived := w.Region, region.NewList(w.arrived.Data[:cap(w.arrived.Data)], 0)
	states := len(w.active.Data)
	w.noteStep(r, states, min(states, w.inDegree.bound(r, w.work)))
	if err := w.mover.Step(r, &w.now, &w.next, w.active.Data, arrived); err != nil {
		w.ledger.close() // some of the mass has moved
		return err
	}
	w.now, w.next = w.next, w.now
	w.arrived.Data = arrived.States()
	w.active, w.arrived = w.arrived, w.active
	w.step++
	return nil
}

// earn adds the rewards of one step.
func (w *Walk) earn() {
	var sum interval.Sum
	for _, id := range w.active.Data {
		if m := w.now.At(id); m > 0 {
			sum.Add(m, w.earned.Data[id])
		}
	}
	w.rewards = interval.Add(w.rewards, sum.Enclose(w.massDrift(), w.excess()*w.largest))
	if w.lost > 0 {
		w.lostRewards = interval.Add(w.lostRewards, w.PerStep.Times(w.enclose(&w.Problem, w.lost)))
	}
}
