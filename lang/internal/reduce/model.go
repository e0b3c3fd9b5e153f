package reduce

import (
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
)

// A model is a chain whose transitions lead to the states that stand for their targets.
// Its initial states are the chain's own, so that filters over them see what they expect.
type model struct {
	reduction.Redirected
	// isInitial is nil if all initial states are kept.
	isInitial func([]uint64) (bool, error)
}

func newModel(base *chain.Chain, p plan) *model {
	m := &model{Redirected: reduction.Redirected{Base: base, NewRedirect: p.newNormalise}}
	if p.thinsInitial {
		m.isInitial = chain.Checked(base, base.IsInitial(), true)
	}
	return m
}

func (m *model) Initial(yield func([]uint64) bool) error { return m.SearchInitial(nil, yield) }

// SearchInitial leaves out the states for which another initial state stands.
func (m *model) SearchInitial(stop *atomic.Bool, yield func([]uint64) bool) error {
	if m.isInitial == nil {
		return m.Redirected.SearchInitial(stop, yield)
	}
	normalise := m.NewRedirect()
	var normal, again []uint64
	return m.Redirected.SearchInitial(stop, func(state []uint64) bool {
		normal = append(normal[:0], state...)
		if normalise(normal); slices.Equal(normal, state) {
			return yield(state)
		}
		again = append(again[:0], normal...)
		normalise(again)
		initial, err := m.isInitial(normal)
		return err == nil && initial && slices.Equal(again, normal) || yield(state)
	})
}
