package prism

import (
	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
)

// Reduce is how the checker asks for a smaller model that answers one formula. Programs have no use for it.
func (m *Model) Reduce(model lang.Model, demand *reduction.Demand) *reduction.Reduced {
	if self, ok := model.(*Model); !ok || self != m || !m.leaves.HasCommands() {
		return nil
	}
	m.compiling.Lock()
	defer m.compiling.Unlock()
	return m.reducer.Reduce(m.leaves.Question(demand))
}
