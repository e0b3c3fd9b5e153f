package optimum

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/numeric"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A Problem says what the paths of a component are worth.
type Problem struct {
	numeric.Task
	// Closed and Never say what a path that stays for ever is worth.
	Closed solve.Closed
	Never  float64
	// Judge says what an end component is worth, if Closed is Judged. It may overwrite members.
	Judge func(members []uint32) (float64, error)
	// Accumulates says that values are sums of rewards. For a Mean, the gain of a
	// choice that cannot leave is its reward.
	Accumulates bool
	// Rounded says that the rewards are as a model has handed them over, and no enclosures.
	Rounded bool
	// Qualitative only asks whether values are above 0, and gives 0 or 1.
	Qualitative bool
	// Underflowed says that a probability is too small to be known to any digit, so only the graph counts.
	Underflowed bool
	// Strategy asks for picks too.
	Strategy bool
}

// Ideal is the end of the range that the strategy strives for.
func (p *Problem) Ideal() float64 {
	if p.Greatest {
		return p.Range.Hi
	}
	return p.Range.Lo
}

// A NegativeLoop is the error for a negative reward that can be earned for ever.
type NegativeLoop struct{ State uint32 }

func (NegativeLoop) Error() string {
	return "a negative reward lies on a loop that a strategy can follow for ever"
}

// A component is the input of a Solver, and what is known about it.
type component struct {
	Problem
	process.Process
	// Flawless marks the choices that earn nothing, and whose exits are all worth Ideal.
	Flawless store.Array[bool]
	// Exits encloses the values outside that choices lead to.
	Exits interval.Interval

	// loops says that end components remain in the quotient, because they earn something.
	loops bool
	graph process.Graph
	ends  process.Ends
	safe  process.Safe
	// places gives each state its number in the quotient, or says why it has none.
	places store.Array[uint32]
	// stays holds, by class, what it is worth to stay in an end component.
	stays store.Array[interval.Interval]
	picks store.Array[uint32]
}

// The places of the states that the graph has settled.
const (
	open     = math.MaxUint32 - iota // not yet known
	ideal                            // worth Ideal
	infinite                         // worth +Inf
)
