package eval

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

var errModulus = errors.New("the second argument of mod is not positive")

func (e *Evaluator) apply(n *formula.Node, states []uint64, out []interval.Interval) error {
	compares, rounds := formula.Compares(n.Op), formula.Rounds(n.Op)
	inner := e.round.precision()
	if err := e.evaluate(n.Args[0], states, inner, out); err != nil {
		return err
	}
	switch {
	case n.Op == pctl.If:
		return e.choose(n, states, inner, out)
	case len(n.Args) == 1:
		for i, v := range out {
			out[i] = formula.Unary(n.Op, v)
			if rounds && out[i].Width() == 1 && e.round.atLimit(v) {
				out[i] = e.round.roundTie(n.Op, out[i])
			}
		}
	}
	var fault error
	for _, arg := range n.Args[1:] {
		need := func(i int) bool {
			decided := n.Op == pctl.And && out[i] == interval.False || n.Op == pctl.Or && out[i] == interval.True
			return !decided
		}
		err := e.evaluateWhere(arg, states, inner, need, func(i int, v interval.Interval) {
			switch {
			case i >= query.StateChunk && e.call.Expired.Load():
				out[i] = n.Open
			case compares:
				out[i] = e.round.compare(n.Op, out[i], v)
			case n.Op == pctl.Mod && v.Hi <= 0:
				fault = errModulus
			default:
				out[i] = formula.Binary(n.Op, out[i], v)
			}
		})
		if err != nil {
			return err
		}
	}
	return fault
}

// choose finishes an If whose condition is in out. Where that is undecided, both branches count.
func (e *Evaluator) choose(n *formula.Node, states []uint64, precision interval.Precision, out []interval.Interval) error {
	const onlyFirst, both, onlySecond = 0, 1, 2
	var branches store.Array[uint8]
	defer branches.Free()
	if err := branches.Resize(e.call.Budget, len(out)); err != nil {
		return err
	}
	for i, condition := range out {
		switch condition {
		case interval.True:
			branches.Data[i] = onlyFirst
		case interval.False:
			branches.Data[i] = onlySecond
		default:
			branches.Data[i] = both
		}
	}
	err := e.evaluateWhere(n.Args[1], states, precision,
		func(i int) bool { return branches.Data[i] != onlySecond },
		func(i int, v interval.Interval) { out[i] = v })
	if err != nil {
		return err
	}
	return e.evaluateWhere(n.Args[2], states, precision,
		func(i int) bool { return branches.Data[i] != onlyFirst },
		func(i int, v interval.Interval) {
			if branches.Data[i] == both {
				v = interval.Hull(out[i], v)
			}
			out[i] = v
		})
}

// threshold lets the operator stop as soon as its bounds decide the comparison.
func (e *Evaluator) threshold(n *formula.Node, states []uint64, out []interval.Interval) error {
	precision, bound := e.round.precision(), interval.Rounding.Around(n.Number())
	precision.Decides, precision.Threshold = true, n.Number()
	precision.Epsilon = min(precision.Epsilon, 1e-6)
	if n == e.top.threshold && len(out) == 1 {
		precision.Report = e.watch.report
	}
	if err := e.evaluate(n.Args[0], states, precision, out); err != nil {
		return err
	}
	all := out[0]
	for i, v := range out {
		all = interval.Hull(all, v)
		if bound == interval.Point(0) {
			v = e.round.awayFromZero(v)
		}
		out[i] = e.round.compare(n.Op, v, bound)
	}
	if n == e.top.threshold {
		e.watch.report(all)
	}
	return nil
}
