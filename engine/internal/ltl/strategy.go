package ltl

import (
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
)

// Strategy implements query.Strategist. The memory for a formula of LTL is the state of its automaton.
func (s *Solver) Strategy(q *query.Query, visit func(query.Decision) error) error {
	strategist, ok := s.Explainer.(query.Strategist)
	if !ok {
		return query.ErrNoStrategy
	}
	if q.Node.Operator.LTL == nil {
		return strategist.Strategy(q, visit)
	}
	return s.onProduct(q, func(t *task, lifted *query.Query) error {
		var memories numbering
		defer memories.Free()
		return t.solver.(query.Strategist).Strategy(lifted, func(d query.Decision) (err error) {
			var memory automaton.State
			d.State, memory = product.Split(d.State)
			if d.Memory, err = memories.of(q.Call.Budget, memory); err != nil {
				return err
			}
			return visit(d)
		})
	})
}
