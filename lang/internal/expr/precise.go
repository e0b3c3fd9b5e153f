package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// precise is the code of a double in the two kinds of number that are better than floats.
type precise struct {
	ball  func([]uint64) number.Ball
	exact func([]uint64) number.Real
}

// compilePrecisely compiles n's own function and the doubles below it, so that the
// result is within two roundings. It tries balls, and then exact numbers.
func compilePrecisely(n *Node) func([]uint64) float64 {
	ball, exact := compileCall(n, ballCode, inBalls), compileCall(n, exactCode, inReals)
	m := newMemo(n)
	slow := func(s []uint64) float64 { return exact(s).Float() }
	both := func(s []uint64) float64 {
		if value := ball(s); value.Within(0x1p-53) {
			return value.Hi
		}
		return m.recall(s, slow)
	}
	return func(s []uint64) float64 {
		if m.comesFirst() {
			return m.recall(s, both)
		}
		return both(s)
	}
}

func preciseCode(n *Node) *precise {
	if n.code.precise != nil {
		return n.code.precise
	}
	p := &precise{}
	switch {
	case n.Op == opConst:
		exact := n.Exact()
		ball := exact.Ball()
		p.ball, p.exact = func([]uint64) number.Ball { return ball }, func([]uint64) number.Real { return exact }
	case n.Type != syntax.Double || n.accuracy.whole:
		value := n.Real()
		p.ball = func(s []uint64) number.Ball { return number.Exactly(value(s) + 0) }
		p.exact = func(s []uint64) number.Real { return number.FromFloat(value(s)) }
	case n.Op == pctl.If:
		p.ball, p.exact = compileIf(n, ballCode), compileIf(n, exactCode)
	default:
		p.ball, p.exact = compileCall(n, ballCode, inBalls), compileCall(n, exactCode, inReals)
	}
	n.code.precise = p
	return p
}

func ballCode(n *Node) func([]uint64) number.Ball  { return preciseCode(n).ball }
func exactCode(n *Node) func([]uint64) number.Real { return preciseCode(n).exact }

// apart reports whether two compiled numbers compare as their true values do.
func apart(x, y float64) bool {
	const margin = 4 * maxLoss * 0x1p-53
	return math.Abs(x-y) > margin*(math.Abs(x)+math.Abs(y))+0x1p-1000 || x == 0 || y == 0
}

// compileNearTie compiles a comparison of numbers that floats round.
func compileNearTie(n *Node) func([]uint64) bool {
	op, left, right, precisely := n.Op, n.Args[0].Real(), n.Args[1].Real(), compilePrecisely(n)
	return func(s []uint64) bool {
		x, y := left(s), right(s)
		if !apart(x, y) {
			return precisely(s) != 0
		}
		return op != pctl.Equal && x < y || op != pctl.Less && x == y
	}
}

// compileRounding compiles floor, ceil or round of a number that floats round.
func compileRounding(n *Node) func([]uint64) float64 {
	f, operand, precisely := n.function(), n.Args[0].Real(), compilePrecisely(n)
	return func(s []uint64) float64 {
		x := operand(s)
		if !apart(x, math.Round(2*x)/2) {
			x = precisely(s)
		}
		return f.apply(x, 0)
	}
}
