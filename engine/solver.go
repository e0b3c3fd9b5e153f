package engine

import (
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc"
	"github.com/flyfast-mc/flyfast/engine/internal/dtmc"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
)

// newSolver returns the solver for a model. It keeps its work in kept.
func newSolver(model lang.Model, kept *pool.Pool) query.Explainer {
	return ltl.New(model, kept, solverOfKind)
}

// solverOfKind returns the solver for the kind of a model, or of its product with an automaton.
func solverOfKind(model lang.Model, kept *pool.Pool) query.Explainer {
	if process, ok := model.(lang.DecisionProcess); ok && lang.KindOf(model) == lang.MDP {
		return mdp.New(process, kept)
	}
	if chain, ok := model.(lang.ContinuousChain); ok && lang.KindOf(model) == lang.CTMC {
		return ctmc.New(chain, kept)
	}
	return dtmc.New(model, kept.GraphsOf(model))
}
