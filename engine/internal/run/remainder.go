package run

import "github.com/flyfast-mc/flyfast/engine/internal/interval"

// A Remainder is the probability mass that a stopped solver has left undecided.
// The value that it was asked for is Settled plus, for each part, its mass times
// the worth of a path that goes on from its state and step.
type Remainder struct {
	Settled interval.Interval
	// Sure is the solver's enclosure of the value.
	Sure interval.Interval
	// Parts is how many there are. Many may have no mass.
	Parts int
	// Mass and Start may be called from several goroutines at once.
	Mass  func(part int) float64
	Start func(part int) (state []uint64, step int)
}
