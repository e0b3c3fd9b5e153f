package chain

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// isNominal reports whether a reward's bound, of the given size, owes that to an int without a range.
func isNominal(system *System, items []RewardItem, size float64) bool {
	const large = 1 << 20
	unbounded := func(v *expr.Var) bool { return v.Unbounded }
	if size < large || !slices.ContainsFunc(system.Vars, unbounded) {
		return false
	}
	return slices.ContainsFunc(items, func(it RewardItem) bool {
		effort := 1 << 12
		// In a CTMC an action earns in proportion to its rate, which may read any variable.
		return it.OnAction && system.Kind == lang.CTMC || !it.Value.Reads(&effort, func(v *expr.Var) bool { return !unbounded(v) })
	})
}
