package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A fraction is a quotient of two nodes that floats hold as exact whole numbers.
// The zero fraction stands for an expression that has no such form.
type fraction struct{ above, below *Node }

// A fractionWriter puts an expression over one denominator. Then 1-x/N is
// (N-x)/N and x/N<0.1 is 10*x<N, which are exact at the speed of floats.
type fractionWriter struct {
	builder *Builder
	pos     lang.Position
	effort  int
}

// withoutRounding returns a node that is equal to n and rounds at most once,
// or nil if n needs none or has none.
func withoutRounding(b *Builder, n *Node) *Node {
	const maxTerms, maxEffort = 4096, 24
	size, rounds := 0, false
	for _, arg := range n.Args {
		size, rounds = size+int(arg.size), rounds || !arg.accuracy.whole
	}
	if !rounds || size > maxTerms {
		return nil
	}
	w := fractionWriter{builder: b, pos: n.Pos, effort: maxEffort}
	switch n.Op {
	case pctl.Less, pctl.LessEq, pctl.Equal:
		x, y := w.fraction(n.Args[0]), w.fraction(n.Args[1])
		if x.isPositive() && y.isPositive() {
			left, right := w.whole(pctl.Mul, x.above, y.below), w.whole(pctl.Mul, y.above, x.below)
			if left != nil && right != nil {
				return b.compare(n.Pos, n.Op, left, right)
			}
		}
	case pctl.Floor, pctl.Ceil, pctl.Round:
		if isQuotient(n.Args[0]) {
			return nil
		}
		if quotient := w.quotient(n.Args[0]); quotient != nil {
			return b.plain(n.Pos, n.Op, n.Type, quotient)
		}
	case pctl.Add, pctl.Sub, pctl.Mul, pctl.Div:
		if accuracyOf(n).refined {
			return w.quotient(n)
		}
	}
	return nil
}

// isQuotient reports whether n divides whole numbers. Rounding cannot move such
// a value on to a whole number or a half.
func isQuotient(n *Node) bool {
	return n.Op == pctl.Div && n.Args[0].accuracy.whole && n.Args[1].accuracy.whole
}

// isPositive reports whether f exists, and has a positive denominator.
func (f fraction) isPositive() bool { return f.below != nil && f.below.Range.Lo > 0 }

func (w *fractionWriter) quotient(n *Node) *Node {
	f := w.fraction(n)
	if f.below == nil || n.Op == opConst {
		return nil
	}
	q := w.builder.plain(w.pos, pctl.Div, syntax.Double, f.above, f.below)
	if q.Op != opConst { // each form of the expression may have the tighter bounds
		q.Range = q.Range.meet(n.Range)
	}
	return q
}

func (w *fractionWriter) fraction(n *Node) fraction {
	w.effort--
	switch {
	case w.effort < 0:
		return fraction{}
	case n.Op == opConst:
		if above, below, ok := n.Exact().Ratio(); ok && max(math.Abs(above), below) <= maxWhole {
			return fraction{w.constant(above), w.constant(below)}
		}
	case n.accuracy.whole:
		return fraction{n, w.constant(1)}
	case n.Op == pctl.Neg:
		return w.combine(pctl.Sub, fraction{w.constant(0), w.constant(1)}, w.fraction(n.Args[0]))
	case n.Op == pctl.Add, n.Op == pctl.Sub, n.Op == pctl.Mul, n.Op == pctl.Div:
		f := w.fraction(n.Args[0])
		for i := 1; i < len(n.Args) && f.below != nil; i++ {
			f = w.combine(n.Op, f, w.fraction(n.Args[i]))
		}
		return f
	}
	return fraction{}
}

func (w *fractionWriter) combine(op pctl.Op, x, y fraction) (f fraction) {
	// A division by 0 keeps its result only if the other denominator is positive.
	if !x.isPositive() && !y.isPositive() || x.below == nil || y.below == nil {
		return fraction{}
	}
	switch {
	case op == pctl.Mul:
		f = fraction{w.whole(pctl.Mul, x.above, y.above), w.whole(pctl.Mul, x.below, y.below)}
	case op == pctl.Div:
		if x.isPositive() && y.isPositive() {
			f = fraction{w.whole(pctl.Mul, x.above, y.below), w.whole(pctl.Mul, x.below, y.above)}
		}
	case Same(x.below, y.below):
		f = fraction{w.whole(op, x.above, y.above), x.below}
	default:
		f.above = w.whole(op, w.whole(pctl.Mul, x.above, y.below), w.whole(pctl.Mul, y.above, x.below))
		f.below = w.whole(pctl.Mul, x.below, y.below)
	}
	if f.above == nil || f.below == nil {
		return fraction{}
	}
	return f
}

// whole returns x op y, or nil if an operand is nil or the result may be too large.
func (w *fractionWriter) whole(op pctl.Op, x, y *Node) *Node {
	switch {
	case x == nil || y == nil:
		return nil
	case op == pctl.Mul && x.Op == opConst && x.Range.Lo == 1:
		return y
	case op == pctl.Mul && y.Op == opConst && y.Range.Lo == 1:
		return x
	}
	size := x.Range.magnitude() + y.Range.magnitude()
	if op == pctl.Mul {
		size = x.Range.magnitude() * y.Range.magnitude()
	}
	switch {
	case size <= math.MaxInt32 && x.Type == syntax.Int && y.Type == syntax.Int:
		return w.builder.plain(w.pos, op, syntax.Int, x, y)
	case size <= maxWhole:
		return w.builder.plain(w.pos, op, syntax.Double, x, y)
	}
	return nil
}

func (w *fractionWriter) constant(value float64) *Node {
	if math.Abs(value) <= math.MaxInt32 {
		return w.builder.Const(w.pos, syntax.Int, value)
	}
	return w.builder.Const(w.pos, syntax.Double, value)
}
