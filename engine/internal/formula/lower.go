package formula

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Path is a pctl.Path with compiled operands.
type Path struct {
	Stay, Goal    *Node
	First, Last   int
	Weak, Negated bool
}

// A Mode says how an operator combines the values of its runs.
type Mode struct {
	Logic   solve.Logic
	Extreme pctl.Extreme
}

// Path lowers a path formula to operators. A negated one swaps what its ends
// are worth, so that its value is a sum of its own, never 1 minus another.
func (t *Table) Path(p Path, mode Mode) *Node {
	worth := func(holds bool) float64 { return interval.Truth(holds != p.Negated).Lo }
	o := Operator{
		Stay: p.Stay, Goal: p.Goal, Steps: pctl.Unbounded, Logic: mode.Logic, Extreme: mode.Extreme,
		Yes: worth(true), No: worth(false), Never: worth(p.Weak),
	}
	if p.Last != pctl.Unbounded {
		o.Steps = p.Last - p.First
	}
	finiteLogic := mode.Logic
	if finiteLogic == solve.SomePath {
		finiteLogic = solve.Possible // the two differ only on infinite paths
	}
	if o.Steps >= 0 || o.Never == 0 {
		o.Logic = finiteLogic
	}
	rest := t.Operator(o, interval.Unit)
	if p.First == 0 {
		return rest
	}
	if o.Steps == 0 && !p.Weak {
		rest = o.Goal
		if p.Negated {
			rest = t.Not(rest)
		}
	}
	// Before the first step the goal does not count, and at it Stay need not hold.
	ahead := t.Endless()
	ahead.Logic, ahead.Extreme = finiteLogic, mode.Extreme
	ahead.Steps, ahead.Then = p.First, rest
	if o.Stay != ahead.Stay {
		ahead.Steps = 1
		ahead.Then = t.Operator(ahead, interval.Unit)
		ahead.Stay, ahead.Steps, ahead.No = o.Stay, p.First-1, o.No
	}
	return t.Operator(ahead, interval.Unit)
}

// share lowers the long-run fraction of steps in which a truth holds.
func (t *Table) share(of *Node, mode Mode) *Node {
	o := t.Endless()
	o.Share, o.Closed = of, solve.Mean
	o.Logic, o.Extreme = mode.Logic, mode.Extreme
	return t.Operator(o, interval.Unit)
}

// expected lowers a reward operator whose goal, if it has one, is compiled.
// It returns nil if there is no such horizon.
func (t *Table) expected(f *pctl.Expected, goal *Node, extreme pctl.Extreme) *Node {
	o, perStep := t.Endless(), RewardRange(f.Reward)
	o.Reward, o.Extreme = f.Reward, extreme
	switch f.Horizon {
	case pctl.Reach:
		o.Goal, o.Never = goal, math.Inf(1)
		return t.Operator(o, interval.Interval{Lo: AnyNumberOf(perStep).Lo, Hi: math.Inf(1)})
	case pctl.Cumulative:
		o.Steps = f.Steps
		return t.Operator(o, perStep.Scale(float64(f.Steps)))
	case pctl.Total:
		o.Closed = solve.Total
		return t.Operator(o, AnyNumberOf(perStep))
	case pctl.LongRun:
		o.Closed = solve.Mean
		return t.Operator(o, perStep)
	case pctl.Instant:
		o.Steps, o.Reward = f.Steps, nil
		o.Then = t.stateReward(f.Reward)
		return t.Operator(o, perStep)
	}
	return nil
}
