package formula

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A measuring says how the formula around a P, S or R operator wants it.
type measuring struct {
	// Mode is that of the operator as written, before any complement.
	Mode
	// complement asks for 1 minus a probability.
	complement bool
}

// measure compiles a P, S or R operator.
func (c *Compiler) measure(f pctl.Formula, how measuring) *Node {
	if optimum, ok := f.(*pctl.Optimum); ok && optimum != nil {
		if optimum.Extreme != pctl.Least && optimum.Extreme != pctl.Greatest {
			return c.fail("there is no extreme %d", optimum.Extreme)
		}
		f, how.Extreme = optimum.Of, optimum.Extreme
	}
	switch {
	case c.model != lang.MDP:
		how.Extreme = 0
	case how.Extreme == 0:
		return c.fail("on an MDP a value depends on the strategy: ask for the least or the greatest, as in Pmin=? or Pmax=?")
	case how.complement:
		how.Extreme = how.Extreme.Opposite()
	}
	switch f := f.(type) {
	case *pctl.Prob:
		if f != nil {
			path := c.Path(f.Path)
			path.Negated = path.Negated != how.complement
			return c.table.Path(path, how.Mode)
		}
	case *pctl.Share:
		if f != nil {
			of := c.typed(f.Of, true)
			if how.complement {
				of = c.table.Not(of)
			}
			return c.table.share(of, how.Mode)
		}
	case *pctl.Expected:
		if f != nil && f.Reward != nil && f.Reward.Step != nil {
			return c.expected(f, how.Extreme)
		}
	case *pctl.LTLProb:
		if f != nil {
			return c.ltlProb(f, how)
		}
	case *pctl.LTLExpected:
		if f != nil && f.Reward != nil && f.Reward.Step != nil {
			return c.ltlExpected(f, how.Extreme)
		}
	case *pctl.TimedProb, *pctl.TimedExpected:
		return timed(c, f, how)
	case nil:
	default:
		return c.fail("%T is no operator that this model has", f)
	}
	return c.fail(nilPart)
}

func (c *Compiler) expected(f *pctl.Expected, extreme pctl.Extreme) *Node {
	if f.Steps < 0 && (f.Horizon == pctl.Cumulative || f.Horizon == pctl.Instant) {
		return c.fail("a reward has %d steps", f.Steps)
	}
	if c.model == lang.CTMC && (f.Horizon == pctl.Cumulative || f.Horizon == pctl.Instant) {
		return c.fail("a reward of a CTMC is bounded by time, not by steps")
	}
	var goal *Node
	if f.Horizon == pctl.Reach {
		goal = c.typed(f.Goal, true)
	}
	n := c.table.expected(f, goal, extreme)
	if n == nil {
		return c.fail("there is no horizon %d", f.Horizon)
	}
	return n
}

// threshold compiles the comparison of an operator with a number, which can stop
// as soon as it is decided. It returns nil for any other function.
func (c *Compiler) threshold(f *pctl.Apply) *Node {
	if !Compares(f.Op) {
		return nil
	}
	op, operand := f.Op, f.Args[0]
	bound, ok := f.Args[1].(pctl.Number)
	if !ok {
		op, operand = mirrored[op], f.Args[1]
		bound, ok = f.Args[0].(pctl.Number)
	}
	if !ok || math.IsNaN(float64(bound)) {
		return nil
	}
	operand = WorstCase(op, operand)
	if (bound == 0 || bound == 1) && IsProbability(operand) {
		return c.qualitative(op, operand, bound == 1)
	}
	n := c.Compile(operand)
	if n.Kind != OperatorNode || n.Truth {
		return nil
	}
	verdict := c.table.threshold(n, op, float64(bound))
	if bound != 0 || n.Operator.Time == 0 {
		return verdict
	}
	if p := complemented(operand); p != nil {
		return c.qualitative(mirrored[op], p, true)
	}
	return withExactZero(c.table, verdict, &n.Operator)
}

// complemented returns p if f is 1 minus a probability p, and else nil.
func complemented(f pctl.Formula) pctl.Formula {
	if f, ok := f.(*pctl.Apply); ok && f.Op == pctl.Sub && f.Args[0] == pctl.Number(1) && IsProbability(f.Args[1]) {
		return f.Args[1]
	}
	return nil
}

// qualitative compares a probability with 0 or 1 on the graph, where no
// rounding can blur the verdict.
func (c *Compiler) qualitative(op pctl.Op, operand pctl.Formula, withOne bool) *Node {
	differs := c.measure(operand, measuring{Mode: Mode{Logic: solve.Possible}, complement: withOne})
	if withOne {
		op = mirrored[op]
	}
	switch op {
	case pctl.Greater, pctl.NotEqual:
		return differs
	case pctl.LessEq, pctl.Equal:
		return c.table.Not(differs)
	}
	return c.table.Boolean(op == pctl.GreaterEq)
}
