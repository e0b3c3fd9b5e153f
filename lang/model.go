// Package lang says what the checker needs from a modelling language: a
// [Model] of packed states, and an [Error] that names a place in a source file.
//
// A Model is a DTMC, unless it is also a [DecisionProcess] or a [ContinuousChain].
// The checker needs nothing else of a language, so it takes a model that is
// written in plain Go. The examples of package engine show one of each kind.
package lang

import (
	"errors"
	"sync/atomic"
)

// A Model is a Markov chain or a decision process over packed states: [KindOf]
// says which. A state is a slice of Words words, and two states are the same if
// their words are.
// Every method may be called from several goroutines at once.
//
// The checker allows for rounding in the numbers that a model hands over: up to
// [Accuracy], or what an [Approximate] model states.
type Model interface {
	// Words is the width of every state. It is at least 1.
	Words() int
	// Initial calls yield with each initial state, once, until yield returns
	// false. It may reuse the slice between calls.
	Initial(yield func(state []uint64) bool) error
	// NewExpander returns an expander for one worker.
	NewExpander() Expander
	// Describe lists the variables of a state, always in the same order.
	Describe(state []uint64) []Variable
}

// An Expander generates transitions. One goroutine uses it at a time, so it can
// keep scratch space without locks.
type Expander interface {
	// Successors adds every transition out of state to out: at least one, with
	// probabilities that sum to 1. A target may come more than once.
	// If out refuses a transition, Successors returns that error, and the
	// checker calls again with more room.
	Successors(state []uint64, out *Transitions) error
}

// An ActionNamer is a Model whose transitions have names. Witnesses show them.
type ActionNamer interface {
	// Action names the likeliest step between two states, or returns "".
	Action(from, to []uint64) string
}

// A Variable is one named part of a state.
type Variable struct {
	Name string
	// Value orders states. False is 0 and true is 1.
	Value int64
	// Text is the value as people read it. If empty, Value is shown.
	Text string
}

// ErrFull reports that a Transitions has no room left.
var ErrFull = errors.New("no room for more transitions")

// Transitions collects successors in flat slices. It never grows past their
// capacity, which is how the checker keeps expansion inside its memory budget.
type Transitions struct {
	// Targets holds the target states, one after the other.
	Targets []uint64
	// Probs holds one probability per target.
	Probs []float64
	// Stop may be nil. See [Transitions.Stopped].
	Stop *atomic.Bool
}

// Add appends one transition, copying target, or returns ErrFull.
func (t *Transitions) Add(target []uint64, p float64) error {
	if len(t.Probs) == cap(t.Probs) {
		return ErrFull
	}
	t.Targets = append(t.Targets, target...)
	t.Probs = append(t.Probs, p)
	return nil
}

// Extend appends n transitions between states of the given width for the
// caller to fill in, or returns ErrFull. The slices may hold stale data.
// An expander may take more than it needs, as scratch space that is charged to
// the budget, and then shorten Targets and Probs.
func (t *Transitions) Extend(n, words int) (targets []uint64, probs []float64, err error) {
	used := len(t.Probs)
	if n > cap(t.Probs)-used {
		return nil, nil, ErrFull
	}
	t.Targets, t.Probs = t.Targets[:(used+n)*words], t.Probs[:used+n]
	return t.Targets[used*words:], t.Probs[used:], nil
}
