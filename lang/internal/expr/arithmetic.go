package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// inReals is the definition of each function. A unary one ignores b.
func inReals(op pctl.Op, a, b number.Real) number.Real {
	switch op {
	case pctl.Add:
		return a.Add(b)
	case pctl.Sub:
		return a.Sub(b)
	case pctl.Mul:
		return a.Mul(b)
	case pctl.Div:
		return a.Div(b)
	case pctl.Neg:
		return a.Neg()
	case pctl.Min:
		return number.Min(a, b)
	case pctl.Max:
		return number.Max(a, b)
	case pctl.Pow:
		return number.Pow(a, b)
	case pctl.Log:
		return number.Log(a, b)
	case pctl.Mod:
		return a.Mod(b)
	case pctl.Floor:
		return a.Floor()
	case pctl.Ceil:
		return a.Ceil()
	case pctl.Round:
		return a.Round()
	}
	if a.IsNaN() || b.IsNaN() {
		return number.FromFloat(0)
	}
	return number.FromFloat(inFloats(op, float64(number.Compare(a, b)), 0))
}

// inBalls encloses inReals.
func inBalls(op pctl.Op, a, b number.Ball) number.Ball {
	switch op {
	case pctl.Add:
		return a.Add(b)
	case pctl.Sub:
		return a.Sub(b)
	case pctl.Mul:
		return a.Mul(b)
	case pctl.Div:
		return a.Div(b)
	case pctl.Neg:
		return a.Neg()
	case pctl.Min:
		return a.Min(b)
	case pctl.Max:
		return a.Max(b)
	case pctl.Pow:
		return a.Pow(b)
	case pctl.Log:
		return a.Ln().Div(b.Ln())
	case pctl.Floor:
		return onlyIf(a.Floor())
	case pctl.Ceil:
		return onlyIf(a.Neg().Floor()).Neg()
	case pctl.Round:
		return onlyIf(a.Add(number.Exactly(0.5)).Floor())
	case pctl.Less, pctl.LessEq, pctl.Equal:
		gap := a.Sub(b)
		return onlyIf(number.Exactly(inFloats(op, gap.Hi, 0)), gap.HasSign())
	}
	return onlyIf(a, false)
}

// onlyIf returns a, or else a ball that says nothing.
func onlyIf(a number.Ball, certain bool) number.Ball {
	if !certain {
		a.Radius = math.Inf(1)
	}
	return a
}

// encloseRounded encloses the true result of a function of two floats.
func encloseRounded(op pctl.Op, a, b float64) Interval {
	nearest := inFloats(op, a, b)
	basic := op == pctl.Add || op == pctl.Sub || op == pctl.Mul || op == pctl.Div && b != 0
	if !basic || !between(a, b).finite() {
		return Point(nearest)
	}
	if ball := inBalls(op, number.Exactly(a), number.Exactly(b)); ball.Within(0x1p-60) {
		return between(ball.Lower(), ball.Upper())
	}
	around := Point(nearest).rounded()
	if math.Signbit(nearest) { // even a result that underflows has its sign
		return around.meet(between(math.Inf(-1), 0))
	}
	return around.meet(between(0, math.Inf(1)))
}
