package chain

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// needsCare reports whether floats may add the items up with too large an error:
// they may cancel, or they are many.
func needsCare(items []RewardItem) bool {
	const few = 16
	has := func(test func(it RewardItem) bool) bool { return slices.ContainsFunc(items, test) }
	cancels := has(func(it RewardItem) bool { return it.Value.Range.Lo < 0 }) && has(func(it RewardItem) bool { return it.Value.Range.Hi > 0 })
	rounds := has(func(it RewardItem) bool { return it.Value.Loss() > 0 })
	return len(items) > 1 && cancels || len(items) > few && rounds
}

// A share is an item that counts with the weight above/below.
type share struct {
	item         *item
	above, below float64
}

// appendShares appends the items that apply in state s, each with the weight 1.
func appendShares(shares []share, items *index[item], s []uint64) []share {
	for it := range items.enabled(s) {
		shares = append(shares, share{it, 1, 1})
	}
	return shares
}

// addPrecisely adds the shares up in balls, or exactly if those leave too few digits.
func addPrecisely(shares []share, s []uint64) float64 {
	var sum number.Ball
	for _, term := range shares {
		value := term.item.ball(s)
		if term.above != term.below {
			value = value.Mul(number.Exactly(term.above)).Div(number.Exactly(term.below))
		}
		sum = sum.Add(value)
	}
	if sum.Within(0x1p-53) {
		return sum.Hi
	}
	var exact number.Real
	for _, term := range shares {
		value := term.item.exact(s)
		if term.above != term.below {
			value = value.Mul(number.FromFloat(term.above)).Div(number.FromFloat(term.below))
		}
		exact = exact.Add(value)
	}
	return exact.Float()
}
