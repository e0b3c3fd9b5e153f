package window

import (
	"cmp"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// Expand expands Waiting states. A limit leaves some of them waiting.
func (w *Window) Expand(ids []uint32) error {
	r := w.Region
	defer r.Run.Enter(r.Run.Enter(run.Expand))
	r.Arrived.Data = r.Arrived.Data[:0]
	cut := r.Expand(ids, math.MaxInt)
	if err := r.Run.NoteLimit(cut); err != nil {
		return err
	}
	return cmp.Or(w.learn(), cut)
}

// Survey expands the region breadth first, until it has so many states or is complete.
func (w *Window) Survey(size int) error {
	r := w.Region
	defer r.Run.Enter(r.Run.Enter(run.Expand))
	defer r.Rest()
	if err := r.Arrived.Resize(r.Run.Budget, r.Count[region.Waiting]); err != nil {
		return err
	}
	r.Arrived.Data = r.Arrived.Data[:0]
	for id, mark := range r.Marks.Data[:r.Len()] {
		if mark == region.Waiting && len(r.Arrived.Data) < r.Count[region.Waiting] {
			r.Arrived.Data = append(r.Arrived.Data, uint32(id))
		}
	}
	var cut error
	for cut == nil && len(r.Arrived.Data) > 0 && r.Seen() < size {
		cut = r.ExpandLevel(math.MaxInt)
	}
	if err := r.Run.NoteLimit(cut); err != nil {
		return err
	}
	return cmp.Or(w.learn(), cut)
}

// learn finds the facts of the states that have been expanded since its last call.
func (w *Window) learn() error {
	r := w.Region
	ids, rows := r.Order.Data[w.learned:], r.Rows()
	if len(ids) > 0 {
		w.Version++
	}
	err := parallel.For(r.Run.Workers, len(ids), stateChunk, func(_, from, to int) (err error) {
		for _, id := range ids[from:to] {
			facts := Facts{Exit: exitRate(&rows, id)}
			if w.Earn != nil {
				facts.earned, err = w.Earn(r.Key(id))
			}
			if w.Then == nil && err == nil {
				facts.final, err = w.Final(r.Key(id))
			}
			if err != nil {
				return err
			}
			w.facts.Data[id] = facts
		}
		return nil
	})
	if err != nil {
		r.Broken = true
		return err
	}
	for _, id := range ids {
		earned, final := interval.Point(w.facts.Data[id].earned), interval.Point(w.facts.Data[id].final)
		if w.learned == 0 {
			w.earnings, w.finals = earned, final
		}
		w.earnings, w.finals = interval.Hull(w.earnings, earned), interval.Hull(w.finals, final)
		w.learned++
	}
	return nil
}

// exitRate sums the rates to other states, with the error of two roundings however many they are.
func exitRate(rows *store.Rows, id uint32) float64 {
	var sum, missed float64
	for from, to := rows.Exits(id); from < to; from++ {
		small, large := min(sum, rows.Prob(from)), max(sum, rows.Prob(from))
		sum = large + small
		missed += small - (sum - large)
	}
	return sum + missed
}
