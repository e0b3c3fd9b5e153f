package window

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// A Problem is an operator that ends after some time. A path is worth Yes or No
// if it reaches a state with that mark by then, and else what Final or Then says.
type Problem struct {
	Time float64
	// TimeDrift is the error of Time, if it has more than its own rounding.
	TimeDrift interval.Drift
	Yes, No   float64
	// Earn, if not nil, gives a state's reward per unit of time.
	Earn func(state []uint64) (float64, error)
	// Final gives the worth of being in a state at the end, unless Then is set.
	Final func(state []uint64) (float64, error)
	// Rounded says that Final gives rewards, not the exact numbers of truths.
	Rounded bool
	// Then encloses probabilities that are the worth of states at the end: each
	// in out, or, with weights, their weighted sum in out[0].
	Then func(states []uint64, weights []float64, precision *interval.Precision, out []interval.Interval) error
	// Worths encloses the worth of every path, and Earnings what Earn gives.
	Worths, Earnings interval.Interval
}

// A Lane is one of the sums that make up a value. No sum has a negative term, so
// each is as precise as its terms, however small it is.
type Lane int

// The lanes.
const (
	Plus    Lane = iota // what is added to the value
	Minus               // what is taken from it
	Lost                // the probability that was not followed, to save work
	Unknown             // the probability that cannot be followed
	Lanes               // how many there are
)

// Sums hold a number for each lane.
type Sums [Lanes]float64

// Add returns s + weight*t.
func (s Sums) Add(weight float64, t Sums) Sums {
	for lane := range s {
		s[lane] += weight * t[lane]
	}
	return s
}

// Size is the sum of the sizes of the value's terms.
func (s Sums) Size() float64 { return s[Plus] + s[Minus] }

// Underflow bounds the probability that underflow may have lost or made up.
const Underflow = 0x1p-930

// A Reading is what has been computed of a value, before its errors are allowed for.
type Reading struct {
	// Least and Most enclose the sums.
	Least, Most Sums
	Drift       interval.Drift
	// Jumps bounds the expected number of jumps of a path, beside those in its last Steps.
	Jumps, Steps float64
}

// Exactly is the reading of sums that are not in doubt.
func Exactly(s Sums, drift interval.Drift, jumps float64) Reading {
	return Reading{Least: s, Most: s, Drift: drift, Jumps: jumps}
}

// Add adds what follows, with a probability of weight.
func (r Reading) Add(weight float64, then Reading) Reading {
	r.Least, r.Most = r.Least.Add(weight, then.Least), r.Most.Add(weight, then.Most)
	return r
}
