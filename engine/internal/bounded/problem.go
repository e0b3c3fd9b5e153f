// Package bounded answers operators that look a fixed number of steps ahead.
//
// One number, for a start state or a distribution, comes from moving the mass
// forward: that touches only the states that hold some, and can leave out the
// unlikely ones. A value for each of many states comes from sweeping backward.
// Either turns to a leap when the steps are far too many: a small region is squared,
// and a large one is enclosed for all later steps once it has mixed.
package bounded

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
)

// A Problem is a solve.Problem that ends after some steps. A path that is still
// going then is worth Never, or what Then says. Open leaves rewards out.
type Problem struct {
	solve.Problem
	Steps int
	// PerStep encloses what Earn gives.
	PerStep interval.Interval
	// Then, if not nil, encloses the values of the states at the last step: each
	// in out, or, with weights, their weighted sum in out[0].
	Then func(states []uint64, weights []float64, precision *interval.Precision, out []interval.Interval) error
}

// probability reports whether all values lie between 0 and 1.
func (p *Problem) probability() bool { return p.Earn == nil && p.Open == interval.Unit }

// open encloses the value of any state with so many steps to go.
func (p *Problem) open(steps int) interval.Interval {
	if p.Earn == nil {
		return p.Open
	}
	return interval.Add(p.Open, p.PerStep.Times(count(steps)))
}

// count encloses a number of steps, which a float64 may not hold.
func count(steps int) interval.Interval {
	return interval.Add(interval.Point(float64(steps>>32<<32)), interval.Point(float64(steps&(1<<32-1))))
}

// monotone reports whether more steps can only move the value away from Never.
func (p *Problem) monotone() bool { return p.Then == nil && p.Earn == nil }
