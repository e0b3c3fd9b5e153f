// Package reduce puts solvers to work on fewer states than a model has.
//
// Slices and symmetries hold for a whole formula, and come from the model's
// language: see package reduction. Skipping and factoring change the number of steps,
// so they serve one operator at a time. Each is a query.Solver that restates a
// query about another model, and hands it to that model's solver.
package reduce

import (
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// keptModels is how many forms of one model keep their graphs.
const keptModels = 8

// A NewSolver returns the solver for a model, which keeps its work in the pool.
type NewSolver func(lang.Model, *pool.Pool) query.Explainer

// A Form is a model that answers some formulas about another, and its solver.
type Form struct {
	Model  lang.Model
	Solver query.Solver

	reduced *reduction.Reduced
	pool    *pool.Pool
}

// Announce notes in a run which methods made the form.
func (f *Form) Announce(r *run.Run) {
	if f.reduced == nil {
		return
	}
	for _, note := range f.reduced.Notes {
		r.NoteReduction(note.Method, note.Saved)
	}
}

// Forms holds the forms of one model that were used last.
type Forms struct {
	model     lang.Model
	own       query.Solver
	pool      *pool.Pool
	newSolver NewSolver
	// recent has the latest last.
	recent []*Form
	few    atomic.Int64
}

// NewForms returns the forms of a model, whose own solver is given.
func NewForms(model lang.Model, own query.Solver, kept *pool.Pool, newSolver NewSolver) *Forms {
	s := &Forms{model: model, own: own, pool: kept, newSolver: newSolver}
	if reducer, ok := model.(reduction.Reducer); ok {
		s.few.Store(int64(reducer.FewStates(model)))
	}
	return s
}

// FewStates is how many states a formula may need and not be worth a look for reductions.
// It is 0 once one has been. Unlike For, it may be called from any goroutine.
func (s *Forms) FewStates() int { return int(s.few.Load()) }

// For returns the smallest form that is known to answer f.
func (s *Forms) For(f pctl.Formula) *Form {
	s.few.Store(0)
	var reduced *reduction.Reduced
	if reducer, ok := s.model.(reduction.Reducer); ok {
		reduced = reducer.Reduce(s.model, demandOf(f))
	}
	var form *Form
	if at := slices.IndexFunc(s.recent, func(f *Form) bool { return f.reduced == reduced }); at >= 0 {
		form = s.recent[at]
		s.recent = slices.Delete(s.recent, at, at+1)
	} else {
		form = s.newForm(reduced)
	}
	s.recent = append(s.recent, form)
	if len(s.recent) > keptModels {
		s.pool.RemovePart(s.recent[0].pool)
		s.recent = slices.Delete(s.recent, 0, 1)
	}
	return form
}

func (s *Forms) newForm(reduced *reduction.Reduced) *Form {
	f := &Form{Model: s.model, Solver: s.own, reduced: reduced, pool: s.pool.NewPart()}
	if reduced != nil && reduced.Model != nil {
		f.Model, f.Solver = reduced.Model, s.newSolver(reduced.Model, f.pool)
	}
	f.Solver = &skipSolver{Solver: f.Solver, model: f.Model, pool: f.pool, newSolver: s.newSolver}
	if reduced != nil {
		f.Solver = &factorSolver{Solver: f.Solver, words: f.Model.Words(), factored: reduced.Factored, pool: f.pool, newSolver: s.newSolver}
	}
	return f
}

// isUntimed reports whether an operator's value depends only on where paths end and on
// what they earn in all, and whether each state shows by itself if they end there.
func isUntimed(o *formula.Operator) bool {
	return o.Steps == pctl.Unbounded && o.Time == 0 && o.LTL == nil && o.Then == nil && o.Share == nil &&
		(o.Closed == solve.Constant || o.Closed == solve.Total) && o.Stay.Holds != nil && o.Goal.Holds != nil
}

// restated returns q about the operator o of another model, and a function to call after it.
func restated(q *query.Query, o formula.Operator, model lang.Model, solver query.Solver) (other *query.Query, after func()) {
	other = new(*q)
	other.Node, other.Operands = q.Call.Nodes.Operator(o, q.Node.Open), q.Operands.On(model, solver)
	q.Call.Handover = nil
	return other, func() { q.Call.MoveSize(other.Node, q.Node) }
}
