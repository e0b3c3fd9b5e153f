package eval

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// nearlyExtreme is how far from the extreme, relatively, argmin and argmax accept a value.
const nearlyExtreme = 1e-6

var errEmptyFilter = errors.New("no reachable state satisfies the filter")

// selectStates fills s for a filter node.
func (e *Evaluator) selectStates(n *formula.Node, s *selection) error {
	of, where := n.Args[0], n.Args[1]
	var err error
	if where.OnlyInitial {
		s.complete, err = e.allInitial, s.states.Append(e.call.Budget, e.initial.Data...)
	} else {
		s.complete, err = e.solver.Reachable(e.query(n, e.initial.Data, nil), &s.states)
		s.complete = s.complete && e.allInitial
	}
	if err == nil {
		err = s.members.Resize(e.call.Budget, len(s.states.Data)/e.words)
	}
	if err == nil {
		err = e.evaluate(where, s.states.Data, e.round.precision(), s.members.Data)
	}
	if err != nil {
		return err
	}
	kept := 0
	for i, member := range s.members.Data {
		if member != interval.False {
			s.members.Data[kept] = member
			copy(s.states.Data[kept*e.words:], s.states.Data[i*e.words:][:e.words])
			kept++
		}
	}
	s.states.Data, s.members.Data = s.states.Data[:kept*e.words], s.members.Data[:kept]
	if kept == 0 && s.complete {
		return errEmptyFilter
	}
	if err := s.values.Resize(e.call.Budget, kept); err != nil {
		return err
	}
	return e.evaluate(of, s.states.Data, e.round.precision(), s.values.Data)
}

// leastState finds the least state by its variables. If time runs out it returns -1.
func (e *Evaluator) leastState(states []uint64) (least int) {
	var best []lang.Variable
	for i := range len(states) / e.words {
		if e.call.Expired.Load() {
			return -1
		}
		state := e.model.Describe(states[i*e.words:][:e.words])
		if i == 0 || slices.CompareFunc(state, best, func(a, b lang.Variable) int { return cmp.Compare(a.Value, b.Value) }) < 0 {
			least, best = i, state
		}
	}
	return least
}

// A summaryKey names the filters that can share a summary.
type summaryKey struct {
	of, where *formula.Node
	first     bool
}

func (e *Evaluator) filter(n *formula.Node, states []uint64, out []interval.Interval) error {
	key := summaryKey{n.Args[0], n.Args[1], n.Filter == pctl.FilterFirst}
	t, ok := e.summaries[key]
	if !ok {
		var s selection
		defer s.free()
		if err := e.selectStates(n, &s); err != nil {
			return err
		}
		first := -1
		if key.first && s.complete {
			first = e.leastState(s.states.Data)
		}
		t = s.summarise(n.Args[0].Open, first)
		e.summaries[key] = t
	}
	switch n.Filter {
	case pctl.FilterMin, pctl.FilterForAll:
		fill(out, t.least)
	case pctl.FilterMax, pctl.FilterExists:
		fill(out, t.most)
	case pctl.FilterSum, pctl.FilterCount:
		fill(out, t.sum)
	case pctl.FilterAvg:
		fill(out, t.mean)
	case pctl.FilterFirst:
		fill(out, t.first)
	case pctl.FilterState:
		if t.sure > 1 {
			return fmt.Errorf("the filter needs exactly one state, but %d or more reachable states satisfy it", t.sure)
		}
		fill(out, t.only)
	case pctl.FilterArgMin:
		return e.extreme(n, states, pctl.LessEq, t.least, out)
	default:
		return e.extreme(n, states, pctl.GreaterEq, t.most, out)
	}
	return nil
}

// extreme marks the states of the filter's set whose value is nearly best.
func (e *Evaluator) extreme(n *formula.Node, states []uint64, op pctl.Op, best interval.Interval, out []interval.Interval) error {
	if err := e.evaluate(n.Args[1], states, e.round.precision(), out); err != nil {
		return err
	}
	lo, hi := interval.Point(best.Lo).Widen(nearlyExtreme), interval.Point(best.Hi).Widen(nearlyExtreme)
	near := interval.Interval{Lo: lo.Hi, Hi: hi.Hi}
	if op == pctl.GreaterEq {
		near = interval.Interval{Lo: lo.Lo, Hi: hi.Lo}
	}
	return e.evaluateWhere(n.Args[0], states, e.round.precision(),
		func(i int) bool { return out[i] != interval.False },
		func(i int, v interval.Interval) { out[i] = interval.Min(out[i], e.round.compare(op, v, near)) })
}
