package expr

import "github.com/flyfast-mc/flyfast/lang/internal/number"

// code is what a node was compiled to. It is kept, so that a formula which many
// expressions share is compiled once.
type code struct {
	truth   func([]uint64) bool
	integer func([]uint64) int64
	real    func([]uint64) float64
	precise *precise

	cases *caseList
	// listed says that cases was looked for. absorbed counts the lists that have written the node out.
	listed   bool
	absorbed uint8
}

// Truth compiles a bool. The result may be called from several goroutines at
// once; compiling may not.
func (n *Node) Truth() func(s []uint64) bool {
	if n.code.truth == nil {
		n.code.truth = compileTruth(n)
	}
	return n.code.truth
}

// Integer compiles an int, or a bool as 0 or 1.
func (n *Node) Integer() func(s []uint64) int64 {
	if n.code.integer == nil {
		n.code.integer = compileInteger(n)
	}
	return n.code.integer
}

// Real compiles a number, or a bool as 0 or 1. The result is within Loss of the
// true value, and is 0 only if that is.
func (n *Node) Real() func(s []uint64) float64 {
	if n.code.real == nil {
		n.code.real = compileReal(n)
	}
	return n.code.real
}

// Quantity is Real for the checker, which takes a multiple of 2^-20 for exact.
// It gives one only where that is the true value.
func (n *Node) Quantity() func(s []uint64) float64 {
	value := n.Real()
	if n.Loss() == 0 {
		return value
	}
	ball, exact := n.Precise()
	return func(s []uint64) float64 {
		x := value(s)
		if x == 0 || !number.LooksExact(x) || ball(s) == number.Exactly(x) {
			return x
		}
		return exact(s).NeverFalselyExact()
	}
}

// Precise compiles a number for a caller that goes on computing with it: as a
// ball, and exactly.
func (n *Node) Precise() (ball func(s []uint64) number.Ball, exact func(s []uint64) number.Real) {
	return ballCode(n), exactCode(n)
}
