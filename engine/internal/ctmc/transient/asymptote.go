package transient

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/poisson"
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// longSweep is the mean number of steps from which an asymptote is worth two more tracks.
	longSweep = 1 << 12
	// asymptoteShare is the share of those steps after which it is given up.
	asymptoteShare = 1.0 / 16
	// gone is a mass that counts as having left. What it can add is part of window.Underflow.
	gone = 0x1p-990
)

// An asymptote ends a sweep early, once the chain has forgotten where it started.
//
// A step is a linear map with no negative entry. So if a track lies between two
// multiples of the chance of still being in the window, in every state, it does
// so after any number of further steps. That holds for the chance of leaving in
// the next step too, which bounds how fast the mass decays. In a window that is
// never left, these are just the least and the greatest entry of the track.
type asymptote struct {
	// closed says that nothing leaves the window. Otherwise staying and leaving,
	// if they are not empty, are the chances of having stayed, and of leaving next.
	closed           bool
	staying, leaving store.Vector

	// known says that the last survey has set the rest. A unit of mass in the window
	// is expected to be left at the end, and to start so many more steps.
	known       bool
	left, steps interval.Interval
	drift       interval.Drift
}

// start prepares for a sweep. Without the memory, there is no asymptote.
func (a *asymptote) start(w *window.Window, rate, mean float64) {
	budget := w.Region.Run.Budget
	a.closed = true
	for position := 0; position < w.Len() && a.closed; position++ {
		a.closed = w.Leaving(position) == 0
	}
	if a.closed || mean < longSweep {
		return
	}
	if errors.Join(a.staying.Resize(budget, w.Len()), a.leaving.Resize(budget, w.Len())) != nil {
		a.free()
		return
	}
	for position := range w.Len() {
		a.staying.Cells()[position], a.leaving.Cells()[position] = 1, w.Leaving(position)/rate
	}
}

// advance takes the given step.
func (a *asymptote) advance(stepper *window.Stepper, spare *store.Vector, step int, mean float64) {
	if float64(step) > mean*asymptoteShare {
		a.free()
	}
	if a.staying.Cells() != nil {
		stepper.Step(&a.staying, spare)
		a.staying, *spare = *spare, a.staying
		stepper.Step(&a.leaving, spare)
		a.leaving, *spare = *spare, a.leaving
	}
}

// survey finds how the mass decays after so many steps, if it is early enough that more are sure to follow.
func (a *asymptote) survey(early bool, stepDrift interval.Drift, step int, mean float64) {
	a.known = early && (a.closed || a.staying.Cells() != nil)
	if !a.known {
		return
	}
	// Ratios compare two vectors at this very step, each with its drift.
	a.drift = 3 * (stepDrift*interval.Drift(step+64) + window.StayDrift(float64(step), math.Inf(1)))
	var hazard interval.Interval
	if !a.closed {
		hazard = a.drift.Cover(a.ratios(a.leaving.Cells()))
		hazard = hazard.Clamp(interval.Interval{Hi: 1 / window.Laziness * (1 + 0x1p-40)})
	}
	var decayDrift interval.Drift
	a.left, a.steps, decayDrift = decay(mean, step, hazard)
	a.drift += decayDrift
}

// decay is poisson.Decay for a hazard that is only enclosed. It also returns the drift of its results.
func decay(mean float64, step int, hazard interval.Interval) (left, steps interval.Interval, drift interval.Drift) {
	left.Lo, steps.Lo = poisson.Decay(mean, step, hazard.Hi)
	left.Hi, steps.Hi = poisson.Decay(mean, step, hazard.Lo)
	// The exponent is a difference, and its error is the relative one of the result.
	exponent := min(8*mean*hazard.Most(), 8192) + 8
	return left, steps, interval.Roundings(4) * interval.Drift(exponent*mean/(mean-float64(step)))
}

// ratios encloses the values per unit of the mass that has stayed.
func (a *asymptote) ratios(values []float64) interval.Interval {
	r, staying := interval.Interval{Lo: math.Inf(1)}, a.staying.Cells()
	for i, x := range values {
		if !a.closed {
			if staying[i] < gone {
				continue
			}
			x /= staying[i]
		}
		if x < r.Lo {
			r.Lo = x
		}
		if x > r.Hi {
			r.Hi = x
		}
	}
	r.Lo = min(r.Lo, r.Hi)
	return r
}

// rest encloses what all further steps add in a state, for a track with the given ratios.
func (a *asymptote) rest(position int, ratios interval.Interval, atEnd bool) interval.Interval {
	staying, factor := 1.0, a.steps
	if !a.closed {
		staying = a.staying.Cells()[position]
	}
	if atEnd {
		factor = a.left
	}
	return interval.Interval{Lo: staying * ratios.Lo * factor.Lo, Hi: staying * ratios.Hi * factor.Hi}
}

func (a *asymptote) free() {
	a.staying.Free()
	a.leaving.Free()
}
