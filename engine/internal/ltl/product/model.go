// Package product runs an automaton beside a model. The result is another
// model of the same kind, whose states have one more word: the automaton's
// state, which is the memory of the run so far.
package product

import (
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Model is a product. Where the formula is decided, it stays for ever.
type Model struct {
	Base      lang.Model
	Automaton *automaton.Automaton
	Atoms     []automaton.Atom
	// Counted are the rewards that the automaton has numbers for.
	Counted []*pctl.Reward
	// Signed says that they may be negative.
	Signed bool
	// ReadsAhead says that the memory includes the current state. Otherwise that is
	// read as it is left, which takes one reading per state instead of one per
	// transition, but can make several states of one. It excludes Counted.
	ReadsAhead bool
}

// Split returns the parts of a state.
func Split(state []uint64) (base []uint64, memory automaton.State) {
	last := len(state) - 1
	return state[:last:last], automaton.State(state[last])
}

// Memory returns the automaton's part of a state.
func Memory(state []uint64) automaton.State { return automaton.State(state[len(state)-1]) }

// Start sets state to that of a run that begins in base.
func (m *Model) Start(base, state []uint64) (err error) {
	q := m.Automaton.Start
	if m.ReadsAhead {
		q, err = m.Automaton.Read(q, m.Atoms, base)
	}
	state[copy(state, base)] = uint64(q)
	return err
}

// Current returns the automaton's state once it has read the run up to and including state.
func (m *Model) Current(state []uint64) (automaton.State, error) {
	base, q := Split(state)
	if m.ReadsAhead {
		return q, nil
	}
	return m.Automaton.Read(q, m.Atoms, base)
}

// Kind implements lang.Kinded.
func (m *Model) Kind() lang.Kind { return lang.KindOf(m.Base) }

// Words implements lang.Model.
func (m *Model) Words() int { return m.Base.Words() + 1 }

// Initial implements lang.Model.
func (m *Model) Initial(yield func(state []uint64) bool) error {
	state := make([]uint64, m.Words())
	var fault error
	err := m.Base.Initial(func(base []uint64) bool {
		fault = m.Start(base, state)
		return fault == nil && yield(state)
	})
	if err != nil {
		return err
	}
	return fault
}

// Describe implements lang.Model. It leaves out the memory, which means nothing in an error message.
func (m *Model) Describe(state []uint64) []lang.Variable {
	base, _ := Split(state)
	return m.Base.Describe(base)
}

// Deviation implements lang.Approximate.
func (m *Model) Deviation() lang.Deviation { return lang.DeviationOf(m.Base) }

// NewExpander implements lang.Model.
func (m *Model) NewExpander() lang.Expander {
	switch m.Kind() {
	case lang.MDP:
		return lang.Uniform(m.NewChooser())
	case lang.CTMC:
		return lang.Jumps(m.NewRater())
	}
	return newMover(m)
}

// NewChooser implements lang.DecisionProcess.
func (m *Model) NewChooser() lang.Chooser { return newMover(m) }

// NewRater implements lang.ContinuousChain.
func (m *Model) NewRater() lang.Rater { return newMover(m) }

// Reward returns a reward of the base model as one of the product. Nothing is
// earned once the formula is decided.
func (m *Model) Reward(r *pctl.Reward) *pctl.Reward {
	lift := func(earned func([]uint64) (float64, error)) func([]uint64) (float64, error) {
		if earned == nil {
			return nil
		}
		return func(state []uint64) (float64, error) {
			base, q := Split(state)
			if q.Decided() {
				return 0, nil
			}
			return earned(base)
		}
	}
	lifted := &pctl.Reward{Step: lift(r.Step), State: lift(r.State), Nominal: r.Nominal, Bounded: r.Bounded, Min: min(r.Min, 0), Max: max(r.Max, 0)}
	if r.Choices != nil {
		lifted.Choices = func(state []uint64, earned []float64) ([]float64, error) {
			base, q := Split(state)
			if q.Decided() {
				return append(earned, 0), nil
			}
			return r.Choices(base, earned)
		}
	}
	return lifted
}
