package mdp

import (
	"fmt"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/steps"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// problemOf adds to the problem of a chain what a strategy needs.
func problemOf(q *query.Query, chain solve.Problem) bellman.Problem {
	model, o := q.Operands.Model(), &q.Node.Operator
	p := bellman.Problem{Problem: chain, Greatest: o.Extreme == pctl.Greatest}
	p.Fault = func(state []uint64, err error) error {
		return fmt.Errorf("state %s: %w", lang.Format(model.Describe(state)), err)
	}
	if o.Reward == nil || o.Reward.Choices == nil {
		return p
	}
	choices, fault := o.Reward.Choices, p.Fault
	p.EarnByChoice = func(state []uint64, earned []float64) error {
		given, err := choices(state, earned[:0])
		if err != nil {
			return err
		}
		if len(given) != len(earned) {
			return fault(state, fmt.Errorf("it has %d choices, but %d rewards", len(earned), len(given)))
		}
		for k, x := range given {
			if err := query.CheckReward(model, state, x); err != nil {
				return err
			}
			earned[k] = x
		}
		return nil
	}
	return p
}

// boundedProblemOf states an operator that has a step bound.
func boundedProblemOf(q *query.Query) steps.Problem {
	chain := q.BoundedProblem()
	p := steps.Problem{Problem: problemOf(q, chain.Problem), Steps: chain.Steps, PerStep: chain.PerStep}
	if chain.Then != nil {
		p.Then = func(states []uint64, out []interval.Interval) error {
			inner := interval.Precision{Epsilon: q.Precision.Epsilon / 2, Absolute: q.Precision.Absolute, Rounding: q.Precision.Rounding}
			return chain.Then(states, nil, &inner, out)
		}
	}
	return p
}
