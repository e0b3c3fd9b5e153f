package product

import (
	"math/rand/v2"

	"github.com/flyfast-mc/flyfast/lang"
)

type sampler struct {
	model *Model
	base  lang.Sampler
}

// NewSampler implements lang.Sampled. A reward that is counted needs all transitions, and so has none.
func (m *Model) NewSampler() lang.Sampler {
	if sampled, ok := m.Base.(lang.Sampled); ok && len(m.Counted) == 0 && !m.ReadsAhead {
		if base := sampled.NewSampler(); base != nil {
			return sampler{model: m, base: base}
		}
	}
	return nil
}

func (s sampler) Sample(state, next []uint64, random *rand.PCG) (lang.Exit, error) {
	base, memory := Split(state)
	if memory.Decided() {
		copy(next, state)
		return lang.Exit{Rate: 1, Absorbing: true}, nil
	}
	q, err := s.model.Current(state)
	if err != nil {
		return lang.Exit{}, err
	}
	exit, err := s.base.Sample(base, next[:len(base)], random)
	next[len(base)] = uint64(q)
	exit.Absorbing = exit.Absorbing && q == memory
	return exit, err
}
