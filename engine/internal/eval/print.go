package eval

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// print lists the states of a print or printall filter. Even with nobody to
// print to, an empty set is an error.
func (e *Evaluator) print(n *formula.Node, to Printer) error {
	var s selection
	defer s.free()
	if err := e.selectStates(n, e.round.request(), &s); err != nil || to == nil {
		return err
	}
	var order store.Array[uint32]
	defer order.Free()
	if err := e.sortStates(s.states.Data, &order); err != nil {
		return err
	}
	for _, i := range order.Data {
		v := s.values.Data[i]
		if err := e.call.Poll(); err != nil {
			return err
		}
		if s.members.Data[i] != interval.True || v == interval.False && n.Filter == pctl.FilterPrint {
			continue
		}
		status := Done
		if !e.wanted.Met(v) {
			status = e.watch.Status()
		}
		to(s.states.Data[int(i)*e.words:][:e.words], Outcome{Status: status, Truth: n.Args[0].Truth, Values: []interval.Interval{v}})
	}
	return nil
}

// sortStates sets order to the positions of states, sorted by their variables.
func (e *Evaluator) sortStates(states []uint64, order *store.Array[uint32]) error {
	var values store.Array[int64]
	defer values.Free()
	count, width := len(states)/e.words, 0
	for i := range count {
		variables := e.model.Describe(states[i*e.words:][:e.words])
		if i == 0 {
			width = len(variables)
			if err := errors.Join(values.Resize(e.call.Budget, count*width), order.Resize(e.call.Budget, count)); err != nil {
				return err
			}
		}
		for j, variable := range variables[:min(width, len(variables))] {
			values.Data[i*width+j] = variable.Value
		}
		order.Data[i] = uint32(i)
		if err := e.call.Poll(); err != nil {
			return err
		}
	}
	slices.SortFunc(order.Data, func(a, b uint32) int {
		return slices.Compare(values.Data[int(a)*width:][:width], values.Data[int(b)*width:][:width])
	})
	return nil
}
