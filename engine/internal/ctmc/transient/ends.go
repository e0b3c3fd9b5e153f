package transient

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// A gauge is a number for each state of a window, which adds to a lane.
type gauge struct {
	lane   window.Lane
	atEnd  bool
	values []float64
}

// endValues are what a problem's Then says of each state of a window.
type endValues struct {
	least, widths store.Array[float64]
	// version is 1 + the window's Version that they are for, or 0.
	version int
}

// measure brings the window's gauges up to date, and asks Then if there is one.
func (e *endValues) measure(w *window.Window, precision *interval.Precision) error {
	if err := w.Measure(); err != nil || w.Then == nil || e.version == w.Version+1 {
		return err
	}
	budget := w.Region.Run.Budget
	var values store.Array[interval.Interval]
	defer values.Free()
	if err := errors.Join(e.least.Resize(budget, w.Len()), e.widths.Resize(budget, w.Len())); err != nil {
		return err
	}
	if err := askThen(w, w.IDs(), precision, &values); err != nil {
		return err
	}
	for i, v := range values.Data {
		e.least.Data[i], e.widths.Data[i] = v.Lo, v.Width()
	}
	e.version = w.Version + 1
	return nil
}

// askThen sets values to the worth of some states at the end.
func askThen(w *window.Window, ids []uint32, precision *interval.Precision, values *store.Array[interval.Interval]) error {
	var keys store.Array[uint64]
	defer keys.Free()
	if err := errors.Join(w.Region.Keys(ids, &keys), values.Resize(w.Region.Run.Budget, len(ids))); err != nil {
		return err
	}
	inner := interval.Precision{Epsilon: precision.Epsilon / 2, Absolute: precision.Absolute, Rounding: precision.Rounding}
	return w.Then(keys.Data, nil, &inner, values.Data)
}

// gauges lists those of a measured window that are not all 0.
func (e *endValues) gauges(w *window.Window) []gauge {
	all := []gauge{{lane: window.Plus, atEnd: true, values: e.least.Data}, {lane: window.Unknown, atEnd: true, values: e.widths.Data}}
	for g := range window.Gauges {
		all = append(all, gauge{lane: g.Lane(), atEnd: g.AtEnd(), values: w.Gauge(g)})
	}
	return slices.DeleteFunc(all, func(g gauge) bool {
		return !slices.ContainsFunc(g.values, func(x float64) bool { return x > 0 })
	})
}

func (e *endValues) free() {
	e.least.Free()
	e.widths.Free()
	e.version = 0
}

// markHeard sets heard for each position from which a gauge that is not 0 can be
// reached. The value of the others is exactly 0, which no sum can show.
func markHeard(w *window.Window, gauges []gauge, heard *store.Array[bool]) error {
	r := w.Region
	var predecessors store.Predecessors
	var queue store.Array[uint32]
	defer predecessors.Free()
	defer queue.Free()
	rows := r.Rows()
	how := store.Transposition{Budget: r.Run.Budget, Workers: r.Run.Workers, Poll: r.Run.Poll, SkipLoops: true}
	err := errors.Join(predecessors.Transpose(how, &rows, w.IDs()), queue.Resize(r.Run.Budget, w.Len()), heard.Resize(r.Run.Budget, w.Len()))
	if err != nil {
		heard.Free()
		return err
	}
	found := queue.Data[:0]
	for position, id := range w.IDs() {
		heard.Data[position] = slices.ContainsFunc(gauges, func(g gauge) bool { return g.values[position] > 0 })
		if heard.Data[position] {
			found = append(found, id)
		}
	}
	for i := 0; i < len(found); i++ {
		for _, id := range predecessors.Of(found[i]) {
			if position := w.Position(id); !heard.Data[position] {
				heard.Data[position], found = true, append(found, id)
			}
		}
	}
	return nil
}
