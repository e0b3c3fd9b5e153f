package text

import (
	"iter"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// parallelBranches yields the ranges of a choice's branches that have one target.
func parallelBranches(m *sparse.Model, choice int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from, end := m.Branches(choice); from < end; {
			to := from + 1
			for to < end && m.Targets.Data[to] == m.Targets.Data[from] {
				to++
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// A row is a line of a .tra file: one branch, or several parallel ones.
type row struct {
	state int
	// choice counts through the model, and place through the state.
	choice, place int
	from, to      int // of its branches
}

// rows yields the rows of a model. Parallel branches are one row if they earn
// anything, because a .trew file could not tell them apart.
func rows(m *sparse.Model) iter.Seq[row] {
	return func(yield func(row) bool) {
		for state := range m.States {
			first, end := m.Choices(state)
			for choice := first; choice < end; choice++ {
				for from, to := range parallelBranches(m, choice) {
					size := 1
					if to-from > 1 && earn(m, from, to) {
						size = to - from
					}
					for ; from < to; from += size {
						if !yield(row{state: state, choice: choice, place: choice - first, from: from, to: from + size}) {
							return
						}
					}
				}
			}
		}
	}
}

func earn(m *sparse.Model, from, to int) bool {
	return slices.ContainsFunc(m.Rewards, func(r *sparse.Reward) bool {
		value, same := r.Branch.Common(from, to)
		return value != 0 || !same
	})
}

func (r row) weight(m *sparse.Model) float64 {
	var sum sparse.Sum
	for _, weight := range m.Weights.Data[r.from:r.to] {
		sum.Add(weight)
	}
	return sum.Value()
}

// action is 0 unless all branches have the same.
func (r row) action(m *sparse.Model) uint32 {
	if action, same := m.Actions.Common(r.from, r.to); same {
		return action
	}
	return 0
}

// An earning is a line of a .trew file.
type earning struct {
	row
	value float64
	// averaged says that its branches earn different amounts.
	averaged bool
}

// earnings yields the rows that earn something. PRISM wants all rows of an MDP's choice to earn the same.
func earnings(m *sparse.Model, reward *sparse.Reward) iter.Seq[earning] {
	return func(yield func(earning) bool) {
		if reward.Branch.IsZero() {
			return
		}
		e := earning{row: row{choice: -1}}
		for r := range rows(m) {
			if m.Kind != lang.MDP {
				e.value, e.averaged = meanReward(m, reward, r.from, r.to)
			} else if r.choice != e.choice {
				from, to := m.Branches(r.choice)
				e.value, e.averaged = meanReward(m, reward, from, to)
			}
			e.row = r
			if (e.value != 0 || e.averaged) && !yield(e) {
				return
			}
		}
	}
}

func meanReward(m *sparse.Model, reward *sparse.Reward, from, to int) (mean float64, averaged bool) {
	if value, same := reward.Branch.Common(from, to); same {
		return value, false
	}
	mean, _ = sparse.Earned(m, reward, sparse.Earning{From: from, To: to, Mean: true})
	return mean, true
}
