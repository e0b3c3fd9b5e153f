package reduce

import (
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
)

// maxLeftOut limits the initial states that are passed over, to some seconds of work. The rest
// are kept, so that too many to list end at the memory limit, as they do in the chain itself.
const maxLeftOut = 1 << 26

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
		isCovered     = m.newIsCovered()
		lastLeftOut   []uint64
		kept, leftOut int
		more, stopped = true, false
	)
	err := m.Redirected.SearchInitial(stop, func(state []uint64) bool {
		stopped = stop != nil && stop.Load()
		if stopped {
			return false
		}
		if leftOut < maxLeftOut && isCovered(state) {
			leftOut++
			lastLeftOut = append(lastLeftOut[:0], state...)
			return true
		}
		kept++
		more = yield(state)
		return more
	})
	if stopped {
		return lang.ErrStopped
	}
	if more && kept < 2 && leftOut > 0 {
		yield(lastLeftOut)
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
