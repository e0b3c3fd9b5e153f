package text

import (
	"iter"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

func (w *writer) rewardHeading(index int, title string) *sparse.Reward {
	names := make([]string, len(w.m.Rewards))
	for i, r := range w.m.Rewards {
		names[i] = r.Name
	}
	w.printf("# Reward structure")
	if name := sparse.Identifiers(names)[index]; name != "" {
		w.printf(" %q", name)
	}
	w.printf("\n# %s\n", title)
	return w.m.Rewards[index]
}

func (w *writer) stateRewards(index int) {
	values, count := w.rewardHeading(index, "State rewards").State.Data, 0
	for _, value := range values {
		if value != 0 {
			count++
		}
	}
	w.printf("%d %d\n", w.m.States, count)
	for state, value := range values {
		if value == 0 {
			continue
		}
		w.index(state, ' ')
		w.number(value)
		if !w.endLine() {
			return
		}
	}
}

func (w *writer) transitionRewards(index int) {
	reward, count := w.rewardHeading(index, "Transition rewards"), 0
	for range w.earnings(reward) {
		count++
	}
	w.counts(count)
	for r, value := range w.earnings(reward) {
		w.beginRow(r)
		w.number(value)
		if !w.endLine() {
			return
		}
	}
}

// earnings yields the rows that earn something. PRISM wants all rows of an MDP's choice to earn the same.
func (w *writer) earnings(reward *sparse.Reward) iter.Seq2[row, float64] {
	return func(yield func(row, float64) bool) {
		var value float64
		for r := range w.rows {
			if from, to := w.m.Branches(r.choice); w.m.Kind != lang.MDP {
				value = reward.Branch.At(r.branch)
			} else if r.branch == from {
				var same bool
				value, same = sparse.MeanReward(w.m, reward, from, to)
				w.averaged = w.averaged || !same
			}
			if value != 0 && !yield(r, value) {
				return
			}
		}
	}
}
