package logic

import (
	"cmp"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Operators that differ only in their last step or, having none, in the amount
// of their first limit, form a chain: each implies the next. Of F<=3 a and
// F<=7 a an obligation then keeps one, so G (r => F<=k a) has k states, not 2^k.

// compare orders operators by their chain, and within it the strongest first.
// It also reports whether they are of one chain.
func compare(a, b *Term) (order int, chained bool) {
	if a == b {
		return 0, true
	}
	order = cmp.Or(
		cmp.Compare(a.right.id, b.right.id),
		cmp.Compare(a.left.id, b.left.id),
		cmp.Compare(a.kind, b.kind),
		cmp.Compare(a.first, b.first),
	)
	if order != 0 {
		return order, false
	}
	order, chained = compareWindows(&a.window, &b.window)
	if chained && a.kind == release {
		order = -order
	}
	return order, chained
}

// compareWindows puts the narrower of two windows of a chain first.
func compareWindows(a, b *window) (order int, chained bool) {
	aEnds, bEnds := a.last != pctl.Unbounded, b.last != pctl.Unbounded
	x, y := a.limits, b.limits
	switch {
	case aEnds != bEnds:
		return cmp.Compare(a.last, b.last), false
	case aEnds && x == y:
		return cmp.Compare(a.last, b.last), true
	case aEnds, x == nil, y == nil:
		return cmp.Compare(x.number(), y.number()), false
	}
	order = cmp.Or(cmp.Compare(x.rest.number(), y.rest.number()), cmp.Compare(x.Reward, y.Reward), cmp.Compare(x.Op, y.Op))
	switch {
	case order != 0:
		return order, false
	case x.upper():
		return x.Amount.Cmp(y.Amount), true
	}
	return y.Amount.Cmp(x.Amount), true
}

func sameChain(a, b *Term) bool {
	if a == nil || b == nil || a.right != b.right {
		return false
	}
	_, chained := compare(a, b)
	return chained
}
