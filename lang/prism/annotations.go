package prism

import "github.com/flyfast-mc/flyfast/lang/pctl"

// Annotations lists the labels, the rewards and the actions, for an export.
func (m *Model) Annotations() pctl.Annotations {
	m.compiling.Lock()
	defer m.compiling.Unlock()
	return m.leaves.Annotations()
}
