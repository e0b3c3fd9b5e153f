package transient

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

const (
	// leakShare is the share of the precision that the lost mass may use. The
	// estimates that it rests on can be off by the logarithm of the steps.
	leakShare = 1.0 / 24
	// firstFloor is the least size that a value is expected to have, until it is found to be less.
	firstFloor = 1e-6
	// thresholdShare is how close to its threshold a value is expected to be.
	thresholdShare = 1e-3
	// thenGuess is the worth expected of a distribution that an operator is going to weigh.
	thenGuess = 1e-2
)

// A tolerance says how much mass a walk may lose. That depends on the value,
// which it guesses from the walk so far; a walk that ends too wide is repeated.
type tolerance struct {
	// The value is taken to be at least floor, and its part that is due at the
	// end to be at most ceiling. The mass is scaled by thrift.
	floor, ceiling, thrift float64
	// lost is what the last walk lost, if it was too much.
	lost float64
}

func newTolerance(open interval.Interval) tolerance {
	scale := 1.0
	if open.Most() > 0 {
		scale = min(open.Most(), 1)
	}
	return tolerance{floor: firstFloor * scale, ceiling: math.Inf(1), thrift: 1}
}

// mass is how much may be lost in all, if the walk is heading for a value of
// gained plus due, and a unit of lost mass widens its bounds by width.
func (t *tolerance) mass(precision *interval.Precision, gained, due, width float64) float64 {
	size := max(min(gained+min(due, t.ceiling), width), t.floor)
	aim := precision.Aim(interval.Point(size))
	if precision.Decides {
		aim = thresholdShare * max(math.Abs(precision.Threshold), t.floor)
	}
	return max(min(t.thrift*leakShare*aim/width, t.thrift*1e-3), window.Underflow)
}

// tighten prepares for another walk, after one that lost too much to meet the
// precision. It reports false if there is no more to gain.
func (t *tolerance) tighten(precision *interval.Precision, bounds interval.Interval, lost float64, resumed bool) bool {
	size := bounds.Least()
	switch {
	case size == 0: // nothing shows how small the value is, so its digits are doubled
		size = bounds.Width() * min(bounds.Width(), 1e-8)
	case resumed: // a curve that falls would need a new walk for each point
		size *= min(size, 1e-4)
	}
	t.floor, t.ceiling = min(t.floor, size/2), min(t.ceiling, size/2)
	if precision.Decides || t.lost > 0 && lost > t.lost/16 {
		t.thrift *= min(t.thrift, 1e-4)
	}
	t.lost = lost
	return lost > 0x1p10*window.Underflow && t.thrift > window.Underflow
}

// learn adapts to the value of the last point of a curve, which came after previous.
func (t *tolerance) learn(value, previous interval.Interval) {
	t.lost = 0
	if value.Least() > previous.Most() && previous.Most() > 0 {
		t.floor, t.ceiling = max(t.floor, min(value.Least(), firstFloor)), math.Inf(1)
	}
}
