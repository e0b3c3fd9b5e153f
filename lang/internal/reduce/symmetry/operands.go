package symmetry

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// maxSets limits the sets of equal variables in one conjunction, which are searched one by one.
const maxSets = 16

// flattened appends args, with the operands of those that apply op in their place.
func flattened(op pctl.Op, typ syntax.Type, args, list []*expr.Node) []*expr.Node {
	for _, arg := range args {
		if arg.Op == op && arg.Type == typ {
			list = flattened(op, typ, arg.Args, list)
		} else {
			list = append(list, arg)
		}
	}
	return list
}

func isSum(n *expr.Node) bool { return n.Op == pctl.Add || n.Op == pctl.Sub }

func greatestSize(n *expr.Node) float64 { return max(math.Abs(n.Range.Lo), math.Abs(n.Range.Hi)) }

// magnitude bounds every partial sum of an int, in any order of its terms.
func magnitude(n *expr.Node) (sum float64) {
	if !isSum(n) {
		return greatestSize(n)
	}
	for _, arg := range n.Args {
		sum += magnitude(arg)
	}
	return sum
}

// cannotOverflow reports whether a product of ints fits one, in any order of its factors.
func cannotOverflow(n *expr.Node) bool {
	product := 1.0
	for _, arg := range flattened(pctl.Mul, n.Type, n.Args, nil) {
		product *= max(greatestSize(arg), 1)
	}
	return product <= math.MaxInt32
}

// united returns sets of equal variables, once x and y are equal too.
func united(sets [][]*expr.Node, x, y *expr.Node) [][]*expr.Node {
	var union []*expr.Node
	for _, member := range []*expr.Node{x, y} {
		has := func(set []*expr.Node) bool {
			return slices.ContainsFunc(set, func(other *expr.Node) bool { return other.Var == member.Var })
		}
		if at := slices.IndexFunc(sets, has); at >= 0 {
			union = append(union, sets[at]...)
			sets = slices.Delete(sets, at, at+1)
		} else if !has(union) {
			union = append(union, member)
		}
	}
	return append(sets, union)
}
