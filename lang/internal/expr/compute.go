package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// compute applies a function of one or two numbers whose result has the given
// type. It is the definition of every function: folding and the compiled code
// for all but the commonest ones use it. ok is false if there is no result.
func compute(op pctl.Op, typ syntax.Type, a, b float64) (result float64, ok bool) {
	result = exact(op, a, b)
	if typ != syntax.Int {
		return result, true
	}
	if op == pctl.Pow && b < 0 || op == pctl.Mod && b <= 0 {
		return 0, false
	}
	return result + 0, result >= math.MinInt32 && result <= math.MaxInt32 // adding 0 turns -0 into 0
}

func exact(op pctl.Op, a, b float64) float64 {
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
		return floor + number(a-floor >= 0.5)
	case pctl.Less:
		return number(a < b)
	case pctl.LessEq:
		return number(a <= b)
	}
	return number(a == b)
}

func isUnary(op pctl.Op) bool {
	return op == pctl.Not || op == pctl.Neg || op == pctl.Floor || op == pctl.Ceil || op == pctl.Round
}

func number(truth bool) float64 {
	if truth {
		return 1
	}
	return 0
}

// apply is compute for the node's own function, and fails if there is no result.
func (n *Node) apply(a, b float64) float64 {
	result, ok := compute(n.Op, n.Type, a, b)
	switch {
	case ok:
	case n.Op == pctl.Pow && b < 0:
		syntax.FailHint(n.Pos, "make the base a double, as in 2.0", "an int is raised to the negative exponent %.0f", b)
	case n.Op == pctl.Mod:
		syntax.Fail(n.Pos, "mod needs a positive divisor, but this is mod(%.0f, %.0f)", a, b)
	case math.IsNaN(result):
		syntax.Fail(n.Pos, "NaN cannot be rounded to an int")
	default:
		syntax.FailHint(n.Pos, "doubles go further: multiply an operand by 1.0", "overflow: the result %.12g does not fit a 32-bit int", result)
	}
	return result
}
