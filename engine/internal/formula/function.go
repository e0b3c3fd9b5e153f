package formula

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Compares reports whether op is one of the six comparisons.
func Compares(op pctl.Op) bool {
	switch op {
	case pctl.Equal, pctl.NotEqual, pctl.Less, pctl.LessEq, pctl.Greater, pctl.GreaterEq:
		return true
	}
	return false
}

// Rounds reports whether op turns a number into a whole one.
func Rounds(op pctl.Op) bool { return op == pctl.Floor || op == pctl.Ceil || op == pctl.Round }

// connects reports whether op takes truths alone.
func connects(op pctl.Op) bool {
	return op == pctl.Not || op == pctl.And || op == pctl.Or || op == pctl.Implies
}

// takes reports whether op is a function of so many arguments.
func takes(op pctl.Op, args int) bool {
	switch op {
	case pctl.Not, pctl.Neg, pctl.Floor, pctl.Ceil, pctl.Round:
		return args == 1
	case pctl.And, pctl.Or, pctl.Add, pctl.Mul, pctl.Min, pctl.Max:
		return args >= 1
	case pctl.Implies, pctl.Sub, pctl.Div, pctl.Pow, pctl.Mod, pctl.Log:
		return args == 2
	case pctl.If:
		return args == 3
	}
	return Compares(op) && args == 2
}

// mirrored is the comparison that holds with its operands swapped.
var mirrored = [...]pctl.Op{
	pctl.Equal: pctl.Equal, pctl.NotEqual: pctl.NotEqual,
	pctl.Less: pctl.Greater, pctl.LessEq: pctl.GreaterEq, pctl.Greater: pctl.Less, pctl.GreaterEq: pctl.LessEq,
}

// AnyNumberOf encloses the sum of any number of terms in v.
func AnyNumberOf(v interval.Interval) (sum interval.Interval) {
	if !(v.Lo >= 0) {
		sum.Lo = math.Inf(-1)
	}
	if !(v.Hi <= 0) {
		sum.Hi = math.Inf(1)
	}
	return sum
}

var binaryOps = [...]func(a, b interval.Interval) interval.Interval{
	pctl.And: interval.Min, pctl.Or: interval.Max, pctl.Min: interval.Min, pctl.Max: interval.Max,
	pctl.Add: interval.Add, pctl.Sub: interval.Sub, pctl.Mul: interval.Mul, pctl.Div: interval.Div,
	pctl.Pow: interval.Pow, pctl.Mod: interval.Mod, pctl.Log: interval.Log,
}

// Binary encloses a function of two arguments, other than a comparison.
func Binary(op pctl.Op, a, b interval.Interval) interval.Interval { return binaryOps[op](a, b) }

// Unary encloses a function of one argument.
func Unary(op pctl.Op, v interval.Interval) interval.Interval {
	switch op {
	case pctl.Not:
		return interval.Sub(interval.True, v)
	case pctl.Neg:
		return interval.Neg(v)
	case pctl.Floor:
		return interval.Interval{Lo: math.Floor(v.Lo), Hi: math.Floor(v.Hi)}
	case pctl.Ceil:
		return interval.Interval{Lo: math.Ceil(v.Lo), Hi: math.Ceil(v.Hi)}
	case pctl.Round:
		return interval.Interval{Lo: roundHalfUp(v.Lo), Hi: roundHalfUp(v.Hi)}
	}
	return v
}

// roundHalfUp does without x+0.5, which can itself round up to a whole number.
func roundHalfUp(x float64) float64 {
	whole := math.Floor(x)
	if x >= whole+0.5 && x != whole {
		return whole + 1
	}
	return whole
}
