package window

import (
	"cmp"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
)

// ranges encloses the worth of every path, and every earning rate. Once the
// region is complete, only what its states have counts.
func (w *Window) ranges() (worths, earnings interval.Interval) {
	r := w.Region
	switch {
	case w.Then != nil && w.learned > 0 || !r.Certain() && !w.Hopeful:
		return w.Worths, w.Earnings
	case !r.Certain():
		most := max(w.finals.Most(), w.earnings.Most(), 1)
		seen := interval.Interval{Lo: -most, Hi: most}
		return w.Worths.Clamp(seen), w.Earnings.Clamp(seen)
	}
	worths = interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	if w.learned > 0 {
		worths = w.Worth(w.finals)
	}
	if r.Count[region.Yes] > 0 {
		worths = interval.Hull(worths, interval.Point(w.Yes))
	}
	if r.Count[region.No] > 0 {
		worths = interval.Hull(worths, interval.Point(w.No))
	}
	return worths, w.enclose(w.earnings).Clamp(w.Earnings)
}

// Worth encloses the true values of what Final has given.
func (w *Window) Worth(finals interval.Interval) interval.Interval {
	if !w.Rounded {
		return finals
	}
	return w.enclose(finals).Clamp(w.Worths)
}

func (w *Window) enclose(rewards interval.Interval) interval.Interval {
	return (interval.Input + interval.Beyond(w.Region.Excess)).Cover(rewards)
}

// Range encloses the value of any state of the region.
func (w *Window) Range() interval.Interval {
	worths, earnings := w.ranges()
	return interval.Add(worths, earnings.Times(interval.Rounding.Around(w.Time)))
}

// Open encloses what a unit of mass that is not followed may add to a value.
func (w *Window) Open() interval.Interval {
	zero := interval.Point(0)
	worths, earnings := w.ranges()
	return interval.Add(interval.Hull(worths, zero), interval.Hull(earnings, zero).Times(interval.Rounding.Around(w.Time)))
}

// A Scale turns readings into values, for as long as its window does not change.
type Scale struct {
	open interval.Interval
	// largest bounds what a path adds to Plus or Minus, in the states that are expanded.
	largest float64
	// mass is the weight of the start states.
	mass float64
	// drift is that of the gauges, and rates that of each rate. An error in the time is like one in all rates.
	drift, rates interval.Drift
}

// Scale returns the scale for the window as it is.
func (w *Window) Scale() Scale {
	largest := max(w.finals.Most(), min(w.Worths.Most(), 1)) + w.earnings.Most()*w.Time
	excess := interval.Beyond(w.Region.Excess)
	return Scale{open: w.Open(), largest: largest, mass: cmp.Or(w.Mass, 1), drift: w.GaugeDrift() + 2*excess, rates: interval.Weight + 2*interval.Rounding + w.TimeDrift + excess}
}

// Value encloses the value that has been read.
func (s Scale) Value(r Reading) interval.Interval {
	// What is not followed only widens the bounds, so it can take a crude margin.
	margin := 1 + (r.Drift + s.drift + s.inputDrift(&r, 700)).Relative()
	unfollowed := (r.Most[Lost] + r.Most[Unknown] + Underflow) * margin
	return interval.Add(interval.Sub(s.lane(&r, Plus), s.lane(&r, Minus)), s.open.Scale(unfollowed))
}

func (s Scale) lane(r *Reading, lane Lane) interval.Interval {
	v := interval.Interval{Lo: r.Least[lane], Hi: r.Most[lane]}
	if v.Hi == 0 {
		return v
	}
	if tiny := max(Underflow*s.largest, interval.Tiny) * 0x1p50; v.Lo < tiny {
		v = interval.Interval{Hi: max(v.Hi, interval.Tiny)}
	}
	return s.Drift(r, v.Lo).Cover(v)
}

// Drift is the whole drift of a lane that has been read as sum.
func (s Scale) Drift(r *Reading, sum float64) interval.Drift {
	rarity := 0.0
	if most := s.largest * s.mass; sum < most {
		rarity = min(math.Log(most/sum), 1500)
	}
	return r.Drift + s.drift + s.inputDrift(r, rarity)
}

// Settled reports whether r is good enough, or else whether its bounds owe their
// width to what further steps cannot change. It also returns them.
func (s Scale) Settled(r Reading, precision *interval.Precision) (v interval.Interval, settled bool) {
	v = s.Value(r)
	if precision.Met(v) {
		return v, true
	}
	r.Most = r.Least
	return v, v.Width() <= s.Value(r).Width()*(1+1.0/64)
}

// inputDrift bounds the effect of the errors in the rates, for a sum that is
// exp(-rarity) times the most that a path can add to it.
//
// They change the density of a path by a factor for each jump. But the factors
// that favour a jump also shorten the stay before it, so they average 1, and
// Hölder's inequality on the moments of their product gives a bound that grows
// with the square root of the jumps only. That is what admits 10^12 of them.
func (s Scale) inputDrift(r *Reading, rarity float64) interval.Drift {
	rarity++
	return s.rates * interval.Drift(2*math.Sqrt(rarity*max(r.Jumps, 8*rarity))+stayFactor*r.Steps)
}

// stayFactor bounds how much larger, in proportion, the error of a step's weight is than
// that of the rates. It is twice what StayDrift has, for errors that are not small.
const stayFactor = 2 * Laziness / (Laziness - 1)

// FewSteps reports whether so many Steps add less error to a reading than so many Jumps.
func FewSteps(steps, jumps float64) bool { return stayFactor*steps < 2*math.Sqrt(jumps) }
