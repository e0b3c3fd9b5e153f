package population

import "github.com/flyfast-mc/flyfast/lang"

// NewSampler implements [lang.Sampled]. The mean field needs none: a state has
// just the moves of one agent.
func (m *Model) NewSampler() lang.Sampler {
	if sampled, ok := m.chain.(lang.Sampled); ok {
		return sampled.NewSampler()
	}
	return nil
}
