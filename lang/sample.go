package lang

import "math/rand/v2"

// A Sampled model can draw one successor without generating all of them, which
// makes simulation quick. Any other model is simulated through its expander.
type Sampled interface {
	Model
	// NewSampler returns a sampler for one worker, or nil if the expander is as quick.
	NewSampler() Sampler
}

// A Sampler draws transitions. One goroutine uses it at a time.
type Sampler interface {
	// Sample writes to next a successor of state, drawn with the probabilities of
	// the model's expander. The draw must depend on state and random alone, and
	// not on earlier calls, so that a seed gives the same path on any worker.
	Sample(state, next []uint64, random *rand.PCG) (Exit, error)
}

// An Exit says how a state is left.
type Exit struct {
	// Rate is the sum of the state's rates, loops included. It is read only for a
	// ContinuousChain.
	Rate float64
	// Absorbing promises that the state is its own only successor. It may be
	// left false; a path then takes some steps to find that out.
	Absorbing bool
}

// Draw returns a number that is uniform on [0, 1).
func Draw(random *rand.PCG) float64 { return float64(random.Uint64()>>11) * 0x1p-53 }
