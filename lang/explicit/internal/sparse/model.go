// Package sparse holds a whole model in flat arrays, as the explicit formats do.
//
// A state is a run of choices, and a choice a run of branches. A chain has one
// choice in each state. A state without a branch of positive weight is a deadlock.
package sparse

import (
	"fmt"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// MaxStates is the most states that a model may have.
const MaxStates = math.MaxInt32

// A Model is filled by one goroutine, and may then be read by many.
type Model struct {
	Budget *store.Budget
	Kind   lang.Kind
	States int
	// FirstChoice has an entry for each state and one more, or none if each state has one choice.
	FirstChoice store.Array[int]
	// FirstBranch has an entry for each choice and one more.
	FirstBranch store.Array[int]
	// Targets ascend within each choice.
	Targets store.Array[uint32]
	// Weights are probabilities, or in a CTMC rates.
	Weights store.Array[float64]
	// Actions has each branch's number in ActionNames.
	Actions     Column[uint32]
	ActionNames Names

	Initial Set
	// Deadlocks may include states that were given a loop before the model was saved.
	Deadlocks  Set
	Labels     []*Label
	Rewards    []*Reward
	Valuations Valuations
	Numbers    Numbers
	// Warnings are for the user.
	Warnings []string
}

// A Label names a set of states.
type Label struct {
	Name   string
	States Set
}

// A Reward is what states and branches earn.
type Reward struct {
	Name          string
	State, Branch Column[float64]
}

// Choices returns the range of a state's choices.
func (m *Model) Choices(state int) (from, to int) {
	if len(m.FirstChoice.Data) == 0 {
		return state, state + 1
	}
	return m.FirstChoice.Data[state], m.FirstChoice.Data[state+1]
}

// ChoiceCount is the number of choices of all states.
func (m *Model) ChoiceCount() int { return len(m.FirstBranch.Data) - 1 }

// Branches returns the range of a choice's branches.
func (m *Model) Branches(choice int) (from, to int) {
	return m.FirstBranch.Data[choice], m.FirstBranch.Data[choice+1]
}

// Action names a branch.
func (m *Model) Action(branch int) string { return m.ActionNames.Name(m.Actions.At(branch)) }

// Total is the sum of a choice's weights.
func (m *Model) Total(choice int) float64 {
	var total Sum
	from, to := m.Branches(choice)
	for _, weight := range m.Weights.Data[from:to] {
		total.Add(weight)
	}
	return total.Value()
}

// IsStuck reports whether a state has no branch that can be taken.
func (m *Model) IsStuck(state int) bool {
	from, to := m.Choices(state)
	weights := m.Weights.Data[m.FirstBranch.Data[from]:m.FirstBranch.Data[to]]
	return !slices.ContainsFunc(weights, func(weight float64) bool { return weight > 0 })
}

// IsDeadlock reports whether a state is stuck, or was before it got its loop.
func (m *Model) IsDeadlock(state int) bool { return m.Deadlocks.Has(state) || m.IsStuck(state) }

// Clear takes away the states, and keeps the room and the names.
func (m *Model) Clear() {
	m.FirstChoice.Data, m.FirstBranch.Data = m.FirstChoice.Data[:0], m.FirstBranch.Data[:0]
	m.Targets.Data, m.Weights.Data = m.Targets.Data[:0], m.Weights.Data[:0]
	m.Actions.clear()
	m.Initial.clear()
	m.Deadlocks.clear()
	for _, label := range m.Labels {
		label.States.clear()
	}
	for _, reward := range m.Rewards {
		reward.State.clear()
		reward.Branch.clear()
	}
}

// Warn adds a warning, once.
func (m *Model) Warn(format string, args ...any) {
	const most = 20
	if warning := fmt.Sprintf(format, args...); len(m.Warnings) < most && !slices.Contains(m.Warnings, warning) {
		m.Warnings = append(m.Warnings, warning)
	}
}

// Free returns the model's memory.
func (m *Model) Free() {
	m.FirstChoice.Free()
	m.FirstBranch.Free()
	m.Targets.Free()
	m.Weights.Free()
	m.Actions.Free()
	m.Initial.Free()
	m.Deadlocks.Free()
	m.Valuations.Free()
	for _, label := range m.Labels {
		label.States.Free()
	}
	for _, reward := range m.Rewards {
		reward.State.Free()
		reward.Branch.Free()
	}
}
