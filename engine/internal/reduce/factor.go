package reduce

import (
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// keptOperands is how many restated operands are remembered, so that their operators can resume.
const keptOperands = 64

// A factorSolver answers untimed queries on the staged form of a chain. A path goes
// on through the states between stages, and earns nothing there.
type factorSolver struct {
	query.Solver
	words     int
	factored  func() reduction.Staged
	pool      *pool.Pool
	newSolver NewSolver

	// staged and solver are nil if, once tried, stages do not pay.
	tried   bool
	staged  reduction.Staged
	solver  query.Solver
	atoms   map[stagedAtom]*pctl.Atom
	rewards map[*pctl.Reward]*pctl.Reward
}

// A stagedAtom is a local truth, and what it is between stages.
type stagedAtom struct {
	node    *formula.Node
	between bool
}

// applies reports whether stages pay, judging by the first query that could use them.
func (s *factorSolver) applies(q *query.Query) bool {
	if !s.tried && len(q.States) > 0 {
		s.tried = true
		if staged := s.factored(); staged != nil && isOftenWide(staged, q, s.words) {
			s.staged, s.solver = staged, s.newSolver(staged, s.pool)
		}
	}
	if s.staged == nil {
		return false
	}
	note := s.staged.Note()
	q.Call.NoteReduction(note.Method, note.Saved)
	return true
}

// Values implements query.Solver.
func (s *factorSolver) Values(q *query.Query, out []interval.Interval) error {
	o := q.Node.Operator
	if !isUntimed(&o) || !s.applies(q) {
		return s.Solver.Values(q, out)
	}
	if len(s.atoms) == 0 || len(s.atoms)+len(s.rewards) > keptOperands {
		s.atoms, s.rewards = map[stagedAtom]*pctl.Atom{}, map[*pctl.Reward]*pctl.Reward{}
	}
	o.Stay, o.Goal, o.Reward = s.truth(q.Call.Nodes, o.Stay, true), s.truth(q.Call.Nodes, o.Goal, false), s.reward(o.Reward)
	other, after := restated(q, o, s.staged, s.solver)
	defer after()
	var wide store.Array[uint64]
	defer wide.Free()
	if err := s.widen(other, &wide); err != nil {
		return err
	}
	return s.solver.Values(other, out)
}

// Reachable implements query.Solver.
func (s *factorSolver) Reachable(q *query.Query, states *store.Array[uint64]) (complete bool, err error) {
	if !s.applies(q) {
		return s.Solver.Reachable(q, states)
	}
	other := *q
	other.Operands = q.Operands.On(s.staged, s.solver)
	var wide store.Array[uint64]
	defer wide.Free()
	if err := s.widen(&other, &wide); err != nil {
		return false, err
	}
	complete, err = s.solver.Reachable(&other, states)
	kept := states.Data[:0]
	for rest := states.Data; len(rest) > 0; rest = rest[s.staged.Words():] {
		if !s.staged.Between(rest) {
			kept = append(kept, rest[:s.words]...)
		}
	}
	states.Data = kept
	return complete, err
}

// widen gives the states of q the width of the staged ones, in room if need be.
func (s *factorSolver) widen(q *query.Query, room *store.Array[uint64]) error {
	words, count := s.staged.Words(), len(q.States)/s.words
	if words == s.words {
		return nil
	}
	if err := room.Resize(q.Call.Budget, count*words); err != nil {
		return err
	}
	clear(room.Data)
	for i := range count {
		copy(room.Data[i*words:], q.States[i*s.words:][:s.words])
	}
	q.States = room.Data
	return nil
}

func (s *factorSolver) truth(nodes *formula.Table, n *formula.Node, between bool) *formula.Node {
	if n.Open == interval.Truth(between) {
		return n
	}
	key := stagedAtom{node: n, between: between}
	if s.atoms[key] == nil {
		s.atoms[key] = &pctl.Atom{Holds: onOwnStates(s, n.Holds, between)}
	}
	return nodes.Atom(s.atoms[key])
}

func (s *factorSolver) reward(r *pctl.Reward) *pctl.Reward {
	if r != nil && s.rewards[r] == nil {
		s.rewards[r] = &pctl.Reward{Step: onOwnStates(s, r.Step, 0), Bounded: r.Bounded && r.Min <= r.Max, Min: min(r.Min, 0), Max: max(r.Max, 0)}
	}
	return s.rewards[r]
}

// onOwnStates extends a function to the states between stages, where it is a constant.
func onOwnStates[T bool | float64](s *factorSolver, f func([]uint64) (T, error), between T) func([]uint64) (T, error) {
	staged, words := s.staged, s.words
	return func(state []uint64) (T, error) {
		if staged.Between(state) {
			return between, nil
		}
		return f(state[:words:words])
	}
}
