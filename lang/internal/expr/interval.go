package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// An Interval encloses the values of an expression. False is 0 and true is 1.
// Its ends are rounded outward, so it holds both the true and the computed values.
type Interval struct {
	Lo, Hi float64
	// NaN says that the value may be NaN as well.
	NaN bool
}

// Point is the interval of one value.
func Point(x float64) Interval { return Interval{Lo: x, Hi: x, NaN: math.IsNaN(x)} }

func between(lo, hi float64) Interval { return Interval{Lo: lo, Hi: hi} }

// anything is the interval of all values of a type.
func anything(typ syntax.Type) Interval {
	switch typ {
	case syntax.Bool:
		return between(0, 1)
	case syntax.Int:
		return between(math.MinInt32, math.MaxInt32)
	}
	return Interval{math.Inf(-1), math.Inf(1), true}
}

// IsPoint reports whether the interval has just one value.
func (a Interval) IsPoint() bool { return a.Lo == a.Hi && !a.NaN }

// Hull is the least interval that holds both.
func (a Interval) Hull(b Interval) Interval {
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi), a.NaN || b.NaN}.repaired()
}

// Plus encloses the sum.
func (a Interval) Plus(b Interval) Interval { return encloseExact(pctl.Add, a, b).repaired() }

// repaired widens an end that came out as NaN.
func (a Interval) repaired() Interval {
	if math.IsNaN(a.Lo) {
		a.Lo, a.NaN = math.Inf(-1), true
	}
	if math.IsNaN(a.Hi) {
		a.Hi, a.NaN = math.Inf(1), true
	}
	return a
}

// rounded widens the interval to the next floats.
func (a Interval) rounded() Interval {
	return Interval{math.Nextafter(a.Lo, math.Inf(-1)), math.Nextafter(a.Hi, math.Inf(1)), a.NaN}
}

// meet is the part that two enclosures of one value share.
func (a Interval) meet(b Interval) Interval {
	return Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi), a.NaN && b.NaN}
}

func (a Interval) magnitude() float64       { return max(math.Abs(a.Lo), math.Abs(a.Hi)) }
func (a Interval) finite() bool             { return !a.NaN && !math.IsInf(a.Lo, 0) && !math.IsInf(a.Hi, 0) }
func (a Interval) has(x float64) bool       { return a.Lo <= x && x <= a.Hi }
func (a Interval) inside(b Interval) bool   { return b.Lo <= a.Lo && a.Hi <= b.Hi && !a.NaN }
func (a Interval) disjoint(b Interval) bool { return a.Hi < b.Lo || b.Hi < a.Lo }

// verdict is the interval of a truth that is known to hold, to fail, or neither.
func verdict(holds, fails bool) Interval { return between(indicator(holds), indicator(!fails)) }

// enclose returns the interval of n's value, given that of each operand, and
// whether n's own function may fail.
func enclose(n *Node, operand func(*Node) Interval) (result Interval, mayFail bool) {
	result = operand(n.Args[0])
	switch n.Op {
	case pctl.If:
		if result.IsPoint() {
			return operand(n.Args[2-int(result.Lo)]), false
		}
		return operand(n.Args[1]).Hull(operand(n.Args[2])), false
	case pctl.And, pctl.Or:
		decisive := Point(indicator(n.Op == pctl.Or))
		for _, arg := range n.Args[1:] {
			if result == decisive {
				break
			}
			if next := operand(arg); next == decisive || result.IsPoint() {
				result = next
			}
		}
		return result, false
	}
	if isUnary(n.Op) {
		return encloseStep(n, result, Point(0))
	}
	for _, arg := range n.Args[1:] {
		var fails bool
		result, fails = encloseStep(n, result, operand(arg))
		mayFail = mayFail || fails
	}
	return result, mayFail
}

// encloseStep encloses one application of n's function.
func encloseStep(n *Node, a, b Interval) (result Interval, mayFail bool) {
	a, b = a.repaired(), b.repaired()
	if a.IsPoint() && b.IsPoint() && n.Type != syntax.Double {
		value, ok := n.function().compute(a.Lo, b.Lo)
		if !ok {
			return anything(n.Type), true
		}
		return Point(value).repaired(), false
	}
	if n.Op == pctl.Mod && n.Type == syntax.Double {
		return anything(n.Type), false
	}
	result = encloseExact(n.Op, a, b).repaired()
	if n.Type != syntax.Int {
		return result, false
	}
	ints := anything(syntax.Int)
	mayFail = !result.inside(ints) || n.Op == pctl.Pow && b.Lo < 0 || n.Op == pctl.Mod && b.Lo <= 0
	if result = between(max(math.Ceil(result.Lo), ints.Lo), min(math.Floor(result.Hi), ints.Hi)); result.Lo > result.Hi {
		return ints, true
	}
	return result, mayFail
}

func encloseExact(op pctl.Op, a, b Interval) Interval {
	nan, odd := a.NaN || b.NaN, !a.finite() || !b.finite()
	switch op {
	case pctl.Less:
		return verdict(a.Hi < b.Lo && !nan, a.Lo >= b.Hi)
	case pctl.LessEq:
		return verdict(a.Hi <= b.Lo && !nan, a.Lo > b.Hi)
	case pctl.Equal:
		return verdict(false, a.disjoint(b))
	case pctl.Add:
		return Interval{encloseRounded(op, a.Lo, b.Lo).Lo, encloseRounded(op, a.Hi, b.Hi).Hi, odd}
	case pctl.Sub:
		return Interval{encloseRounded(op, a.Lo, b.Hi).Lo, encloseRounded(op, a.Hi, b.Lo).Hi, odd}
	case pctl.Mul:
		return corners(op, a, b, odd)
	case pctl.Div:
		if b.Lo < 0 && b.Hi >= 0 {
			return anything(syntax.Double)
		}
		return corners(op, a, b, odd || b.has(0))
	case pctl.Mod:
		if a.Lo >= 0 && a.Hi < b.Lo {
			return a
		}
		return between(0, b.Hi-1)
	case pctl.Pow:
		return enclosePower(a, b)
	case pctl.Log:
		if odd || a.Lo <= 0 || b.Lo <= 1 {
			return anything(syntax.Double)
		}
		return corners(op, a, b, false).widened(0)
	}
	return corners(op, a, b, nan) // the rest are monotonic
}

func enclosePower(base, exponent Interval) Interval {
	if exponent.IsPoint() && math.Mod(exponent.Lo, 2) == 0 {
		base = Interval{max(0, base.Lo, -base.Hi), max(base.Hi, -base.Lo), base.NaN}
	}
	if base.Lo < 0 {
		return anything(syntax.Double)
	}
	if !base.finite() || !exponent.finite() {
		return Interval{0, math.Inf(1), true}
	}
	return corners(pctl.Pow, base, exponent, false).widened(exponent.magnitude()).meet(Interval{0, math.Inf(1), true})
}

// corners encloses a function that is monotonic in each operand.
func corners(op pctl.Op, a, b Interval, nan bool) Interval {
	result := Interval{math.Inf(1), math.Inf(-1), nan}
	for _, x := range [...]float64{a.Lo + 0, a.Hi + 0} {
		for _, y := range [...]float64{b.Lo + 0, b.Hi + 0} {
			value := encloseRounded(op, x, y)
			if value.NaN { // such as 0*Infinity, which is 0 close by
				value, result.NaN = Point(0), true
			}
			result.Lo, result.Hi = min(result.Lo, value.Lo), max(result.Hi, value.Hi)
		}
	}
	return result
}

// widened allows for underflow, and for the error of a library function, which
// grows with the exponent of a power.
func (a Interval) widened(exponent float64) Interval {
	const underflow = 0x1p-1000
	slack := 1e-13 + exponent*0x1p-51
	return Interval{a.Lo - slack*math.Abs(a.Lo) - underflow, a.Hi + slack*math.Abs(a.Hi) + underflow, a.NaN}.repaired()
}
