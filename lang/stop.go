package lang

import (
	"errors"
	"sync/atomic"
)

// ErrStopped is what a model returns when it gives up because it was asked to stop.
var ErrStopped = errors.New("stopped")

// Stopped reports whether the caller no longer waits for these transitions. An
// expander that may take long asks now and then, and returns [ErrStopped].
func (t *Transitions) Stopped() bool { return t.Stop != nil && t.Stop.Load() }

// An InitialSearcher is a Model that may have to search long for its next initial state.
type InitialSearcher interface {
	// SearchInitial is like Initial, but soon returns [ErrStopped] once stop is true.
	SearchInitial(stop *atomic.Bool, yield func(state []uint64) bool) error
}

// SearchInitial lists the initial states of any model, and lets stop end a long search.
func SearchInitial(m Model, stop *atomic.Bool, yield func(state []uint64) bool) error {
	if searcher, ok := m.(InitialSearcher); ok {
		return searcher.SearchInitial(stop, yield)
	}
	return m.Initial(yield)
}
