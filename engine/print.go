package engine

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// print lists the states of a print or printall filter. Even with nobody to
// print to, an empty set is an error.
func (c *Checker) print(n *node) error {
	var s selection
	defer s.free()
	if err := c.selectStates(n, c.request(), &s); err != nil || c.options.Print == nil {
		return err
	}
	var order store.Array[uint32]
	defer order.Free()
	if err := c.sortStates(s.states.Data, &order); err != nil {
		return err
	}
	goal := interval.Precision{Epsilon: c.options.Epsilon, Absolute: c.options.Absolute}
	for _, i := range order.Data {
		v := s.values.Data[i]
		if err := c.call.Poll(); err != nil {
			return err
		}
		if s.members.Data[i] != interval.True || v == interval.False && n.filter == pctl.FilterPrint {
			continue
		}
		status := Done
		if !goal.Met(v) {
			status = c.call.status()
		}
		c.options.Print(c.model.Describe(s.states.Data[int(i)*c.words:][:c.words]), resultOf(status, n.args[0].truth, v))
	}
	return nil
}

// sortStates sets order to the positions of states, sorted by their variables.
func (c *Checker) sortStates(states []uint64, order *store.Array[uint32]) error {
	var values store.Array[int64]
	defer values.Free()
	count, width := len(states)/c.words, 0
	for i := range count {
		variables := c.model.Describe(states[i*c.words:][:c.words])
		if i == 0 {
			width = len(variables)
			if err := errors.Join(values.Resize(c.budget, count*width), order.Resize(c.budget, count)); err != nil {
				return err
			}
		}
		for j, variable := range variables[:min(width, len(variables))] {
			values.Data[i*width+j] = variable.Value
		}
		order.Data[i] = uint32(i)
		if err := c.call.Poll(); err != nil {
			return err
		}
	}
	slices.SortFunc(order.Data, func(a, b uint32) int {
		return slices.Compare(values.Data[int(a)*width:][:width], values.Data[int(b)*width:][:width])
	})
	return nil
}
