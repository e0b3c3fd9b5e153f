package forget

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Problem is an operator whose paths end by what single states show.
type Problem struct {
	Logic solve.Logic
	Sort  frontier.Sorter
	// Steps is the most that a path takes, or pctl.Unbounded.
	Steps int
	// Yes and No are the worth of a path that Sort ends. Never is that of one that
	// stays in a closed class, or has taken all its steps.
	Yes, No, Never float64
	// Rest, if not nil, takes the place of Never. It encloses the worth of such a path
	// in each state or, with weights, their weighted sum in out[0].
	Rest func(states []uint64, weights []float64, out []interval.Interval) error
	// RestAtOnce says that Rest is a probability and explores, so that it is best asked once, with weights.
	RestAtOnce bool
	// Earn, if not nil, returns the reward for a step from a state.
	Earn func(state []uint64) (float64, error)
	// Open encloses the value of any state. Under a step bound it leaves rewards
	// out, and PerStep encloses one.
	Open, PerStep interval.Interval
}

func (p *Problem) counted() bool { return p.Steps != pctl.Unbounded }

func (p *Problem) qualitative() bool { return p.Logic != solve.Weighted }

// stepsLeft encloses their number, which a float64 may not hold.
func (p *Problem) stepsLeft(step int) interval.Interval {
	return interval.Rounding.Around(float64(p.Steps - step))
}

// open encloses the value of any state at a step.
func (p *Problem) open(step int) interval.Interval {
	if p.Earn == nil || !p.counted() {
		return p.Open
	}
	return interval.Add(p.Open, p.PerStep.Times(p.stepsLeft(step)))
}
