// Package explicit reads, builds and writes models that are given state by
// state: PRISM's .tra, .sta, .lab, .srew and .trew files, and UMB.
//
// [Import] and [Read] load files into a [Model], which the engine checks like any
// other, against properties in the PRISM language. [Build] makes one from all the
// states of any other model, and [Model.Write] saves it.
package explicit

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Model is a whole model in memory, and safe for concurrent use. A state is one
// word: its number. [Model.Kind] says whether it is also a [lang.DecisionProcess]
// or a [lang.ContinuousChain]. A state without a transition gets a loop.
type Model struct {
	table   *sparse.Model
	rewards []*reward
}

func newModel(table *sparse.Model) *Model {
	m := &Model{table: table}
	for _, r := range table.Rewards {
		m.rewards = append(m.rewards, newReward(table, r))
	}
	return m
}

// Close returns the model's memory, which lies outside the Go heap. Neither the
// model nor its formulas may be used afterwards.
func (m *Model) Close() { m.table.Free() }

// Warnings say what was guessed or left out when the files were read.
func (m *Model) Warnings() []string { return m.table.Warnings }

// Len is the number of states, reachable or not.
func (m *Model) Len() int { return m.table.States }

// Kind is the type of the model.
func (m *Model) Kind() lang.Kind { return m.table.Kind }

// Words is the width of a state.
func (m *Model) Words() int { return 1 }

// Initial calls yield with each initial state until yield returns false.
func (m *Model) Initial(yield func(state []uint64) bool) error {
	var state [1]uint64
	for number := range m.table.Initial.All {
		state[0] = uint64(number)
		if !yield(state[:]) {
			break
		}
	}
	return nil
}

// Describe lists the variables. Files without any have x, the state's number.
func (m *Model) Describe(state []uint64) []lang.Variable {
	return m.table.Valuations.Describe(int(state[0]))
}

// NewExpander returns an expander for one worker. That of an MDP mixes its
// choices evenly, and that of a CTMC gives its jump chain.
func (m *Model) NewExpander() lang.Expander {
	switch m.table.Kind {
	case lang.MDP:
		return lang.Uniform(moves{m.table})
	case lang.CTMC:
		return lang.Jumps(moves{m.table})
	}
	return moves{m.table}
}

// NewChooser returns a chooser for one worker. A chain has one choice in each state.
func (m *Model) NewChooser() lang.Chooser { return moves{m.table} }

// NewRater returns a rater for one worker. In a DTMC the rates are the probabilities.
func (m *Model) NewRater() lang.Rater { return moves{m.table} }

// ChoiceNames lists the choices of a state, in the order of the chooser.
func (m *Model) ChoiceNames(state []uint64) ([]lang.ChoiceName, error) {
	return moves{m.table}.choiceNames(int(state[0])), nil
}

// Action names the likeliest step between two states, or returns "".
func (m *Model) Action(from, to []uint64) string {
	return moves{m.table}.likeliestAction(int(from[0]), uint32(to[0]))
}

// Deviation warns if rewards have cancelled whose written digits were not all kept.
func (m *Model) Deviation() (d lang.Deviation) {
	if m.table.Numbers.Incomplete && slices.ContainsFunc(m.rewards, func(r *reward) bool { return r.cancelled.Load() }) {
		d.Warnings = []string{"rewards of both signs cancel within a step, and were added up from their nearest doubles"}
	}
	return d
}

// Annotations lists the labels, the rewards and the actions.
func (m *Model) Annotations() pctl.Annotations {
	t := m.table
	a := pctl.Annotations{
		Deadlock: func(state []uint64) (bool, error) { return t.IsDeadlock(int(state[0])), nil },
		Branches: func(state []uint64, visit func(pctl.Branch, string) error) error {
			return moves{t}.eachBranch(state, nil, visit)
		},
	}
	for _, label := range t.Labels {
		holds := func(state []uint64) (bool, error) { return label.States.Has(int(state[0])), nil }
		a.Labels = append(a.Labels, pctl.Label{Name: label.Name, Holds: holds})
	}
	for _, r := range m.rewards {
		a.Rewards = append(a.Rewards, pctl.NamedReward{Name: r.source.Name, Reward: r.compiled()})
	}
	return a
}
