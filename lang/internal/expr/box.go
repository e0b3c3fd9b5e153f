package expr

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Box is a set of states: a range for each variable. Assumptions narrow it,
// and can be taken back.
type Box struct {
	// Work counts the nodes visited. Past its limit, Assume narrows no further.
	Work  int
	limit int

	ranges []Interval
	trail  []change
}

type change struct {
	variable int
	old      Interval
}

// NewBox returns the box of all valuations of vars.
func NewBox(vars []*Var, workLimit int) *Box {
	b := &Box{ranges: make([]Interval, len(vars)), limit: workLimit}
	for i, v := range vars {
		b.ranges[i] = between(float64(v.Lo), float64(v.Hi))
	}
	return b
}

// Exhausted reports whether Work is past its limit.
func (b *Box) Exhausted() bool { return b.Work > b.limit }

// Range returns the values that v has in the box.
func (b *Box) Range(v *Var) Interval { return b.ranges[v.ID] }

// Set replaces the range of v.
func (b *Box) Set(v *Var, r Interval) {
	if old := b.ranges[v.ID]; old != r {
		b.trail = append(b.trail, change{v.ID, old})
		b.ranges[v.ID] = r
	}
}

// Mark names the present box, for Undo. It grows with every change.
func (b *Box) Mark() int { return len(b.trail) }

// Undo takes back the changes since mark.
func (b *Box) Undo(mark int) {
	for i := len(b.trail) - 1; i >= mark; i-- {
		b.ranges[b.trail[i].variable] = b.trail[i].old
	}
	b.trail = b.trail[:mark]
}

// Enclose returns an interval for the values of n in the box.
func (b *Box) Enclose(n *Node) Interval {
	b.Work++
	switch {
	case n.Op == opVar:
		return b.Range(n.Var)
	case n.Op == opWithin:
		r, wanted := b.Range(n.Var), between(float64(n.from), float64(n.to))
		return verdict(r.inside(wanted), r.disjoint(wanted))
	case len(n.Args) == 0:
		return n.enclosure().repaired()
	}
	result, _ := enclose(b.pruned(n), b.Enclose)
	if tighter := result.meet(n.Range); n.Type == syntax.Double && tighter.Lo <= tighter.Hi {
		return tighter
	}
	return result
}

// pruned returns a compiled long Or without the operands that cannot matter in
// the box, and any other node as it is.
func (b *Box) pruned(n *Node) *Node {
	l := n.code.cases
	if l == nil || n.Op != pctl.Or {
		return n
	}
	live := l.index.within(func(k *key) Interval {
		if k.variable != nil {
			return b.Range(k.variable)
		}
		return b.Enclose(k.node)
	}, []int32{0}) // an Or needs one operand
	slices.Sort(live)
	short := &Node{Op: n.Op, Type: n.Type}
	for _, i := range slices.Compact(live) {
		short.Args = append(short.Args, l.terms[i])
	}
	return short
}

// Undecided returns a variable that keeps n from having one value in the box, or nil.
func (b *Box) Undecided(n *Node) *Var {
	if !n.Varies || b.Enclose(n).IsPoint() {
		return nil
	}
	for _, arg := range b.pruned(n).Args {
		if v := b.Undecided(arg); v != nil {
			return v
		}
	}
	return n.Var
}

// Assume removes from the box states in which the truth n is false, though
// perhaps not all. It returns false if no state is left.
func (b *Box) Assume(n *Node) bool { return b.narrow(n, Point(1)) }

// narrow removes states in which the value of n is outside want.
func (b *Box) narrow(n *Node, want Interval) bool {
	if b.Exhausted() {
		return true
	}
	have := b.Enclose(n)
	switch {
	case have.disjoint(want), want.Lo > want.Hi:
		return false
	case have.inside(want), n.Type == syntax.Double:
		return true
	}
	want = between(max(want.Lo, have.Lo), min(want.Hi, have.Hi))
	switch n.Op {
	case opVar:
		b.Set(n.Var, want)
	case opWithin:
		b.narrowWithin(n, want.Lo == 1)
	case pctl.Not:
		return b.narrow(n.Args[0], Point(1-want.Lo))
	case pctl.Neg:
		return b.narrow(n.Args[0], between(-want.Hi, -want.Lo))
	case pctl.And, pctl.Or:
		return b.narrowJunction(b.pruned(n), want)
	case pctl.Less, pctl.LessEq, pctl.Equal:
		return b.narrowComparison(n, want.Lo == 1)
	case pctl.Add:
		return b.narrowSum(n, want)
	case pctl.Sub:
		x, y := b.Enclose(n.Args[0]), b.Enclose(n.Args[1])
		return b.narrow(n.Args[0], between(want.Lo+y.Lo, want.Hi+y.Hi)) && b.narrow(n.Args[1], between(x.Lo-want.Hi, x.Hi-want.Lo))
	case pctl.If:
		for i, branch := range n.Args[1:] {
			if b.Enclose(n.Args[0]) == Point(float64(1-i)) || b.Enclose(n.Args[2-i]).disjoint(want) {
				return b.narrow(n.Args[0], Point(float64(1-i))) && b.narrow(branch, want)
			}
		}
	}
	return true
}

// narrowWithin is only called while the test is undecided.
func (b *Box) narrowWithin(n *Node, holds bool) {
	r, from, to := b.Range(n.Var), float64(n.from), float64(n.to)
	switch {
	case holds:
		r = between(max(r.Lo, from), min(r.Hi, to))
	case from <= r.Lo:
		r.Lo = to + 1
	case to >= r.Hi:
		r.Hi = from - 1
	}
	b.Set(n.Var, r)
}

func (b *Box) narrowJunction(n *Node, want Interval) bool {
	if (n.Op == pctl.And) == (want.Lo == 1) {
		for _, arg := range n.Args {
			if !b.narrow(arg, want) {
				return false
			}
		}
		return true
	}
	var only *Node // one operand is enough, so nothing follows unless just one is left
	for _, arg := range n.Args {
		if !b.Enclose(arg).disjoint(want) {
			if only != nil {
				return true
			}
			only = arg
		}
	}
	return b.narrow(only, want)
}

func (b *Box) narrowComparison(n *Node, holds bool) bool {
	x, y := n.Args[0], n.Args[1]
	if n.Op != pctl.Equal && !holds {
		x, y = y, x
	}
	rx, ry := b.Enclose(x), b.Enclose(y)
	switch {
	case rx.NaN || ry.NaN:
		return true
	case n.Op == pctl.Equal && holds:
		return b.narrow(x, whole(x, ry)) && b.narrow(y, whole(y, rx))
	case n.Op == pctl.Equal:
		return b.exclude(x, rx, ry) && b.exclude(y, ry, rx)
	}
	gap := 0.0
	if strict := (n.Op == pctl.Less) == holds; strict && x.Type == syntax.Int && y.Type == syntax.Int {
		gap = 1
	}
	return b.narrow(x, whole(x, between(math.Inf(-1), ry.Hi-gap))) && b.narrow(y, whole(y, between(rx.Lo+gap, math.Inf(1))))
}

// exclude narrows n, whose interval is have, to differ from other.
func (b *Box) exclude(n *Node, have, other Interval) bool {
	switch {
	case n.Type == syntax.Double || !other.IsPoint():
	case have.Lo == other.Lo:
		return b.narrow(n, between(have.Lo+1, have.Hi))
	case have.Hi == other.Lo:
		return b.narrow(n, between(have.Lo, have.Hi-1))
	}
	return true
}

// whole shrinks r to the values that n's type has.
func whole(n *Node, r Interval) Interval {
	if n.Type == syntax.Double {
		return r
	}
	return between(math.Ceil(r.Lo), math.Floor(r.Hi))
}

func (b *Box) narrowSum(n *Node, want Interval) bool {
	terms := make([]Interval, len(n.Args))
	var sum Interval
	for i, arg := range n.Args {
		terms[i] = b.Enclose(arg)
		sum = between(sum.Lo+terms[i].Lo, sum.Hi+terms[i].Hi)
	}
	for i, arg := range n.Args {
		if !b.narrow(arg, between(want.Lo-(sum.Hi-terms[i].Hi), want.Hi-(sum.Lo-terms[i].Lo))) {
			return false
		}
	}
	return true
}
