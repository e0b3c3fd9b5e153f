package steps

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// A Walk follows the set of states in which paths can be, step by step, for as long as they go on.
type Walk struct {
	region    *region.Region
	now, next store.Array[uint32]
	// listed marks the states in next.
	listed store.Array[bool]
}

// Start puts the walk on the roots. The region must not grow from now on.
func (w *Walk) Start(r *region.Region, roots []uint32) error {
	b := r.Run.Budget
	if errors.Join(w.now.Resize(b, r.Len()), w.next.Resize(b, r.Len()), w.listed.Resize(b, r.Len())) != nil {
		w.now.Data = w.now.Data[:0]
		return store.ErrMemory
	}
	w.region, w.next.Data = r, w.next.Data[:0]
	w.arrive(roots)
	w.turn()
	return nil
}

// States lists where the walk is.
func (w *Walk) States() []uint32 { return w.now.Data }

// Step moves on from each expanded state, to the successors that onward gives it.
func (w *Walk) Step(onward func(id uint32) ([]uint32, error)) error {
	for _, id := range w.now.Data {
		if w.region.Marks.Data[id] != region.Inner {
			continue
		}
		targets, err := onward(id)
		if err != nil {
			return err
		}
		w.arrive(targets)
	}
	w.turn()
	return w.region.Run.Poll()
}

// Free returns the memory.
func (w *Walk) Free() {
	w.now.Free()
	w.next.Free()
	w.listed.Free()
}

func (w *Walk) arrive(ids []uint32) {
	for _, id := range ids {
		if mark := w.region.Marks.Data[id]; !w.listed.Data[id] && (mark == region.Inner || mark == region.Waiting) {
			w.listed.Data[id], w.next.Data = true, append(w.next.Data, id)
		}
	}
}

func (w *Walk) turn() {
	w.now, w.next = w.next, w.now
	w.next.Data = w.next.Data[:0]
	for _, id := range w.now.Data {
		w.listed.Data[id] = false
	}
}
