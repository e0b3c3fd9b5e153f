package translate

import (
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// nodes builds the expressions that JANI has and PRISM lacks out of those that both have.
type nodes struct{ *expr.Builder }

func (b nodes) truth(pos lang.Position, holds bool) *expr.Node {
	if holds {
		return b.Const(pos, syntax.Bool, 1)
	}
	return b.Const(pos, syntax.Bool, 0)
}

func (b nodes) integer(pos lang.Position, n int) *expr.Node {
	return b.Const(pos, syntax.Int, float64(n))
}

// test applies a function whose result is a truth.
func (b nodes) test(pos lang.Position, op pctl.Op, args ...*expr.Node) *expr.Node {
	return b.Apply(pos, op, syntax.Bool, args...)
}

// arithmetic applies a function whose result is an int if its operands are.
func (b nodes) arithmetic(pos lang.Position, op pctl.Op, args ...*expr.Node) *expr.Node {
	typ := syntax.Int
	for _, arg := range args {
		typ = max(typ, arg.Type)
	}
	return b.Apply(pos, op, typ, args...)
}

func isNumber(n *expr.Node, x float64) bool {
	value, constant := n.Constant()
	return constant && value == x && n.Exact().IsFloat()
}

// times and over leave out a factor of 1, which converters like to write.
func (b nodes) times(pos lang.Position, x, y *expr.Node) *expr.Node {
	switch {
	case isNumber(x, 1):
		return y
	case isNumber(y, 1):
		return x
	}
	return b.Apply(pos, pctl.Mul, syntax.Double, x, y)
}

func (b nodes) over(pos lang.Position, x, y *expr.Node) *expr.Node {
	if isNumber(y, 1) {
		return x
	}
	return b.Apply(pos, pctl.Div, syntax.Double, x, y)
}

// choose returns condition ? yes : no.
func (b nodes) choose(pos lang.Position, condition, yes, no *expr.Node) *expr.Node {
	switch isTruth := yes.Type == syntax.Bool; {
	case condition.Is(true), yes == no && !condition.Fallible:
		return yes
	case condition.Is(false):
		return no
	case isTruth && no.Is(false):
		return b.test(pos, pctl.And, condition, yes)
	case isTruth && yes.Is(true):
		return b.test(pos, pctl.Or, condition, no)
	}
	return b.Apply(pos, pctl.If, max(yes.Type, no.Type), condition, yes, no)
}

// insist returns a truth that holds where condition does, and fails elsewhere.
func (b nodes) insist(pos lang.Position, condition *expr.Node, format string, args ...any) *expr.Node {
	if condition.Is(true) {
		return condition
	}
	message := fmt.Sprintf(format, args...)
	return b.test(pos, pctl.Or, condition, b.Opaque(func([]uint64) bool {
		syntax.Fail(pos, "%s", message)
		return false
	}))
}

// after returns n, but evaluates a check that insist has made first.
func (b nodes) after(pos lang.Position, check, n *expr.Node) *expr.Node {
	if check.Is(true) {
		return n
	}
	never := 0.0 // lies within the range of n where it can, so as not to widen that
	if lo := n.Range.Lo; n.Type != syntax.Bool && !math.IsInf(lo, 0) && !math.IsNaN(lo) {
		never = lo
	}
	return b.choose(pos, check, n, b.Const(pos, n.Type, never))
}

// whole returns a number as an int. Converters are lax about the two types, so
// a real one passes wherever its value is whole.
func (b nodes) whole(pos lang.Position, n *expr.Node, role string) *expr.Node {
	if n.Type == syntax.Int {
		return n
	}
	floor := b.Apply(pos, pctl.Floor, syntax.Int, n)
	isWhole := b.test(pos, pctl.Equal, floor, n)
	if isWhole.Is(false) {
		syntax.FailHint(pos, "floor, ceil and trc make an int", "%s must be an int, but this is %g", role, n.Range.Lo)
	}
	return b.after(pos, b.insist(pos, isWhole, "%s must be an int, but this is not whole", role), floor)
}

// convert returns n as the given type, for which an int stands as it is, or fails.
func (b nodes) convert(pos lang.Position, n *expr.Node, want syntax.Type, role string) *expr.Node {
	if (n.Type == syntax.Bool) != (want == syntax.Bool) {
		names := map[syntax.Type]string{syntax.Bool: "a bool", syntax.Int: "an int", syntax.Double: "a number"}
		syntax.Fail(pos, "%s must be %s, but this is %s", role, names[want], names[n.Type])
	}
	if want == syntax.Int {
		return b.whole(pos, n, role)
	}
	return n
}
