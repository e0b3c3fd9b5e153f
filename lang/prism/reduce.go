package prism

import (
	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
)

// Reduce is how the checker asks for a smaller model that answers one formula. Programs have no use for it.
func (m *Model) Reduce(model lang.Model, demand *reduction.Demand) *reduction.Reduced {
	if !m.isReducible(model) {
		return nil
	}
	m.compiling.Lock()
	defer m.compiling.Unlock()
	return m.reducer.Reduce(m.leaves.Question(demand))
}

// FewStates tells the checker which questions are too small for [Model.Reduce].
func (m *Model) FewStates(model lang.Model) int {
	if !m.isReducible(model) {
		return 0
	}
	return m.reducer.FewStates()
}

func (m *Model) isReducible(model lang.Model) bool {
	self, ok := model.(*Model)
	return ok && self == m && m.leaves.HasCommands()
}
