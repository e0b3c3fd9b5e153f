package formula

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// timed compiles a P or an R operator that has a time bound.
func timed(c *Compiler, f pctl.Formula, how measuring) *Node {
	if c.model != lang.CTMC {
		return c.fail("a time bound needs a CTMC, but the model is a %s", c.model)
	}
	switch f := f.(type) {
	case *pctl.TimedProb:
		if f == nil {
			break
		}
		if !(f.From >= 0 && f.From <= f.To && f.From <= math.MaxFloat64) {
			return c.fail("the times from %g to %g are no range", f.From, f.To)
		}
		if f.Path.First != 0 || f.Path.Last != pctl.Unbounded {
			return c.fail("a path formula has a bound on both time and steps")
		}
		path := c.Path(f.Path)
		path.Negated = path.Negated != how.complement
		return timedPath(c.table, path, f.From, f.To, how.Logic)
	case *pctl.TimedExpected:
		if f == nil || f.Reward == nil || f.Reward.Step == nil {
			break
		}
		if !(f.Time >= 0 && f.Time <= math.MaxFloat64) {
			return c.fail("a reward has the time %g", f.Time)
		}
		if f.Horizon != pctl.Cumulative && f.Horizon != pctl.Instant {
			return c.fail("horizon %d takes no time", f.Horizon)
		}
		return timedReward(c.table, f)
	}
	return c.fail(nilPart)
}

// timedPath lowers a path formula whose goal must hold at some time in a range.
func timedPath(t *Table, p Path, from, to float64, logic solve.Logic) *Node {
	worth := func(holds bool) float64 { return interval.Truth(holds != p.Negated).Lo }
	var rest *Node
	switch {
	case math.IsInf(to, 1):
		rest = t.Path(p, Mode{Logic: logic})
	case to == 0:
		p.Last = 0
		rest = t.Path(p, Mode{Logic: logic})
	case from == to && p.Weak: // Stay holds then
		rest = t.Boolean(!p.Negated)
	case from == to && p.Negated:
		rest = t.Not(p.Goal)
	case from == to:
		rest = p.Goal
	default:
		o := Operator{Stay: p.Stay, Goal: p.Goal, Yes: worth(true), No: worth(false), Never: worth(p.Weak), Time: to - from}
		if from > 0 {
			o.TimeDrift = interval.Drift(interval.Sub(interval.Rounding.Around(to), interval.Rounding.Around(from)).Width() / o.Time)
		}
		rest = timedOperator(t, o, logic)
	}
	if from == 0 {
		return rest
	}
	// No jump falls on a given time, so Stay must hold at the first as well.
	return timedOperator(t, Operator{Stay: p.Stay, Goal: t.Boolean(false), No: worth(false), Then: rest, Time: from}, logic)
}

// timedOperator makes a probability with a time bound, or the truth that it is
// above 0. Any finite run can fit into any time, and can rest in its last state,
// so that truth is one about the graph.
func timedOperator(t *Table, o Operator, logic solve.Logic) *Node {
	if logic == solve.Weighted {
		return t.Operator(o, interval.Unit)
	}
	o.Time, o.TimeDrift = 0, 0
	o.Logic, o.Steps = solve.Possible, pctl.Unbounded
	switch {
	case o.Then != nil:
		o.Goal, o.Yes = o.Then, 1
		if o.Stay != t.Boolean(true) {
			o.Goal = t.apply(pctl.And, true, o.Stay, o.Then)
		}
		o.Then = nil
	case o.Never > 0:
		o.Steps = 0
	}
	return t.Operator(o, interval.Unit)
}

func timedReward(t *Table, f *pctl.TimedExpected) *Node {
	o, perTime := t.Endless(), RewardRange(f.Reward)
	o.Steps, o.Time = 0, f.Time
	if f.Horizon == pctl.Instant {
		o.Then = t.stateReward(f.Reward)
		return t.Operator(o, perTime)
	}
	o.Reward = f.Reward
	return t.Operator(o, perTime.Times(interval.Rounding.Around(f.Time)))
}

// withExactZero completes the comparison of a timed reward o with 0. Its solver leaves
// out unlikely states, so it cannot tell a true 0 from a value that has underflowed.
// The graph can: the value is 0 if no state that earns can be reached.
func withExactZero(t *Table, comparison *Node, o *Operator) *Node {
	var reward func(state []uint64) (float64, error)
	switch {
	case o.Reward != nil:
		reward = o.Reward.Step
	case o.Then != nil && o.Then.Kind == QuantityNode:
		reward = o.Then.Value
	default:
		return comparison
	}
	earning := t.intern(Shape{Kind: LocalNode, Truth: true, Operator: Operator{Reward: o.Reward, Then: o.Then}}, nil, func(n *Node) {
		n.Holds = func(state []uint64) (bool, error) {
			x, err := reward(state)
			return x != 0, err
		}
	})
	reachable := t.Path(Path{Stay: t.Boolean(true), Goal: earning, Last: pctl.Unbounded}, Mode{Logic: solve.Possible})
	if op := comparison.Op; op == pctl.Less || op == pctl.Greater || op == pctl.NotEqual {
		return t.apply(pctl.And, true, comparison, reachable)
	}
	return t.apply(pctl.Or, true, comparison, t.Not(reachable))
}
