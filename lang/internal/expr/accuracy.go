package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// maxLoss is the most roundings that a compiled number may be off by.
	maxLoss = 8
	// Floats keep all their digits between the powers of two ±safeExponent.
	safeExponent = 1000
	// maxWhole is the size up to which floats hold every whole number, and every half.
	maxWhole = 1 << 51
)

// An accuracy says how well floats compute a node, in any state.
type accuracy struct {
	// loss bounds the relative error, in roundings of 2^-53.
	loss float32
	// Finite values other than 0 have sizes between 2^least and 2^most.
	least, most int16
	// whole says that the value is a whole number up to maxWhole, and exact.
	whole bool
	// refined says that floats will not do, so the node is computed more
	// precisely. The other fields then describe that result.
	refined bool
}

// Loss bounds the relative error of the node's Real, in roundings of 2^-53.
// It is at most 8.
func (n *Node) Loss() float64 { return float64(n.accuracy.loss) }

// accuracyOf needs the node's Range, and the accuracy of its operands.
func accuracyOf(n *Node) accuracy {
	switch {
	case n.Type != syntax.Double:
		return accuracy{most: 32, whole: true}
	case len(n.Args) == 0:
		a := sizedBy(n.Range)
		if n.exact != nil {
			a.loss = 1
		}
		a.whole = n.exact == nil && n.Range.Lo == math.Floor(n.Range.Lo) && n.Range.magnitude() <= maxWhole
		return a
	case n.Op == pctl.Neg:
		return n.Args[0].accuracy.inherited()
	case n.Op == pctl.If:
		return either(n.Args[1].accuracy, n.Args[2].accuracy)
	}
	a, ok := n.Args[0].accuracy.inherited(), !isUnary(n.Op)
	sofar := n.Args[0].enclosure()
	for i := 1; i < len(n.Args) && ok; i++ {
		next := n.Args[i]
		result, _ := encloseStep(n, sofar, next.enclosure())
		a, ok = combined(n.Op, operand{a, sofar}, operand{next.accuracy, next.enclosure()}, result)
		sofar = result
	}
	if !ok {
		a = sizedBy(n.Range)
		a.loss, a.refined = 2, true
	}
	return a
}

func (a accuracy) inherited() accuracy {
	a.refined = false
	return a
}

func (a accuracy) isSafe() bool { return a.least >= -safeExponent && a.most <= safeExponent }

// sizedBy returns the sizes that an interval allows.
func sizedBy(r Interval) accuracy {
	if r == Point(0) {
		return accuracy{}
	}
	a := accuracy{least: -2 * safeExponent, most: 2 * safeExponent}
	if r.Lo > 0 || r.Hi < 0 {
		a.least = int16(min(math.Logb(min(math.Abs(r.Lo), math.Abs(r.Hi))), safeExponent))
	}
	if r.magnitude() <= math.MaxFloat64 {
		a.most = int16(math.Logb(r.magnitude()) + 1)
	}
	return a
}

func either(a, b accuracy) accuracy {
	return accuracy{loss: max(a.loss, b.loss), least: min(a.least, b.least), most: max(a.most, b.most), whole: a.whole && b.whole}
}

type operand struct {
	accuracy
	values Interval
}

// combined returns the accuracy of x op y in floats, and whether that is good enough.
func combined(op pctl.Op, x, y operand, result Interval) (a accuracy, ok bool) {
	a = either(x.accuracy, y.accuracy)
	switch op {
	case pctl.Min, pctl.Max:
		return a, true
	case pctl.Add, pctl.Sub:
		if op == pctl.Sub {
			y.values = between(-y.values.Hi, -y.values.Lo)
		}
		a = summed(x, y, result)
	case pctl.Mul:
		a.loss, a.least, a.most = x.loss+y.loss+1, x.least+y.least, x.most+y.most
	case pctl.Div:
		a = accuracy{loss: x.loss + y.loss + 1, least: x.least - y.most, most: x.most - y.least}
	default:
		return a, false
	}
	if a.whole = a.whole && result.magnitude() <= maxWhole; a.whole {
		return accuracy{most: sizedBy(result).most, whole: true}, true
	}
	return a, a.loss <= maxLoss && a.isSafe() && x.isSafe() && y.isSafe()
}

func summed(x, y operand, result Interval) accuracy {
	a := either(x.accuracy, y.accuracy)
	a.most++
	switch {
	case x.values.Lo >= 0 && y.values.Lo >= 0, x.values.Hi <= 0 && y.values.Hi <= 0:
	case a.loss == 0:
		a.least -= 53
	case result.Lo > 0 || result.Hi < 0:
		lost := x.values.magnitude()*float64(x.loss) + y.values.magnitude()*float64(y.loss)
		a.loss, a.least = float32(lost/min(math.Abs(result.Lo), math.Abs(result.Hi))), sizedBy(result).least
	default: // it may cancel
		a.loss = maxLoss
	}
	a.loss++
	return a
}
