package text

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// rewardSlots pair the two parts of each reward structure: by name, or else by number.
type rewardSlots []rewardSlot

type rewardSlot struct {
	reward *sparse.Reward
	number int
	parts  []Part
}

func (s *rewardSlots) find(l *lines, m *sparse.Model, h heading, number int) (*sparse.Reward, error) {
	i := slices.IndexFunc(*s, func(slot rewardSlot) bool { return h.reward != "" && slot.reward.Name == h.reward })
	if i < 0 {
		i = slices.IndexFunc(*s, func(slot rewardSlot) bool {
			return slot.number == number && (h.reward == "" || slot.reward.Name == "") && !slices.Contains(slot.parts, h.part)
		})
	}
	if i < 0 {
		i, *s = len(*s), append(*s, rewardSlot{reward: &sparse.Reward{}, number: number})
		m.Rewards = append(m.Rewards, (*s)[i].reward)
	}
	slot := &(*s)[i]
	if slices.Contains(slot.parts, h.part) {
		return nil, l.fail("", "the reward structure %q already has its .%s part", h.reward, h.part)
	}
	slot.parts = append(slot.parts, h.part)
	slot.reward.Name = cmp.Or(slot.reward.Name, h.reward)
	return slot.reward, m.Budget.Charge(sparse.NameBytes)
}

// rewardCounts reads the first line of a section, and returns its number of entries.
func rewardCounts(l *lines, m *sparse.Model, hasChoices bool) (int, error) {
	want, size := `the counts "states entries"`, 2
	if hasChoices {
		want, size = `the counts "states choices entries"`, 3
	}
	counts, err := l.counts(want)
	switch {
	case err != nil:
		return 0, err
	case len(counts) != size:
		return 0, l.failShape(want)
	case counts[0] != m.States:
		return 0, l.fail("the first line has "+want, "these rewards are for %d states, but the transitions have %d", counts[0], m.States)
	}
	return counts[size-1], nil
}

func readStateRewards(l *lines, m *sparse.Model, reward *sparse.Reward) error {
	first := l.number
	announced, err := rewardCounts(l, m, false)
	if err != nil {
		return err
	}
	var given sparse.Set
	defer given.Free()
	for l.row() {
		if len(l.fields) != 2 {
			return l.failShape(`"state reward"`)
		}
		state, err := l.index(0, m.States, "state")
		if err != nil {
			return err
		}
		if given.Has(state) {
			return l.fail("", "state %d is given twice", state)
		}
		value, err := l.value(1, &m.Numbers, "reward")
		if err := cmp.Or(err, given.Add(m.Budget, state), reward.State.Set(m.Budget, state, value)); err != nil {
			return err
		}
	}
	return l.checkCount(first, announced, given.Count(), "entries")
}

// A rewardTable is a .trew section that is being read.
//
// Its rows have no action, so they cannot tell apart parallel branches, which
// have the same source and target. These take their entries in order, or all
// take the only one.
type rewardTable struct {
	*lines
	m          *sparse.Model
	reward     *sparse.Reward
	hasChoices bool
	given      sparse.Set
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
		if branch == to || m.Targets.Data[branch] != uint32(target) {
			return t.fail("", "the transition from state %d to state %d is given too often", state, target)
		}
	}
	value, err := t.value(next, &m.Numbers, "reward")
	return cmp.Or(err, t.given.Add(m.Budget, branch), t.reward.Branch.Set(m.Budget, branch, value))
}

// shareOut gives parallel branches the entry of the first, if they have no other.
func (t *rewardTable) shareOut() error {
	m := t.m
	for state := range m.States {
		for choice, end := m.Choices(state); choice < end; choice++ {
			for from, to := range parallelBranches(m, choice) {
				if !t.given.Has(from) || t.given.Has(to-1) {
					continue
				}
				if t.given.Has(from + 1) {
					return t.failAt(0, "give an entry for each, in the order of the transitions, or one for all",
						"there are %d transitions from state %d to state %d, and rewards for only some", to-from, state, m.Targets.Data[from])
				}
				m.Warn("%s: transitions with the same source and target have one entry, which all of them earn", t.name)
				for branch := from + 1; branch < to; branch++ {
					if err := t.reward.Branch.Set(m.Budget, branch, t.reward.Branch.At(from)); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}
