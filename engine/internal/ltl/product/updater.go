package product

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// An Updater tells how the memory changes in a product.
type Updater struct {
	model    *Model
	chooser  lang.Chooser
	budget   *store.Budget
	targets  store.Array[uint64]
	probs    store.Array[float64]
	ends     []uint32
	memories []automaton.State
}

// NewUpdater returns an updater that charges budget. The caller must free it.
func NewUpdater(m *Model, budget *store.Budget) *Updater {
	return &Updater{model: m, chooser: m.NewChooser(), budget: budget}
}

// Free returns the memory.
func (u *Updater) Free() {
	u.targets.Free()
	u.probs.Free()
}

// After returns the memory after each possible branch of a choice, or only one if
// all are the same. The list is good until the next call.
func (u *Updater) After(state []uint64, choice int) ([]automaton.State, error) {
	all, err := u.choices(state)
	if err != nil {
		return nil, err
	}
	u.memories = u.memories[:0]
	for i := int(all.Ends[choice]); i < int(all.Ends[choice+1]); i++ {
		if all.Probs[i] > 0 {
			u.memories = append(u.memories, Memory(all.Targets[:(i+1)*len(state)]))
		}
	}
	if slices.Min(u.memories) == slices.Max(u.memories) {
		return u.memories[:1], nil
	}
	return u.memories, nil
}

// Branch returns the place, among the Branches of a reward, of the likeliest one that
// leads from one state of a chain's product to another. It is -1 if none is counted there.
func (u *Updater) Branch(from, to []uint64) (place int, err error) {
	m := u.model
	q, err := m.Current(from)
	if err != nil || !slices.ContainsFunc(m.Automaton.Counts(q), func(reward int) bool { return m.Counted[reward].Branches != nil }) {
		return -1, err
	}
	all, err := u.choices(from)
	if err != nil {
		return -1, err
	}
	place, most := -1, 0.0
	for i, p := range all.Probs {
		if p > most && slices.Equal(all.Targets[i*len(to):][:len(to)], to) {
			place, most = i, p
		}
	}
	return place, nil
}

// choices generates those of a state, with more room until they fit. Their Ends begin with 0.
func (u *Updater) choices(state []uint64) (*lang.Choices, error) {
	for {
		room := len(u.probs.Data)
		all := &lang.Choices{Ends: append(u.ends[:0], 0)}
		all.Targets, all.Probs = u.targets.Data[:0], u.probs.Data[:0:room]
		err := u.chooser.Choices(state, all)
		u.ends = all.Ends
		if !errors.Is(err, lang.ErrFull) {
			return all, err
		}
		room = 2*room + 64
		if u.targets.Resize(u.budget, room*len(state)) != nil || u.probs.Resize(u.budget, room) != nil {
			return nil, store.ErrMemory
		}
	}
}
