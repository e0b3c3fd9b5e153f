package syntax

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Language gives meaning to the parts of a property that look at one state.
// Its methods may [Fail].
type Language interface {
	// Definition returns the property that a Name or Label stands for, or nil
	// if it is anything else. It returns the same pointer every time.
	Definition(name *Expr) *Expr
	// Leaf compiles an expression that has no operator, even through its
	// definitions, which are known to have no cycle. A constant must come back
	// as a pctl.Bool or pctl.Number.
	Leaf(e *Expr) (pctl.Formula, Type)
	// Reward returns the structure that an R names. Its Args[1], if it has
	// one, is what stood between the braces.
	Reward(r *Expr) *pctl.Reward
}

// A Lowering turns properties into formulas. Each largest part without an
// operator becomes one leaf, and each definition is lowered once.
type Lowering struct {
	language Language
	kind     lang.Kind
	budget   *Budget
	surveyed map[*Expr]survey
	lowered  map[*Expr]typed
	// paths holds the nested paths, so that a named one is shared.
	paths map[*Expr]pctl.LTL
}

type typed struct {
	formula pctl.Formula
	typ     Type
}

// A survey describes an expression with its definitions written out.
type survey struct {
	operators int // how many it has, or MaxOperators+1
	height    int // 0 while it is being surveyed
}

// MaxOperators limits the operators in a property with its references written out.
const MaxOperators = 100_000

// NewLowering returns a lowering for one language, one kind of model and one
// set of constants. budget may be nil.
func NewLowering(language Language, kind lang.Kind, budget *Budget) *Lowering {
	return &Lowering{
		language: language, kind: kind, budget: budget,
		surveyed: map[*Expr]survey{}, lowered: map[*Expr]typed{}, paths: map[*Expr]pctl.LTL{},
	}
}

// Property returns the formula for a whole property, and its type. It may
// [Fail], and can be called again afterwards.
func (l *Lowering) Property(e *Expr) (pctl.Formula, Type) {
	if l.survey(e, 1).operators > MaxOperators {
		Fail(e.Start(), "with its references written out, this property has more than the limit of %d operators", MaxOperators)
	}
	return l.whole(e)
}

func (l *Lowering) definition(e *Expr) *Expr {
	if e.Op != Name && e.Op != Label {
		return nil
	}
	return l.language.Definition(e)
}

func (l *Lowering) survey(e *Expr, depth int) survey {
	parts := e.Args
	if definition := l.definition(e); definition != nil {
		if s, seen := l.surveyed[definition]; seen && s.height == 0 {
			Fail(e.Pos, "%s is defined in terms of itself", e.Name)
		}
		parts = []*Expr{definition}
	}
	if len(parts) == 0 && e.Op < Prob {
		return survey{height: 1}
	}
	s, seen := l.surveyed[e]
	l.budget.Nest(e.Pos, depth+s.height-1)
	if seen {
		return s
	}
	l.budget.Charge(e.Pos, 128)
	l.surveyed[e] = s
	defer func() {
		if l.surveyed[e].height == 0 { // it failed, and must fail the same way next time
			delete(l.surveyed, e)
		}
	}()
	for _, part := range parts {
		inner := l.survey(part, depth+1)
		s = survey{min(s.operators+inner.operators, MaxOperators+1), max(s.height, inner.height)}
	}
	if s.height++; e.Op >= Prob {
		s.operators++
	}
	l.surveyed[e] = s
	return s
}

func (l *Lowering) isLeaf(e *Expr) bool { return l.surveyed[e].operators == 0 }

// whole lowers a property or a definition, once.
func (l *Lowering) whole(e *Expr) (pctl.Formula, Type) {
	result, done := l.lowered[e]
	if !done {
		result.formula, result.typ = l.lower(e)
		l.lowered[e] = result
	}
	return result.formula, result.typ
}

func (l *Lowering) lower(e *Expr) (pctl.Formula, Type) {
	if l.isLeaf(e) {
		return l.language.Leaf(e)
	}
	switch e.Op {
	case Name, Label:
		return l.whole(l.definition(e))
	case Prob, Share, Reward, Steps:
		return l.value(e), Double
	case Exists, ForAll:
		return l.quantified(e), Bool
	case Threshold:
		return l.threshold(e), Bool
	case Filter:
		return l.filter(e)
	case Temporal:
		FailHint(e.Pos, "paths combine with !, &, |, => and <=> only", "this %s makes a path, where a value is expected", e.Name)
	}
	return l.apply(e)
}

// operand lowers a part of a larger formula.
func (l *Lowering) operand(e *Expr) (pctl.Formula, Type) {
	f, typ := l.lower(e)
	if filter, ok := f.(*pctl.Filter); ok && filter.Op == pctl.FilterRange {
		FailHint(e.Pos, "use the min or the max filter", "a range is two numbers, so it can only be a whole property")
	}
	return f, typ
}

func (l *Lowering) typed(e *Expr, want Type, what string) pctl.Formula {
	f, typ := l.operand(e)
	Require(e, typ, want, what)
	return f
}

func (l *Lowering) constant(e *Expr, want Type, what string) float64 {
	f := l.typed(e, want, what)
	number, ok := f.(pctl.Number)
	if !ok {
		Fail(e.Start(), "%s must be constant", what)
	}
	return float64(number)
}

func (l *Lowering) apply(e *Expr) (pctl.Formula, Type) {
	grouped := *e
	grouped.Args = l.groupLeaves(e)
	args, types := make([]pctl.Formula, len(grouped.Args)), make([]Type, len(grouped.Args))
	for i, arg := range grouped.Args {
		args[i], types[i] = l.operand(arg)
	}
	op, typ := Signature(&grouped, types)
	if op == pctl.Pow && typ == Int {
		return intPower(e, args[0], args[1]), typ
	}
	return pctl.Call(op, args...), typ
}

// intPower refuses a negative exponent, which pctl.Pow would turn into a fraction.
func intPower(e *Expr, base, exponent pctl.Formula) pctl.Formula {
	power := pctl.Call(pctl.Pow, base, exponent)
	if k, constant := exponent.(pctl.Number); constant && k >= 0 {
		return power
	}
	err := &lang.Error{Pos: e.Pos, Message: "an int is raised to a negative exponent", Suggestion: "multiply the base by 1.0 to make it a double"}
	refusal := &pctl.Quantity{Value: func([]uint64) (float64, error) { return 0, err }}
	return pctl.Call(pctl.If, pctl.Call(pctl.Less, exponent, pctl.Number(0)), refusal, power)
}

// groupLeaves joins neighbouring leaves among the operands of & and |, and the
// leading ones of + and *, whose rounding depends on the order.
func (l *Lowering) groupLeaves(e *Expr) []*Expr {
	var grouped []*Expr
	for rest := e.Args; len(rest) > 0; {
		n := 0
		if e.Op == And || e.Op == Or || (e.Op == Add || e.Op == Mul) && grouped == nil {
			for n < len(rest) && l.isLeaf(rest[n]) {
				n++
			}
		}
		if n > 1 {
			grouped = append(grouped, &Expr{Op: e.Op, Pos: e.Pos, Name: e.Name, Args: rest[:n]})
		} else {
			grouped = append(grouped, rest[0])
		}
		rest = rest[max(n, 1):]
	}
	return grouped
}
