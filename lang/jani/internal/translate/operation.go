package translate

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

var binaryFunctions = map[string]pctl.Op{
	"∧": pctl.And, "∨": pctl.Or, "<": pctl.Less, "≤": pctl.LessEq, ">": pctl.Greater, "≥": pctl.GreaterEq,
	"+": pctl.Add, "-": pctl.Sub, "*": pctl.Mul, "min": pctl.Min, "max": pctl.Max,
}

// symbols gives JANI's operators for the spellings of other languages.
var symbols = map[string]string{
	"<=": "≤", ">=": "≥", "!=": "≠", "==": "=", "=>": "⇒",
	"&": "∧", "&&": "∧", "|": "∨", "||": "∨", "!": "¬",
}

func (e *evaluator) operation(v document.Value, op string, f frame) value {
	switch op {
	case "ite":
		return e.conditional(v, f)
	case "call":
		return e.call(v, f)
	case "aa":
		return e.access(v, f)
	case "av":
		return e.listed(v, f)
	case "ac":
		return e.constructed(v, f)
	}
	return value{scalar: e.scalarOperation(v, op, f)}
}

func (e *evaluator) scalarOperation(v document.Value, op string, f frame) *expr.Node {
	pos := v.Pos()
	operand := func(name string, want syntax.Type) *expr.Node { return e.typed(v.Need(name), f, want, "an operand") }
	switch op {
	case "∧", "∨":
		return e.junction(pos, binaryFunctions[op], chained(v, op), f)
	case "¬":
		return e.test(pos, pctl.Not, operand("exp", syntax.Bool))
	case "⇒":
		premise := operand("left", syntax.Bool)
		if f.repeated && premise.Is(false) {
			return e.truth(pos, true)
		}
		return e.test(pos, pctl.Implies, premise, operand("right", syntax.Bool))
	case "=", "≠":
		f.wide = false
		same := e.equal(pos, e.evaluate(v.Need("left"), f), e.evaluate(v.Need("right"), f))
		if op == "=" {
			return same
		}
		return e.test(pos, pctl.Not, same)
	case "<", "≤", ">", "≥":
		f.wide = false
		return e.test(pos, binaryFunctions[op], e.numeric(v.Need("left"), f), e.numeric(v.Need("right"), f))
	case "+", "*", "min", "max":
		return e.series(pos, binaryFunctions[op], chained(v, op), f)
	case "-":
		if negated := v.Get("exp"); negated.Exists() {
			return e.arithmetic(pos, pctl.Neg, e.numeric(negated, f))
		}
		return e.series(pos, pctl.Sub, []document.Value{v.Need("left"), v.Need("right")}, f)
	case "/":
		return e.over(pos, operand("left", syntax.Double), operand("right", syntax.Double))
	case "%":
		return e.Apply(pos, pctl.Mod, syntax.Int, operand("left", syntax.Int), operand("right", syntax.Int))
	case "pow":
		return e.power(pos, operand("left", syntax.Double), operand("right", syntax.Double))
	case "log":
		return e.Apply(pos, pctl.Log, syntax.Double, operand("left", syntax.Double), operand("right", syntax.Double))
	case "floor", "ceil", "trc", "abs", "sgn":
		return e.unary(pos, op, e.numeric(v.Need("exp"), f))
	}
	hint := ""
	if symbol, ok := symbols[op]; ok {
		hint = "JANI spells it " + symbol
	}
	syntax.FailHint(v.Need("op").Pos(), hint, "the operator %.40q is unknown, or not supported here", op)
	return nil
}

// numeric evaluates a number of either type.
func (e *evaluator) numeric(v document.Value, f frame) *expr.Node {
	return e.convert(v.Pos(), scalar(v.Pos(), e.evaluate(v, f), "an operand"), syntax.Double, "an operand")
}

// chained lists the operands of a tree of one associative operator, from left to right.
func chained(v document.Value, op string) (operands []document.Value) {
	pending := []document.Value{v.Need("right"), v.Need("left")}
	for len(pending) > 0 {
		v, pending = pending[len(pending)-1], pending[:len(pending)-1]
		if v.IsObject() && v.Get("op").IsString() && v.Get("op").Text() == op {
			pending = append(pending, v.Need("right"), v.Need("left"))
		} else {
			operands = append(operands, v)
		}
	}
	return operands
}

// junction and conditional pass over what a function does not need, so that recursion ends.
func (e *evaluator) junction(pos lang.Position, op pctl.Op, operands []document.Value, f frame) *expr.Node {
	args := make([]*expr.Node, 0, len(operands))
	for _, operand := range operands {
		n := e.typed(operand, f, syntax.Bool, "an operand")
		if args = append(args, n); f.repeated && n.Is(op == pctl.Or) {
			break
		}
	}
	return e.test(pos, op, args...)
}

func (e *evaluator) conditional(v document.Value, f frame) value {
	condition, yes, no := e.typed(v.Need("if"), f, syntax.Bool, "a condition"), v.Need("then"), v.Need("else")
	switch {
	case f.repeated && condition.Is(true):
		return e.evaluate(yes, f)
	case f.repeated && condition.Is(false):
		return e.evaluate(no, f)
	}
	return e.pick(v.Pos(), condition, e.evaluate(yes, f), e.evaluate(no, f))
}

// series applies an arithmetic function to any number of operands.
func (e *evaluator) series(pos lang.Position, op pctl.Op, operands []document.Value, f frame) *expr.Node {
	args := make([]*expr.Node, 0, len(operands))
	for _, operand := range operands {
		if n := e.numeric(operand, f); op != pctl.Mul || !isNumber(n, 1) {
			args = append(args, n)
		}
	}
	switch len(args) {
	case 0:
		return e.integer(pos, 1)
	case 1:
		return args[0]
	}
	n := e.arithmetic(pos, op, slices.Clone(args)...)
	// A sum with an unbounded int stays an int: it is quicker, and overflows no sooner than the variable.
	isUnbounded := func(n *expr.Node) bool { return n.Varies && n.Range.Hi == math.MaxInt32 }
	grows := op == pctl.Mul || (op == pctl.Add || op == pctl.Sub) && !slices.ContainsFunc(args, isUnbounded)
	if f.wide && n.Fallible && grows && args[0].Type == syntax.Int {
		args[0] = e.Widen(pos, args[0], syntax.Double)
		return e.arithmetic(pos, op, args...)
	}
	return n
}

// power is an int where that cannot fail, since ints are quicker.
func (b nodes) power(pos lang.Position, base, exponent *expr.Node) *expr.Node {
	if n := b.arithmetic(pos, pctl.Pow, base, exponent); !n.Fallible {
		return n
	}
	return b.Apply(pos, pctl.Pow, syntax.Double, base, exponent)
}

func (b nodes) unary(pos lang.Position, op string, x *expr.Node) *expr.Node {
	rounded := func(op pctl.Op) *expr.Node {
		if x.Type == syntax.Int {
			return x
		}
		return b.Apply(pos, op, syntax.Int, x)
	}
	zero := b.integer(pos, 0)
	switch op {
	case "floor":
		return rounded(pctl.Floor)
	case "ceil":
		return rounded(pctl.Ceil)
	case "trc":
		return b.choose(pos, b.test(pos, pctl.Less, x, zero), rounded(pctl.Ceil), rounded(pctl.Floor))
	case "abs":
		return b.arithmetic(pos, pctl.Max, x, b.arithmetic(pos, pctl.Neg, x))
	}
	return b.choose(pos, b.test(pos, pctl.Less, x, zero), b.integer(pos, -1), b.choose(pos, b.test(pos, pctl.Greater, x, zero), b.integer(pos, 1), zero))
}
