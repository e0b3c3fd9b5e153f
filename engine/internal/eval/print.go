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
	for {
		if err := e.selectStates(n, &s); err != nil || to == nil {
			return err
		}
		unmet := func(v interval.Interval) bool { return !v.IsPoint() && (n.Args[0].Truth || !e.wanted.Met(v)) }
		unsure := func(member interval.Interval) bool { return !member.IsPoint() }
		if e.round.last || e.round.limited() || !slices.ContainsFunc(s.values.Data, unmet) && !slices.ContainsFunc(s.members.Data, unsure) {
			break
		}
		s.free()
		clear(e.summaries)
		e.pool.DropProvisional()
		e.round.refine()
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
		to(s.states.Data[int(i)*e.words:][:e.words], e.printed(n.Args[0].Truth, v))
	}
	return nil
}

// printed is the outcome for the value in one state.
func (e *Evaluator) printed(truth bool, v interval.Interval) Outcome {
	outcome := Outcome{Status: Done, Truth: truth, Values: []interval.Interval{v}}
	if v.IsPoint() || !truth && e.wanted.Met(v) {
		return outcome
	}
	outcome.Status = e.watch.Status()
	if outcome.Status == Done && !tolerable(v) {
		outcome.Status, outcome.Reason = Imprecise, e.reason(truth, outcome.Values)
	}
	return outcome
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
		if e.call.Expired.Load() {
			return 0 // which ends the sort in a pass or two
		}
		return slices.Compare(values.Data[int(a)*width:][:width], values.Data[int(b)*width:][:width])
	})
	return e.call.Poll()
}
