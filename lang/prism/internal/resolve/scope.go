package resolve

import (
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// Values gives the value of an open constant. It fails if there is none.
type Values func(constant *parse.Definition) number.Real

// A scope turns expressions into nodes. The model has one; each renamed module
// has another, in which formulas mean something else; properties have a third.
type scope struct {
	model   *Model
	builder *expr.Builder
	// values is nil if the open constants are to stay unknown.
	values     Values
	renaming   *module
	properties *PropertyScope
	// translated is nil unless the model is written in another language.
	translated foreign.Scope
	// done holds the definitions that this scope owns; nil marks one that is under way.
	done map[*parse.Definition]*expr.Node
	// nodes and types hold the operands of the functions that are under way.
	nodes []*expr.Node
	types []syntax.Type
}

// typed resolves e, which must have the type want. what names its role.
func (s *scope) typed(e *syntax.Expr, want syntax.Type, what string) *expr.Node {
	n := s.expression(e)
	syntax.Require(e, n.Type, want, what)
	return n
}

// constant is typed for what must not read the state. known is false if it
// depends on a constant that has no value.
func (s *scope) constant(e *syntax.Expr, want syntax.Type, what string) (value float64, known bool) {
	exact, known := s.exactConstant(e, want, what)
	return exact.Float(), known
}

// exactConstant is constant without rounding.
func (s *scope) exactConstant(e *syntax.Expr, want syntax.Type, what string) (value number.Real, known bool) {
	n := s.typed(e, want, what)
	if n.Varies {
		syntax.Fail(e.Start(), "%s must be constant, but this depends on the state", what)
	}
	if _, known = n.Constant(); known || s.values == nil {
		return n.Exact(), known
	}
	return number.FromFloat(n.Real()(make([]uint64, 1))), true // it did not fold, so this says why
}

func (s *scope) expression(e *syntax.Expr) *expr.Node {
	if s.translated != nil {
		if n := s.translatedExpression(e); n != nil {
			return n
		}
	}
	switch e.Op {
	case syntax.BoolLit:
		return s.builder.Const(e.Pos, syntax.Bool, e.Value)
	case syntax.IntLit:
		return s.builder.Const(e.Pos, syntax.Int, e.Value)
	case syntax.DoubleLit:
		return s.builder.Decimal(e.Pos, e.Name)
	case syntax.Name, syntax.Label:
		return s.name(e)
	case syntax.Call:
		if name := s.renaming.rename(e.Name); name != e.Name {
			e = &syntax.Expr{Op: e.Op, Pos: e.Pos, Name: name, Args: e.Args}
		}
	}
	base := len(s.nodes)
	for _, arg := range e.Args {
		n := s.expression(arg)
		s.nodes, s.types = append(s.nodes, n), append(s.types, n.Type)
	}
	op, typ := syntax.Signature(e, s.types[base:])
	n := s.builder.Apply(e.Pos, op, typ, s.nodes[base:]...)
	s.nodes, s.types = s.nodes[:base], s.types[:base]
	return n
}

func (s *scope) name(e *syntax.Expr) *expr.Node {
	if e.Op == syntax.Name {
		if id, ok := s.model.program.variables[s.renaming.rename(e.Name)]; ok {
			if s.model.variables == nil {
				syntax.Fail(e.Pos, "%s is a variable, but constants, ranges and initial values must be constant", e.Name)
			}
			return s.model.variables[id]
		}
	} else if s.properties == nil {
		failLabel(e)
	} else if n := s.properties.builtinLabel(e.Name); n != nil {
		return n
	}
	d, owner := s.definition(e)
	if d == nil {
		s.failUnknown(e)
	}
	return owner.value(d)
}

// definition returns what a Name or Label refers to, or nil, and the scope that owns it.
func (s *scope) definition(e *syntax.Expr) (*parse.Definition, *scope) {
	program := s.model.program
	if s.properties != nil {
		if d := s.properties.names.lookUp(e); d != nil {
			return d, s
		}
		if e.Op == syntax.Label {
			return program.labels[e.Name], s.model.scope
		}
	}
	if e.Op != syntax.Name {
		return nil, nil
	}
	d := program.definitions[s.renaming.rename(e.Name)]
	if d != nil && d.Kind == parse.Formula && s.renaming.isCopy() {
		return d, s
	}
	return d, s.model.scope
}

// value returns the node of a definition that s owns. What that uses is resolved
// first, depth first but without recursion, so a chain of any length works.
func (s *scope) value(d *parse.Definition) *expr.Node {
	if n := s.done[d]; n != nil {
		return n
	}
	if s.done == nil {
		s.done = map[*parse.Definition]*expr.Node{}
	}
	stack := []*parse.Definition{d}
	defer func() { // after a failure, nothing is under way any more
		for _, left := range stack {
			if s.done[left] == nil {
				delete(s.done, left)
			}
		}
	}()
	for len(stack) > 0 {
		top := stack[len(stack)-1]
		n, begun := s.done[top]
		if !begun {
			s.done[top] = nil
			stack = s.appendUses(stack, top)
			continue
		}
		if n == nil {
			s.builder.Budget.Charge(top.Pos, 64)
			s.done[top] = s.define(top)
		}
		stack = stack[:len(stack)-1]
	}
	return s.done[d]
}

// appendUses appends the definitions of this scope that d waits for.
func (s *scope) appendUses(stack []*parse.Definition, d *parse.Definition) []*parse.Definition {
	if d.Body == nil {
		return stack
	}
	d.Body.Walk(func(e *syntax.Expr) {
		if e.Op == syntax.Label && d.Kind != parse.Property {
			failLabel(e)
		}
		used, owner := s.definition(e)
		if used == nil || owner != s {
			return
		}
		if n, begun := s.done[used]; !begun {
			stack = append(stack, used)
		} else if n == nil {
			syntax.Fail(e.Pos, "the %s %s is defined in terms of itself", used.Kind, used.Name)
		}
	})
	return stack
}

func (s *scope) define(d *parse.Definition) *expr.Node {
	switch {
	case d.Err != nil:
		syntax.Raise(d.Err)
	case d.Kind == parse.Label:
		return s.typed(d.Body, syntax.Bool, "a label")
	case d.Kind != parse.Constant:
		return s.expression(d.Body)
	case d.Body != nil:
		if value, known := s.exactConstant(d.Body, d.Type, "the value of the "+d.Type.String()+" constant "+d.Name); known {
			return s.builder.Number(d.Pos, d.Type, value)
		}
	case s.values != nil:
		return s.builder.Number(d.Pos, d.Type, s.values(d))
	}
	return s.builder.Unknown(d.Type)
}
