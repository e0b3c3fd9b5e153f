package syntax

import (
	"cmp"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Type is the static type of an expression.
type Type uint8

// The types. An Int may stand wherever a Double is wanted.
const (
	Bool Type = iota
	Int
	Double
)

// String returns the type's keyword.
func (t Type) String() string { return [...]string{"bool", "int", "double"}[t] }

// Require fails at e unless its type, got, can stand for want. what names
// the role of e, as in "a guard".
func Require(e *Expr, got, want Type, what string) {
	if got == want || got == Int && want == Double {
		return
	}
	hint := ""
	switch {
	case got == Double && want == Int:
		hint = "floor, ceil and round make an int; / always gives a double"
	case got == Bool && e.Op >= Less && e.Op <= GreaterEq:
		hint = "comparisons do not chain: write a<b & b<c"
	case got == Bool:
		hint = "(b ? 1 : 0) turns a bool into a number"
	case want == Bool:
		hint = "compare it with something, as in x>0"
	}
	FailHint(e.Start(), hint, "%s must be %s, but this is %s", what,
		[...]string{"a bool", "an int", "a number"}[want], [...]string{"a bool", "an int", "a double"}[got])
}

// Signature returns the function that e applies and the type of its result,
// given the types of its arguments. e is a Call or has an operator symbol.
// It fails if the function is unknown or the arguments do not fit.
func Signature(e *Expr, args []Type) (pctl.Op, Type) {
	require := func(from, to int, want Type) (widest Type) {
		for i := from; i < to; i++ {
			if args[i] != want && (args[i] != Int || want != Double) {
				Require(e.Args[i], args[i], want, "an operand of "+e.Name)
			}
			widest = max(widest, args[i])
		}
		return widest
	}
	alike := func(from int) Type {
		if args[from] == Bool {
			return require(from, len(args), Bool)
		}
		return require(from, len(args), Double)
	}
	op := function(e)
	switch op {
	case pctl.Not, pctl.And, pctl.Or, pctl.Implies:
		return op, require(0, len(args), Bool)
	case pctl.Equal, pctl.NotEqual:
		if e.Op == Iff {
			require(0, 1, Bool)
		}
		alike(0)
		return op, Bool
	case pctl.Less, pctl.LessEq, pctl.Greater, pctl.GreaterEq:
		require(0, 2, Double)
		return op, Bool
	case pctl.If:
		require(0, 1, Bool)
		return op, alike(1)
	case pctl.Mod:
		return op, require(0, 2, Int)
	case pctl.Div, pctl.Log:
		require(0, 2, Double)
		return op, Double
	case pctl.Floor, pctl.Ceil, pctl.Round:
		require(0, 1, Double)
		return op, Int
	}
	return op, require(0, len(args), Double)
}

var symbolFunctions = [...]pctl.Op{
	Neg: pctl.Neg, Not: pctl.Not, Pow: pctl.Pow, Mul: pctl.Mul, Div: pctl.Div, Add: pctl.Add, Sub: pctl.Sub,
	Less: pctl.Less, LessEq: pctl.LessEq, Greater: pctl.Greater, GreaterEq: pctl.GreaterEq,
	Equal: pctl.Equal, NotEqual: pctl.NotEqual,
	And: pctl.And, Or: pctl.Or, Iff: pctl.Equal, Implies: pctl.Implies, If: pctl.If,
}

var namedFunctions = [...]struct {
	name  string
	op    pctl.Op
	arity int // 0 for any
}{
	{"min", pctl.Min, 0}, {"max", pctl.Max, 0},
	{"floor", pctl.Floor, 1}, {"ceil", pctl.Ceil, 1}, {"round", pctl.Round, 1},
	{"pow", pctl.Pow, 2}, {"mod", pctl.Mod, 2}, {"log", pctl.Log, 2},
}

func function(e *Expr) pctl.Op {
	if e.Op != Call {
		return symbolFunctions[e.Op]
	}
	for _, f := range namedFunctions {
		if f.name != e.Name {
			continue
		}
		if f.arity != 0 && f.arity != len(e.Args) {
			Fail(e.Pos, "%s takes %s, not %d", f.name, [...]string{1: "one argument", 2: "two arguments"}[f.arity], len(e.Args))
		}
		return f.op
	}
	var names []string
	for _, f := range namedFunctions {
		names = append(names, f.name)
	}
	hint := cmp.Or(joinedOperators(e.Name), Suggest(e.Name, names), "the functions are min, max, floor, ceil, round, pow, mod and log")
	FailHint(e.Pos, hint, "unknown function %s", clip(e.Name))
	return 0
}
