package dtmc

import (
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
	start query.Start
}

func (k *keptWalk) Explored() *region.Region { return k.Region }
