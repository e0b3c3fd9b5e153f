package oracle

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// selected lists the states of a filter, least first.
func (e *evaluation) selected(f *pctl.Filter) (states []int) {
	wanted := each(e.graph, func(int) bool { return true })
	if f.States != nil {
		wanted = e.truths(f.States)
	}
	for s := range e.Rows {
		if wanted[s] && slices.ContainsFunc(e.Initial, func(start int) bool { return e.reaches[start][s] }) {
			states = append(states, s)
		}
	}
	if len(states) == 0 || len(states) > 1 && f.Op == pctl.FilterState {
		e.fail(&FilterError{f})
		return []int{0}
	}
	return states
}

func (e *evaluation) filter(f *pctl.Filter) []Value {
	values, states := e.values(f.Of), e.selected(f)
	var v Value
	switch f.Op {
	case pctl.FilterMin, pctl.FilterForAll, pctl.FilterArgMin:
		v = e.fold(pctl.Min, values, states)
	case pctl.FilterMax, pctl.FilterExists, pctl.FilterArgMax:
		v = e.fold(pctl.Max, values, states)
	case pctl.FilterSum, pctl.FilterCount:
		v = e.fold(pctl.Add, values, states)
	case pctl.FilterAvg:
		v = e.binary(pctl.Div, e.fold(pctl.Add, values, states), number(float64(len(states))))
	case pctl.FilterState, pctl.FilterFirst:
		v = values[states[0]]
	default:
		return values
	}
	if f.Op != pctl.FilterArgMin && f.Op != pctl.FilterArgMax {
		return each(e.graph, func(int) Value { return v })
	}
	return each(e.graph, func(s int) Value { return truth(slices.Contains(states, s) && e.nearly(values[s], v)) })
}
