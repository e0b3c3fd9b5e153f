package dtmc

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/bounded"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/unbounded"
)

// A keptSystem is an unbounded solver as the pool holds it.
type keptSystem struct{ unbounded.Solver }

func (k *keptSystem) Explored() *region.Region { return k.Region }

// A keptWalk is a forward walk as the pool holds it.
type keptWalk struct {
	bounded.Walk
	// start is the state that it set out from, if it was a single one.
	start []uint64
}

func (k *keptWalk) Explored() *region.Region { return k.Region }

// setStart records where the walk sets out, and reports whether that is as before.
func (k *keptWalk) setStart(states []uint64, weights []float64) (same bool) {
	if !slices.Equal(weights, query.Certain) {
		k.start = nil
		return false
	}
	same = slices.Equal(k.start, states)
	k.start = slices.Clone(states)
	return same
}
