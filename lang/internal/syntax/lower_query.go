package syntax

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// stepReward is the reward of T: 1 for each step, or in continuous time for
// each unit of time. There is one, so that results are shared.
var stepReward = pctl.Reward{Step: oneStep, Bounded: true, Min: 1, Max: 1}

func oneStep([]uint64) (float64, error) { return 1, nil }

// value lowers a P, R, S or T that asks for a number.
func (l *Lowering) value(e *Expr) pctl.Formula {
	if l.kind == lang.MDP && e.Strategies == Unspecified {
		operator := e.Name
		if e.Op == Reward && len(e.Args) > 1 && e.Args[1].Op == Structure {
			operator += `{"` + e.Args[1].Name + `"}`
		}
		FailHint(e.Pos, "write "+operator+"min=? or "+operator+"max=?", "in an MDP, the value of %s=? depends on the strategy", operator)
	}
	return l.optimum(e)
}

// optimum lowers a P, R, S or T with its suffix, which makes no difference in a chain.
func (l *Lowering) optimum(e *Expr) pctl.Formula {
	f := l.query(e)
	switch {
	case l.kind != lang.MDP, e.Strategies == Unspecified:
		return f
	case e.Strategies == Minimal:
		return &pctl.Optimum{Extreme: pctl.Least, Of: f}
	case e.Strategies == OfGame:
		FailHint(e.Pos, "write "+e.Name+"min or "+e.Name+"max", "two extremes are for a stochastic game or an interval model, and this is an MDP")
	}
	return &pctl.Optimum{Extreme: pctl.Greatest, Of: f}
}

// query lowers a P, R, S or T without its suffix.
func (l *Lowering) query(e *Expr) pctl.Formula {
	switch e.Op {
	case Prob:
		return l.probability(e.Args[0])
	case Share:
		return &pctl.Share{Of: l.typed(e.Args[0], Bool, "the operand of S")}
	case Reward:
		return l.expected(l.language.Reward(e), e.Args[0])
	}
	return l.expected(&stepReward, e.Args[0])
}

func (l *Lowering) threshold(e *Expr) pctl.Formula {
	query := e.Args[0]
	bound := l.constant(e.Args[1], Double, "a threshold")
	if math.IsNaN(bound) {
		Fail(e.Args[1].Start(), "this threshold is NaN")
	}
	if (query.Op == Prob || query.Op == Share) && (bound < 0 || bound > 1) {
		Fail(e.Args[1].Start(), "the threshold of %s must be between 0 and 1, but this is %g", query.Name, bound)
	}
	op, _ := infix(e.Name)
	return pctl.Call(symbolFunctions[op], l.optimum(query), pctl.Number(bound))
}

func (l *Lowering) expected(reward *pctl.Reward, horizon *Expr) pctl.Formula {
	if horizon.Name == namedPath || horizon.Name == "F" && l.isPath(horizon.Args[0]) {
		return &pctl.LTLExpected{Reward: reward, Path: l.task(horizon)}
	}
	if l.kind == lang.CTMC && horizon.Name != "F" && len(horizon.Args) > 0 {
		return l.timedExpected(reward, horizon)
	}
	f := &pctl.Expected{Reward: reward}
	switch {
	case horizon.Name == "F":
		f.Horizon, f.Goal = pctl.Reach, l.typed(horizon.Args[0], Bool, "the operand of F")
	case horizon.Name == "I":
		f.Horizon, f.Steps = pctl.Instant, l.step(horizon.Args[0])
	case horizon.Name == "S":
		f.Horizon = pctl.LongRun
	case len(horizon.Args) == 0:
		f.Horizon = pctl.Total
	default:
		f.Horizon, f.Steps = pctl.Cumulative, l.step(horizon.Args[0])
	}
	return f
}

func (l *Lowering) timedExpected(reward *pctl.Reward, horizon *Expr) pctl.Formula {
	if horizon.Name == "I" {
		return &pctl.TimedExpected{Reward: reward, Horizon: pctl.Instant, Time: l.finiteTime(horizon.Args[0])}
	}
	t := l.time(horizon.Args[0])
	if math.IsInf(t, 1) {
		return &pctl.Expected{Reward: reward, Horizon: pctl.Total}
	}
	return &pctl.TimedExpected{Reward: reward, Horizon: pctl.Cumulative, Time: t}
}
