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
}

// An Edge is a transition to the ExploredState with the given ID.
type Edge struct {
	To          int
	Probability float64
}

// Explored calls visit for each state that the outermost operator of f needs,
// and stops at visit's first error. A limit or the end of ctx stops the
// exploration only: every state found until then is still visited.
func (c *Checker) Explored(ctx context.Context, f pctl.Formula, visit func(ExploredState) error) (status Status, err error) {
	err = c.during(ctx, func(call *call) error {
		err := eval.Explored(call.evaluator, c.solver, f, func(s query.ExploredState) error {
			return visit(describeExplored(c.model, s))
		})
		status = Status(call.watch.Status())
		return err
	})
	return status, err
}

func describeExplored(model lang.Model, s query.ExploredState) ExploredState {
	state := ExploredState{ID: s.ID, State: model.Describe(s.State), Initial: s.Initial, Bounds: boundsOf(s.Value)}
	if s.HasMemory {
		state.State = append(slices.Clip(state.State), lang.Variable{Name: "memory", Value: int64(s.Memory)})
	}
	for _, edge := range s.Edges {
		state.Edges = append(state.Edges, Edge(edge))
	}
	return state
}
