package eval

import (
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Strategy has solver visit the decisions that attain the value of the outermost operator of f.
func Strategy(e *Evaluator, solver query.Solver, f pctl.Formula, visit func(query.Decision) error) error {
	strategist, ok := solver.(query.Strategist)
	if !ok {
		return query.ErrNoStrategy
	}
	q, err := outermostQuery(e, f)
	if err != nil {
		return err
	}
	return e.call.NoteLimit(strategist.Strategy(q, visit))
}
