package resolve

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// A PropertyScope compiles properties for one choice of their open constants.
// It is a [syntax.Language].
type PropertyScope struct {
	scope
	names    *PropertyNames
	leaves   *Leaves
	lowering *syntax.Lowering
}

// NewScope returns a scope for properties that see the given names.
func (l *Leaves) NewScope(names *PropertyNames, values Values, budget *syntax.Budget) *PropertyScope {
	s := &PropertyScope{names: names, leaves: l}
	s.scope = scope{model: l.model, builder: &expr.Builder{Budget: budget}, values: values, properties: s}
	if outer := l.model.scope.translated; outer != nil {
		s.translated = outer.Extend(s.byName(), s.builder)
	}
	s.lowering = syntax.NewLowering(s, l.model.System.Kind, budget)
	return s
}

// Formula compiles a property.
func (s *PropertyScope) Formula(property *parse.Definition) pctl.Formula {
	if property.Err != nil {
		syntax.Raise(property.Err)
	}
	f, _ := s.lowering.Property(property.Body)
	return f
}

// Evaluate returns the value of a constant expression.
func (s *PropertyScope) Evaluate(e *syntax.Expr) (float64, syntax.Type) {
	e.Walk(func(part *syntax.Expr) {
		if part.Op == syntax.Label {
			failLabel(part)
		}
	})
	typ := s.expression(e).Type
	value, _ := s.constant(e, typ, "the expression")
	return value, typ
}

// Definition returns the property that a label names, or nil.
func (s *PropertyScope) Definition(name *syntax.Expr) *syntax.Expr {
	d := s.names.lookUp(name)
	if d == nil || d.Kind != parse.Property {
		return nil
	}
	if d.Err != nil {
		syntax.Raise(d.Err)
	}
	return d.Body
}

// Leaf compiles an expression without operators.
func (s *PropertyScope) Leaf(e *syntax.Expr) (pctl.Formula, syntax.Type) {
	n := s.expression(e)
	return s.leaves.formula(n), n.Type
}

// Reward returns the structure that an R names, by default the first.
func (s *PropertyScope) Reward(r *syntax.Expr) *pctl.Reward {
	if s.translated != nil && len(r.Args) > 1 {
		if key := s.translated.RewardKey(r.Args[1]); key != "" {
			return s.leaves.reward(s.leaves.adoptReward(key, func() []chain.RewardItem { return s.translated.Reward(r.Args[1]) }))
		}
	}
	structures := s.model.program.File.Rewards
	if len(structures) == 0 {
		syntax.FailHint(r.Pos, "T=? [ F a ] counts the steps without one", "the model has no reward structure")
	}
	if len(r.Args) == 1 {
		return s.leaves.reward(0)
	}
	which := r.Args[1]
	names := make([]string, len(structures))
	for i, structure := range structures {
		names[i] = structure.Name
	}
	named := slices.Index(names, which.Name)
	if which.Op == syntax.Structure {
		if named < 0 {
			syntax.FailHint(which.Pos, syntax.Suggest(which.Name, names), "unknown reward structure %q", which.Name)
		}
		return s.leaves.reward(named)
	}
	if d, _ := s.definition(which); d == nil && which.Op == syntax.Name && named >= 0 {
		syntax.FailHint(which.Pos, `write R{"`+which.Name+`"}`+syntax.AteQuotes, "the name of a reward structure needs double quotes")
	}
	number, typ := s.Evaluate(which)
	syntax.Require(which, typ, syntax.Int, "the number of a reward structure")
	if number < 1 || int(number) > len(structures) {
		syntax.Fail(which.Start(), "there is no reward structure %.0f: they are numbered from 1 to %d", number, len(structures))
	}
	return s.leaves.reward(int(number) - 1)
}

// builtinLabel returns "init" or "deadlock", or nil for any other name.
func (s *PropertyScope) builtinLabel(name string) *expr.Node {
	l := s.leaves
	switch name {
	case "init":
		return l.initial
	case "deadlock":
		if l.deadlock == nil {
			l.deadlock = s.builder.Opaque(l.chain.IsDeadlock())
		}
		return l.deadlock
	}
	return nil
}
