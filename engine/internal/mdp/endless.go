package mdp

import (
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/components"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/guide"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
)

const (
	// roughTolerance is enough to see that a region is too small, or a threshold far away.
	roughTolerance = 1e-3
	// finestTolerance is the least relative width that a solve aims for.
	finestTolerance = 0x1p-48
)

// endless is the method for an operator without a step bound.
type endless struct {
	*question
	system *components.System
}

func (e *endless) grow(size, limit int) (complete bool, err error) {
	r := e.system.Region
	if len(r.Arrived.Data) != r.Count[region.Waiting] {
		if err := r.ListWaiting(); err != nil {
			return false, err
		}
	}
	for len(r.Arrived.Data) > 0 && r.Seen() < size {
		if err := r.ExpandLevel(limit); err != nil {
			return false, err
		}
	}
	return r.Count[region.Waiting] == 0, nil
}

// solve lowers the tolerance for as long as the widths that components add may be to blame.
func (e *endless) solve(complete, guiding bool) error {
	r := e.system.Region
	fine := min(e.precision.Epsilon/32, roughTolerance)
	tolerance := fine
	switch {
	case e.strategy:
		e.system.Forget() // picks attain the bounds of their own solve, not narrower ones from before
	case e.precision.Decides || !complete && !(e.relativeGap() < roughTolerance):
		tolerance = roughTolerance
	}
	for {
		solved, err := e.system.Solve(max(tolerance, finestTolerance), guiding && !e.system.Sweeps() || e.strategy)
		e.record(e.system.Value)
		if err != nil || e.answered() || solved == 0 || r.Run.Stop.Load() {
			return err
		}
		if tolerance <= finestTolerance {
			if r.Certain() && e.relativeGap() > roughTolerance {
				r.Run.Obstacle = "a part of the MDP is left too rarely for floating point to compare its choices"
			}
			return nil
		}
		if !r.Certain() && !(e.relativeGap() <= 4*tolerance*float64(min(solved, 16))) {
			return nil // the open states are to blame
		}
		tolerance = min(tolerance/1024, fine)
	}
}

func (e *endless) guide(g *guide.Guide) error {
	g.Backup, g.Picks = e.system.Backup, e.system.Picks
	err := guide.Dive(g, e.roots)
	g.Region.Arrived.Data = g.Region.Arrived.Data[:0] // some of those have been expanded since
	return err
}

func (*endless) modesPerSolve() int { return 3 }

func (e *endless) rest() { e.system.Forget() }
