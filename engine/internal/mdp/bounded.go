package mdp

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/mdp/guide"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/steps"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
)

// bounded is the method for an operator with a step bound.
type bounded struct {
	*question
	table *steps.Table
	// light is the mass below which guidance leaves a state unexpanded.
	light float64
}

func (b *bounded) grow(size, limit int) (complete bool, err error) {
	return b.table.Grow(b.roots, size, limit)
}

func (b *bounded) solve(_, guiding bool) error {
	var history int64
	budget := b.table.Region.Run.Budget
	switch {
	case b.strategy:
		history = math.MaxInt64
	case guiding:
		history = min((budget.Limit()-budget.Used())/4, 1<<20+1024*int64(b.table.Region.Seen()))
	}
	err := b.table.Solve(b.precision.Epsilon/8, history)
	b.record(b.table.Value)
	return err
}

func (b *bounded) guide(g *guide.Guide) error {
	if !b.table.Rewindable() {
		return nil
	}
	g.Backup = b.table.Backup
	if b.light == 0 {
		b.light = 0x1p-8
	}
	before := g.Region.Count[region.Inner]
	err := guide.Walk(g, b.roots, b.table.Steps, b.light, b.table.Rewind)
	if g.Mode == guide.Contenders && g.Region.Seen() < g.Size {
		b.light /= 16
		if g.Region.Count[region.Inner] == before {
			b.light *= max(b.light, 0x1p-32)
		}
		b.light = max(b.light, 0x1p-1000)
	}
	return err
}

// modesPerSolve is 1, since a walk uses up the history of the values.
func (*bounded) modesPerSolve() int { return 1 }

func (b *bounded) rest() { b.table.Forget() }
