package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A function is an operation on one or two numbers, as one place in the source applies it.
type function struct {
	op  pctl.Op
	typ syntax.Type // of the result
	pos *lang.Position
}

// compute applies the function in floats, which is exact for ints. ok is false
// if there is no result.
func (f function) compute(a, b float64) (result float64, ok bool) {
	result = inFloats(f.op, a, b)
	if f.typ != syntax.Int {
		return result, true
	}
	if f.op == pctl.Pow && b < 0 || f.op == pctl.Mod && b <= 0 {
		return 0, false
	}
	return result + 0, result >= math.MinInt32 && result <= math.MaxInt32 // adding 0 turns -0 into 0
}

func inFloats(op pctl.Op, a, b float64) float64 {
	switch op {
	case pctl.Add:
		return a + b
	case pctl.Sub:
		return a - b
	case pctl.Mul:
		return a * b
	case pctl.Div:
		return a / b
	case pctl.Neg:
		return -a
	case pctl.Not:
		return 1 - a
	case pctl.Min:
		return min(a, b)
	case pctl.Max:
		return max(a, b)
	case pctl.Pow:
		return math.Pow(a, b)
	case pctl.Log:
		return math.Log(a) / math.Log(b)
	case pctl.Mod:
		return a - b*math.Floor(a/b) // exact, for 32-bit operands
	case pctl.Floor:
		return math.Floor(a)
	case pctl.Ceil:
		return math.Ceil(a)
	case pctl.Round:
		floor := math.Floor(a)
		return floor + indicator(a-floor >= 0.5)
	case pctl.Less:
		return indicator(a < b)
	case pctl.LessEq:
		return indicator(a <= b)
	}
	return indicator(a == b)
}

func isUnary(op pctl.Op) bool {
	return op == pctl.Not || op == pctl.Neg || op == pctl.Floor || op == pctl.Ceil || op == pctl.Round
}

func indicator(truth bool) float64 {
	if truth {
		return 1
	}
	return 0
}

// apply is like compute, but fails if there is no result.
func (f function) apply(a, b float64) float64 {
	result, ok := f.compute(a, b)
	switch {
	case ok:
	case f.op == pctl.Pow && b < 0:
		syntax.FailHint(*f.pos, "make the base a double, as in 2.0", "an int is raised to the negative exponent %.0f", b)
	case f.op == pctl.Mod:
		syntax.Fail(*f.pos, "mod needs a positive divisor, but this is mod(%.0f, %.0f)", a, b)
	case math.IsNaN(result):
		syntax.Fail(*f.pos, "NaN cannot be rounded to an int")
	default:
		syntax.FailHint(*f.pos, "doubles go further: multiply an operand by 1.0", "overflow: the result %.12g does not fit a 32-bit int", result)
	}
	return result
}

// checked returns the result of f on a and b, or fails if that overflowed.
func (f function) checked(result, a, b int64) int64 {
	if result != int64(int32(result)) {
		f.apply(float64(a), float64(b))
	}
	return result
}
