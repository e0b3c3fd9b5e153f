package chain

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// An item is a compiled RewardItem.
type item struct {
	value func([]uint64) float64
	// ball and exact are nil unless the structure needs care.
	ball  func([]uint64) number.Ball
	exact func([]uint64) number.Real
	// rules finds the choices that earn an action reward.
	rules  *index[rule]
	source *RewardItem
}

func (it *item) earned(s []uint64) float64 {
	value := it.value(s)
	if !(math.Abs(value) <= math.MaxFloat64) {
		syntax.Fail(it.source.Pos, "a reward must be finite, but this is %g", value)
	}
	return value
}

// A taggedWalker is a walker that knows what single branches earn.
type taggedWalker struct {
	walker
	// items are those with tags whose guards hold in the present state.
	items []*item
}

func (w *taggedWalker) findItems(tagged *index[item], s []uint64) {
	w.items = w.items[:0]
	for it := range tagged.enabled(s) {
		w.items = append(w.items, it)
	}
}

// earned returns the reward of the present transition.
func (w *taggedWalker) earned(s []uint64) float64 {
	missed := func(tag int) bool {
		return !slices.ContainsFunc(w.branches, func(b *Branch) bool { return b.Tag == tag })
	}
	for _, it := range w.items {
		if !slices.ContainsFunc(it.source.Tags, missed) {
			return it.earned(s)
		}
	}
	return 0
}

// expected returns the mean reward of the present choice, or in a CTMC its reward per unit of time.
func (w *taggedWalker) expected(s []uint64) (sum float64) {
	for _, it := range w.items {
		if weight := w.weightOf(it.source.Tags, s); weight > 0 {
			sum += weight * it.earned(s)
		}
	}
	return sum
}

// weightOf returns the probability or the rate with which the present choice takes the tagged branches.
func (w *taggedWalker) weightOf(tags []int, s []uint64) float64 {
	weight, found := 1.0, 0
	for _, c := range w.commands {
		at := slices.IndexFunc(c.source.Branches, func(b Branch) bool { return slices.Contains(tags, b.Tag) })
		switch {
		case at >= 0:
			w.weights = c.weights(s, w.weights[:0])
			weight *= w.weights[at]
			found++
		case c.kind == lang.CTMC:
			weight *= c.totalRate(s)
		}
	}
	if found < len(tags) {
		return 0
	}
	return weight
}
