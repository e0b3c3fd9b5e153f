package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func compileTruth(n *Node) func([]uint64) bool {
	switch n.Op {
	case opConst:
		value := n.Is(true)
		return func([]uint64) bool { return value }
	case opWithin:
		m := spanOf(n).match()
		return m.holds
	case pctl.Not:
		inner := n.Args[0].Truth()
		return func(s []uint64) bool { return !inner(s) }
	case pctl.And:
		guard := n.Guard()
		test := guard.Compile()
		return func(s []uint64) bool { return test.Matches(s) && test.Confirms(s) }
	case pctl.Or:
		if l := casesOf(n); l != nil {
			return l.junction(true)
		}
		return compileJunction(n.Args, true)
	case pctl.If:
		return compileIf(n, (*Node).Truth)
	}
	x, y := n.Args[0], n.Args[1]
	if x.Loss()+y.Loss() > 0 {
		return compileNearTie(n)
	}
	if x.Type == syntax.Double || y.Type == syntax.Double {
		return compareReals(n.Op, x.Real(), y.Real())
	}
	return compareInts(n.Op, x, y)
}

func compareReals(op pctl.Op, x, y func([]uint64) float64) func([]uint64) bool {
	switch op {
	case pctl.Less:
		return func(s []uint64) bool { return x(s) < y(s) }
	case pctl.LessEq:
		return func(s []uint64) bool { return x(s) <= y(s) }
	}
	return func(s []uint64) bool { return x(s) == y(s) }
}

// compareInts looks at the sign of x-y, which is one linear form.
func compareInts(op pctl.Op, x, y *Node) func([]uint64) bool {
	difference := &linear{}
	difference.add(x, 1)
	difference.add(y, -1)
	least, extra := int64(0), uint64(0) // the range of the difference in which it holds
	if op != pctl.Equal {
		least, extra = math.MinInt64, math.MaxInt64
	}
	if op == pctl.LessEq {
		extra++
	}
	difference.constant -= least
	if len(difference.fields) <= 2 && difference.tests == nil && difference.others == nil {
		a, b := difference.pair()
		return func(s []uint64) bool { return uint64(a.Value(s)+b.Value(s)) <= extra }
	}
	return func(s []uint64) bool { return uint64(difference.value(s)) <= extra }
}

// compileJunction compiles an Or if decisive is true, and an And if it is false.
// Tests of fields go first, a word at a time, but never past what may fail.
func compileJunction(args []*Node, decisive bool) func([]uint64) bool {
	if len(args) == 1 {
		return args[0].Truth()
	}
	var (
		tests    lanes
		others   []func([]uint64) bool
		fallible bool
	)
	for _, arg := range args {
		if fallible = fallible || arg.Fallible; fallible || !tests.add(arg, !decisive, 1) {
			others = append(others, arg.Truth())
		}
	}
	return func(s []uint64) bool {
		for i := range tests {
			if tests[i].hits(s) != 0 {
				return decisive
			}
		}
		for _, other := range others {
			if other(s) == decisive {
				return decisive
			}
		}
		return !decisive
	}
}
