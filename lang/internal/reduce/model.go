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

// SearchInitial leaves out the states for which another initial state stands. Of several it
// keeps at least two, since a result is a range then, and a number if there is only one.
func (m *model) SearchInitial(stop *atomic.Bool, yield func([]uint64) bool) error {
	if m.isInitial == nil {
		return m.Redirected.SearchInitial(stop, yield)
	}
	var (
		isCovered  = m.newIsCovered()
		leftOut    []uint64
		kept, more = 0, true
	)
	err := m.Redirected.SearchInitial(stop, func(state []uint64) bool {
		if isCovered(state) {
			leftOut = append(leftOut[:0], state...)
			return true
		}
		kept++
		more = yield(state)
		return more
	})
	if more && kept < 2 && leftOut != nil {
		yield(leftOut)
	}
	return err
}

// newIsCovered returns a test for whether another initial state, which is kept, stands for a state.
func (m *model) newIsCovered() func(state []uint64) bool {
	normalise := m.NewRedirect()
	var normal, again []uint64
	return func(state []uint64) bool {
		normal = append(normal[:0], state...)
		normalise(normal)
		if slices.Equal(normal, state) {
			return false
		}
		again = append(again[:0], normal...)
		normalise(again)
		initial, err := m.isInitial(normal)
		return err == nil && initial && slices.Equal(again, normal)
	}
}
