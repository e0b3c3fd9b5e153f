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
