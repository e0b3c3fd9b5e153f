package property

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
)

// A form is how PRISM writes an operator of expressions.
type form struct {
	op     syntax.Op
	symbol string
	// binds is higher for a tighter operator.
	binds int
}

// How tightly the forms bind that are not between two operands.
const (
	bindsPath = 0
	bindsIf   = 1
	bindsNot  = 5
	bindsAtom = 10
)

var forms = map[string]form{
	"ite": {syntax.If, "?", bindsIf}, "⇒": {syntax.Implies, "=>", 2}, "∨": {syntax.Or, "|", 3}, "∧": {syntax.And, "&", 4},
	"¬": {syntax.Not, "!", bindsNot}, "=": {syntax.Equal, "=", 6}, "≠": {syntax.NotEqual, "!=", 6},
	"<": {syntax.Less, "<", 7}, "≤": {syntax.LessEq, "<=", 7}, ">": {syntax.Greater, ">", 7}, "≥": {syntax.GreaterEq, ">=", 7},
	"+": {syntax.Add, "+", 8}, "-": {syntax.Sub, "-", 8}, "*": {syntax.Mul, "*", 9}, "/": {syntax.Div, "/", 9},
	"%": {syntax.Call, "mod", bindsAtom},
}

func formOf(op string) (form, bool) {
	if syntax.IsOneOf(op, "min", "max", "pow", "log", "floor", "ceil", "abs", "sgn", "trc") {
		return form{syntax.Call, op, bindsAtom}, true
	}
	f, known := forms[op]
	return f, known
}

func operandsOf(v document.Value, op string) []document.Value {
	switch {
	case op == "ite":
		return []document.Value{v.Need("if"), v.Need("then"), v.Need("else")}
	case syntax.IsOneOf(op, "¬", "floor", "ceil", "abs", "sgn", "trc", "F", "G"), op == "-" && v.Get("exp").Exists():
		return []document.Value{v.Need("exp")}
	}
	return []document.Value{v.Need("left"), v.Need("right")}
}

func filterName(fun string) (name string, known bool) {
	switch fun {
	case "∀":
		return "forall", true
	case "∃":
		return "exists", true
	case "values":
		return "printall", true
	}
	return fun, syntax.IsOneOf(fun, "min", "max", "sum", "avg", "count", "argmin", "argmax")
}

// operator returns "" for a value that has none.
func operator(v document.Value) string {
	if !v.IsObject() || !v.Get("op").Exists() {
		return ""
	}
	return v.Get("op").Text()
}

// isTruth reports whether the type of a part of a property is bool, or an array of them.
func isTruth(m *model.Model, v document.Value) bool {
	if v.IsString() {
		c, variable := m.Constant(v.Text()), m.Globals.Variable(v.Text())
		return c != nil && c.Type.Base == syntax.Bool || variable != nil && variable.Type.Base == syntax.Bool
	}
	switch op := operator(v); op {
	case "":
		return v.IsBool()
	case "ite":
		return isTruth(m, v.Need("then"))
	case "aa", "ac":
		return isTruth(m, v.Need("exp"))
	case "av":
		return slices.ContainsFunc(v.Need("elements").Items(), func(element document.Value) bool { return isTruth(m, element) })
	case "call":
		f := m.Globals.Functions[v.Need("function").Text()]
		return f != nil && f.Type.Base == syntax.Bool
	case "filter":
		return syntax.IsOneOf(v.Need("fun").Text(), "∀", "∃", "argmin", "argmax")
	default:
		return syntax.IsOneOf(op, "⇒", "∨", "∧", "¬", "=", "≠", "<", "≤", ">", "≥", "∀", "∃", "initial", "deadlock")
	}
}
