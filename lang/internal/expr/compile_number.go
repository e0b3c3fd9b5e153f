package expr

import (
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func compileInteger(n *Node) func([]uint64) int64 {
	if n.Op == opWithin {
		m := spanOf(n).match()
		return func(s []uint64) int64 {
			if m.holds(s) {
				return 1
			}
			return 0
		}
	}
	long := n.Op == pctl.Add && casesOf(n) != nil
	if sum := (&linear{}); !long && sum.expand(n, 1) {
		return sum.compile()
	}
	switch {
	case n.Type == syntax.Bool:
		holds := n.Truth()
		return func(s []uint64) int64 {
			if holds(s) {
				return 1
			}
			return 0
		}
	case n.Op == pctl.If:
		return compileIf(n, (*Node).Integer)
	case len(n.Args) == 2 && !long:
		if f := compileIntegerPair(n); f != nil {
			return f
		}
	}
	general := compileGeneral(n)
	return func(s []uint64) int64 { return int64(general(s)) }
}

// compileIntegerPair compiles the common functions of two ints, or returns nil.
func compileIntegerPair(n *Node) func([]uint64) int64 {
	if n.Op == pctl.Mul && !n.Fallible {
		a, simple := n.Args[0].Affine()
		if b, ok := n.Args[1].Affine(); ok && simple {
			return func(s []uint64) int64 { return a.Value(s) * b.Value(s) }
		}
	}
	f, x, y := n.function(), n.Args[0].Integer(), n.Args[1].Integer()
	switch n.Op {
	case pctl.Add:
		return func(s []uint64) int64 { a, b := x(s), y(s); return f.checked(a+b, a, b) }
	case pctl.Sub:
		return func(s []uint64) int64 { a, b := x(s), y(s); return f.checked(a-b, a, b) }
	case pctl.Mul:
		return func(s []uint64) int64 { a, b := x(s), y(s); return f.checked(a*b, a, b) }
	case pctl.Min:
		return func(s []uint64) int64 { return min(x(s), y(s)) }
	case pctl.Max:
		return func(s []uint64) int64 { return max(x(s), y(s)) }
	case pctl.Mod:
		return func(s []uint64) int64 {
			a, b := x(s), y(s)
			if a < 0 || b <= 0 {
				return int64(f.apply(float64(a), float64(b)))
			}
			return int64(uint32(a) % uint32(b))
		}
	}
	return nil
}

func compileReal(n *Node) func([]uint64) float64 {
	switch {
	case n.Op == opConst:
		value := n.Range.Lo
		return func([]uint64) float64 { return value }
	case n.Op == opVar:
		field, lo := n.Var.Field, n.Var.Lo
		return func(s []uint64) float64 { return float64(int64(field.Get(s)) + lo) }
	case n.Type != syntax.Double:
		integer := n.Integer()
		return func(s []uint64) float64 { return float64(integer(s)) }
	case n.Op == pctl.If:
		return compileIf(n, (*Node).Real)
	case n.accuracy.refined:
		return compilePrecisely(n)
	case len(n.Args) != 2 || casesOf(n) != nil:
		return compileGeneral(n)
	}
	x, y := n.Args[0].Real(), n.Args[1].Real()
	switch n.Op {
	case pctl.Add:
		return func(s []uint64) float64 { return x(s) + y(s) }
	case pctl.Sub:
		return func(s []uint64) float64 { return x(s) - y(s) }
	case pctl.Mul:
		return func(s []uint64) float64 { return x(s) * y(s) }
	case pctl.Div:
		return func(s []uint64) float64 { return x(s) / (y(s) + 0) } // adding 0 turns -0 into 0
	}
	return compileGeneral(n)
}

// compileGeneral compiles any arithmetic function in floats.
func compileGeneral(n *Node) func([]uint64) float64 {
	if first := n.Args[0]; isUnary(n.Op) && n.Op != pctl.Neg && first.Loss() > 0 && !isQuotient(first) {
		return compileRounding(n)
	}
	f := n.function()
	return compileCall(n, (*Node).Real, func(_ pctl.Op, a, b float64) float64 { return f.apply(a, b) })
}
