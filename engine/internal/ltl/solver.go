// Package ltl answers operators over formulas of LTL. It puts each to the solver
// of another model, the product of the model with the formula's automaton, where
// it is a question of reachability. If the formula is neither safe nor co-safe,
// that solver also asks what the components are worth in which a run can stay.
package ltl

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A Solver is a query.Explainer that adds LTL to another.
type Solver struct {
	query.Explainer
	model     lang.Model
	kept      *pool.Pool
	newSolver func(lang.Model, *pool.Pool) query.Explainer
	// tasks and negative last for one call. negative holds, by reward, the truth
	// that some step ahead earns less than 0.
	tasks    map[taskKey]*task
	negative map[*pctl.Reward]*formula.Node
}

// New returns a solver for model. newSolver makes those for it and for its products.
func New(model lang.Model, kept *pool.Pool, newSolver func(lang.Model, *pool.Pool) query.Explainer) *Solver {
	return &Solver{
		Explainer: newSolver(model, kept), model: model, kept: kept, newSolver: newSolver,
		tasks: map[taskKey]*task{}, negative: map[*pctl.Reward]*formula.Node{},
	}
}

// Values implements query.Solver.
func (s *Solver) Values(q *query.Query, out []interval.Interval) error {
	switch o := &q.Node.Operator; {
	case o.LTL == nil:
		return s.Explainer.Values(q, out)
	case o.Against != nil:
		return conditional(q, s.model, out)
	}
	// In continuous time a step is a jump, and the solver counts none.
	if n := delayed(q.Call.Nodes, &q.Node.Operator); n != nil && lang.KindOf(s.model) != lang.CTMC {
		plain := *q
		plain.Node, q.Call.Handover = n, nil
		return s.Explainer.Values(&plain, out)
	}
	asked := false
	err := s.onProduct(q, func(t *task, lifted *query.Query) error {
		asked = true
		return t.solver.Values(lifted, out)
	})
	for i := 0; i < len(out) && !asked; i++ {
		out[i] = q.Node.Open
		if q.Weights != nil && !q.Node.Truth {
			out[i] = weighted(q, func(int) interval.Interval { return q.Node.Open })
		}
	}
	return q.Call.NoteLimit(err)
}

var errConditionalExport = errors.New("a conditional probability has no one set of states: export those of (path) & (condition), or of the condition")

// Explored implements query.Explainer. A state of the model comes once for each memory that it is reached with.
func (s *Solver) Explored(q *query.Query, visit func(query.ExploredState) error) error {
	switch o := &q.Node.Operator; {
	case o.LTL == nil:
		return s.Explainer.Explored(q, visit)
	case o.Against != nil:
		return errConditionalExport
	}
	return s.onProduct(q, func(t *task, lifted *query.Query) error {
		var memories numbering
		defer memories.Free()
		return t.solver.Explored(lifted, func(state query.ExploredState) (err error) {
			base, memory := product.Split(state.State)
			state.State, state.HasMemory = base, true
			// Where a strategy stays, one choice for each state may not be enough.
			state.Picked = state.Picked && lifted.Node.Operator.Judge == nil
			if state.Memory, err = memories.of(q.Call.Budget, int(memory)); err != nil {
				return err
			}
			return visit(state)
		})
	})
}

// A numbering numbers memories from 0 as they are met. The automaton's own
// numbers depend on the workers.
type numbering struct {
	store.Array[uint32]
	count uint32
}

func (n *numbering) of(budget *store.Budget, q int) (int, error) {
	if err := n.Resize(budget, max(len(n.Data), q+1)); err != nil {
		return 0, err
	}
	if n.Data[q] == 0 {
		n.count++
		n.Data[q] = n.count
	}
	return int(n.Data[q]) - 1, nil
}

// onProduct calls use with the task of a query, and the query that it becomes.
func (s *Solver) onProduct(q *query.Query, use func(t *task, lifted *query.Query) error) error {
	return s.onTask(q, taskKey{}, use)
}

// onTask is onProduct for a task whose key is in part given.
func (s *Solver) onTask(q *query.Query, key taskKey, use func(t *task, lifted *query.Query) error) error {
	q.Call.Handover = nil // the mass that a product leaves undecided is not on states of the model
	t, err := s.taskOf(q, key)
	if err != nil {
		return err
	}
	var states store.Array[uint64]
	defer states.Free()
	lifted, err := t.lift(q, &states)
	if err != nil {
		return err
	}
	return use(t, lifted)
}

func (s *Solver) taskOf(q *query.Query, key taskKey) (*task, error) {
	o := &q.Node.Operator
	signed, err := s.mayBeNegative(q)
	key.path, key.rewarded, key.signed = o.LTL, o.Reward != nil, signed
	if err != nil || s.tasks[key] != nil {
		return s.tasks[key], err
	}
	t := &task{}
	t.kept = s.kept.ForCall(func() {
		t.free()
		clear(s.tasks)
		clear(s.negative)
	})
	if err := t.build(q.Call, s.model, key); err != nil {
		t.account.Free()
		return nil, err
	}
	t.solver = s.newSolver(&t.model, t.kept)
	s.tasks[key] = t
	return t, nil
}

// mayBeNegative reports whether a reward that the query's path bounds may be
// negative on some run. Only if not can a run end as soon as it has passed a bound.
func (s *Solver) mayBeNegative(q *query.Query) (may bool, err error) {
	for _, r := range q.Node.Operator.LTL.Counted {
		if formula.RewardRange(r).Lo >= 0 {
			continue
		}
		if s.negative[r] == nil {
			s.negative[r] = s.reachesNegative(q.Call.Nodes, r)
		}
		err := q.Operands.Each(s.negative[r], q.States, nil, func(_ int, v interval.Interval) { may = may || v != interval.False })
		if may || err != nil {
			return may, err
		}
	}
	return false, nil
}

func (s *Solver) reachesNegative(nodes *formula.Table, r *pctl.Reward) *formula.Node {
	negative := nodes.Atom(&pctl.Atom{Holds: func(state []uint64) (bool, error) {
		earned, err := product.Earnings(s.model, r, state, nil)
		// An error counts only if the product gets here, and then comes again.
		return err != nil || slices.ContainsFunc(earned, func(x float64) bool { return x < 0 }), nil
	}})
	return nodes.Path(formula.Path{Stay: nodes.Boolean(true), Goal: negative, Last: pctl.Unbounded}, formula.Mode{Logic: solve.SomePath})
}
