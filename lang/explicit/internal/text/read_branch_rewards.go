package text

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// A rewardTable is a .trew section that is being read.
//
// Its rows have no action, so they cannot tell apart parallel branches, which
// have the same source and target. These take their entries in order. With too few
// entries, the writer has left out zeros, or has given one mean for all.
type rewardTable struct {
	*lines
	m          *sparse.Model
	reward     *sparse.Reward
	hasChoices bool
	given      sparse.Set
	// oneByOne says that some parallel branches have entries of their own. Then none is meant for all.
	oneByOne bool
}

func readTransitionRewards(l *lines, m *sparse.Model, reward *sparse.Reward) error {
	t, first := rewardTable{lines: l, m: m, reward: reward, hasChoices: len(m.FirstChoice.Data) > 0}, l.number
	defer t.given.Free()
	announced, err := rewardCounts(l, m, t.hasChoices)
	for err == nil && l.row() {
		err = t.addRow()
	}
	if err := cmp.Or(err, l.checkCount(first, announced, t.given.Count(), "entries")); err != nil {
		return err
	}
	return t.shareOut()
}

func (t *rewardTable) addRow() error {
	m, shape, size := t.m, `"from to reward"`, 3
	if t.hasChoices {
		shape, size = `"from choice to reward"`, 4
	}
	if len(t.fields) != size {
		return t.failShape(shape)
	}
	state, choice, target, next, err := readBranch(t.lines, m.States, t.hasChoices)
	if err != nil {
		return err
	}
	firstChoice, end := m.Choices(state)
	if choice >= end-firstChoice {
		return t.fail("", "state %d has no choice %d", state, choice)
	}
	from, to := m.Branches(firstChoice + choice)
	place, found := slices.BinarySearch(m.Targets.Data[from:to], uint32(target))
	if !found {
		return t.fail("", "there is no such transition from state %d to state %d", state, target)
	}
	branch := from + place
	for t.given.Has(branch) {
		branch++
		t.oneByOne = true
		if branch == to || m.Targets.Data[branch] != uint32(target) {
			return t.fail("", "the transition from state %d to state %d is given too often", state, target)
		}
	}
	value, err := t.value(next, &m.Numbers, "reward")
	return cmp.Or(err, t.given.Add(m.Budget, branch), t.reward.Branch.Set(m.Budget, branch, value))
}

// shareOut settles the parallel branches that have too few entries.
func (t *rewardTable) shareOut() error {
	m := t.m
	for state := range m.States {
		for choice, end := m.Choices(state); choice < end; choice++ {
			var byAction map[uint32]float64
			for from, to := range sparse.Parallel(m, choice) {
				if !t.given.Has(from) || t.given.Has(to-1) {
					continue
				}
				if byAction == nil {
					byAction = t.loneRewards(choice)
				}
				values, found := t.withZeros(from, to, byAction)
				if !found && t.oneByOne {
					return t.failAt(0, "give an entry for each, zeros too, in the order of the transitions; from PRISM, export without -explicit, or as .umb",
						"there are %d transitions from state %d to state %d, and rewards for only some", to-from, state, m.Targets.Data[from])
				}
				if !found {
					m.Warn("%s: transitions with the same source and target have one entry, and all of them earn it; that may be wrong if PRISM wrote it with -explicit", t.name)
					values = slices.Repeat([]float64{t.reward.Branch.At(from)}, to-from)
				}
				for i, value := range values {
					if err := t.reward.Branch.Set(m.Budget, from+i, value); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

// loneRewards returns what each action earns on those branches of a choice that have no parallel.
func (t *rewardTable) loneRewards(choice int) map[uint32]float64 {
	byAction := map[uint32]float64{}
	for from, to := range sparse.Parallel(t.m, choice) {
		if to == from+1 {
			byAction[t.m.Actions.At(from)] = t.reward.Branch.At(from)
		}
	}
	return byAction
}

// withZeros puts back the zeros that PRISM leaves out. There, an action earns the
// same on all its branches from a state, so the lone ones show which earn nothing.
func (t *rewardTable) withZeros(from, to int, byAction map[uint32]float64) (values []float64, found bool) {
	entry := from
	for branch := from; branch < to; branch++ {
		lone, known := byAction[t.m.Actions.At(branch)]
		switch {
		case known && lone == 0:
			values = append(values, 0)
		case t.given.Has(entry) && (known && lone == t.reward.Branch.At(entry) || !known && t.oneByOne):
			values = append(values, t.reward.Branch.At(entry))
			entry++
		default:
			return nil, false
		}
	}
	return values, !t.given.Has(entry)
}
