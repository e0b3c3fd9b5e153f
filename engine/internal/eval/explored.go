package eval

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

var errNoOperator = errors.New("the property has no P, R, S, E or A operator, so it explores no states")

// Explored has explainer visit the states that the outermost operator of f needs.
func Explored(e *Evaluator, explainer query.Explainer, f pctl.Formula, visit func(query.ExploredState) error) error {
	q, err := outermostQuery(e, f)
	if err != nil {
		return err
	}
	return e.call.NoteLimit(explainer.Explored(q, func(s query.ExploredState) error {
		s.Value = s.Value.Clamp(q.Node.Open) // rounding outward may take a probability past 1
		return visit(s)
	}))
}

// outermostQuery asks for the outermost operator of f in the initial states.
func outermostQuery(e *Evaluator, f pctl.Formula) (*query.Query, error) {
	filter, _ := f.(*pctl.Filter)
	if filter != nil {
		f = filter.Of
	}
	if formula.IsProbability(formula.Compared(f)) {
		f = formula.Compared(f) // the number, also where the graph alone would decide
	}
	compiler := e.newCompiler()
	n := compiler.Compile(f).Outermost()
	if compiler.Err != nil {
		return nil, compiler.Err
	}
	if n == nil {
		return nil, errNoOperator
	}
	precision := e.round.precision()
	return e.query(n, e.initial.Data, &precision), nil
}
