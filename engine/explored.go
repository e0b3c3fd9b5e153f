package engine

import (
	"context"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// An ExploredState is one state that the outermost operator of a formula looked at.
type ExploredState struct {
	// ID numbers the states from 0, in the order in which they are visited.
	ID int
	// State ends with a variable "memory" if the formula is one of LTL. It
	// numbers what is left of the formula, from 0 as that is first visited.
	State   []lang.Variable
	Initial bool
	// Bounds enclose the operator's value in this state.
	Bounds Bounds
	// Edges is empty if the state decides the formula or was not expanded.
	Edges []Edge
	// Choices divides Edges among the choices of a decision process, in their order.
	// It is empty in a chain, and for E and A, whose Edges take all choices evenly.
	Choices []Choice
}

// A Choice is one way in which a strategy can leave an ExploredState.
type Choice struct {
	// ChoiceName is empty unless the model is a [lang.ChoiceNamer].
	lang.ChoiceName
	Edges []Edge
	// Best marks the choice of a best strategy, unless that depends on the steps taken.
	Best bool
}

// An Edge is a transition to the ExploredState with the given ID.
type Edge struct {
	To          int
	Probability float64
	// Rate is 0 unless the model is a CTMC. Probability is then that of its jump chain.
	Rate float64
}

// Explored calls visit for each state that the outermost operator of f needs,
// and stops at visit's first error. A limit or the end of ctx stops the
// exploration only: every state found until then is still visited.
func (c *Checker) Explored(ctx context.Context, f pctl.Formula, visit func(ExploredState) error) (status Status, err error) {
	err = c.duringWith(ctx, c.options, f, func(call *call) error {
		err := eval.Explored(call.evaluator, c.solver, f, func(s query.ExploredState) error {
			state, err := describeExplored(c.model, s)
			if err != nil {
				return err
			}
			return visit(state)
		})
		status = Status(call.watch.Status())
		return err
	})
	return status, err
}

func describeExplored(model lang.Model, s query.ExploredState) (ExploredState, error) {
	state := ExploredState{ID: s.ID, State: model.Describe(s.State), Initial: s.Initial, Bounds: boundsOf(s.Value)}
	if s.HasMemory {
		state.State = append(slices.Clip(state.State), lang.Variable{Name: "memory", Value: int64(s.Memory)})
	}
	for _, edge := range s.Edges {
		state.Edges = append(state.Edges, Edge(edge))
	}
	if len(s.ChoiceEnds) == 0 {
		return state, nil
	}
	names, err := nameChoices(model, s.State, len(s.ChoiceEnds))
	if err != nil {
		return state, err
	}
	from := 0
	for k, to := range s.ChoiceEnds {
		state.Choices = append(state.Choices, Choice{ChoiceName: names[k], Edges: state.Edges[from:to:to], Best: s.Picked && k == s.Pick})
		from = to
	}
	return state, nil
}
