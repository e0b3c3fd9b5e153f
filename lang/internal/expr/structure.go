package expr

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// IsOpaque reports whether Go code decides the node, so that nothing is known of what it reads.
func (n *Node) IsOpaque() bool { return n.Op == opOpaque }

// IsVariable reports whether the node is the value of its Var.
func (n *Node) IsVariable() bool { return n.variable() != nil }

// Tested returns the values that a test of one variable accepts. Other nodes have zeros.
func (n *Node) Tested() (from, to int32) { return n.from, n.to }

// IsRounded reports whether the node is a constant that no float holds.
func (n *Node) IsRounded() bool { return n.exact != nil }

// Reads calls visit with the variables on which the value of n, or its failure,
// may depend in the box.
func (b *Box) Reads(n *Node, visit func(*Var)) {
	if !n.Varies || !n.Fallible && !b.Exhausted() && b.Enclose(n).IsPoint() {
		return
	}
	if n.Var != nil {
		visit(n.Var)
	}
	for _, arg := range n.Args {
		b.Reads(arg, visit)
	}
}

// Fits reports whether n provably has a value that v can hold, in every state of the
// box. It overlooks that sums and products of unbounded variables may overflow.
func (b *Box) Fits(n *Node, v *Var) bool { return b.staysIn(n, between(float64(v.Lo), float64(v.Hi))) }

// staysIn reports whether n does not fail, and lies in want if that is finite.
func (b *Box) staysIn(n *Node, want Interval) bool {
	unlimited := Interval{Lo: math.Inf(-1), Hi: math.Inf(1)}
	switch {
	case !n.Fallible && (want == unlimited || n.Range.inside(want)):
		return true
	case b.Exhausted() || n.Op == opOpaque:
		return false
	case n.Op == pctl.If:
		return b.staysIn(n.Args[0], unlimited) && b.staysInIf(n.Args[0], 1, n.Args[1], want) && b.staysInIf(n.Args[0], 0, n.Args[2], want)
	case slices.ContainsFunc(n.Args, func(arg *Node) bool { return !b.staysIn(arg, unlimited) }):
		return false
	}
	if len(n.Args) > 0 {
		if _, mayFail := enclose(n, b.Enclose); mayFail && !b.growsUnbounded(n) {
			return false
		}
	}
	return want == unlimited || b.Enclose(n).inside(want)
}

// staysInIf is staysIn for the states in which the condition has the given truth.
func (b *Box) staysInIf(condition *Node, truth float64, n *Node, want Interval) bool {
	defer b.Undo(b.Mark())
	return !b.narrow(condition, Point(truth)) || b.staysIn(n, want)
}

// growsUnbounded reports whether n can only fail by an overflow, and reads an unbounded variable.
func (b *Box) growsUnbounded(n *Node) (found bool) {
	if n.Op == pctl.Add || n.Op == pctl.Sub || n.Op == pctl.Mul || n.Op == pctl.Neg {
		b.Reads(n, func(v *Var) { found = found || v.Unbounded })
	}
	return found
}
