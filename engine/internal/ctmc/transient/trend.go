package transient

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/poisson"
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// A trend ends a stage early, once the distribution has settled into its shape.
//
// If a step multiplies the mass of every state by a factor from some range, so
// does every later step, because it is a linear map with no negative entry. The
// rest of the series then lies between two geometric ones.
type trend struct {
	known bool
	// At step number from, the lanes had gained passed, and were gaining step.
	from   int
	passed window.Sums
	step   window.Step
	// hazard encloses the share of the mass that each step takes away.
	hazard interval.Interval
}

// trends are those of a stage. A trend only serves a time that is sure to have more
// steps, so on a curve, whose steps run ahead of each point, it waits for a later one.
type trends struct{ ready, waiting trend }

// wanted reports whether a trend that is found at this step would be kept.
func (t *trends) wanted(step int, weights *poisson.Weights) bool {
	return !t.waiting.known || !weights.Reaches(step)
}

// latest returns the last trend that serves the time of the weights, or nil.
func (t *trends) latest(weights *poisson.Weights) *trend {
	if t.waiting.known && !weights.Reaches(t.waiting.from) {
		t.ready, t.waiting = t.waiting, trend{}
	}
	if !t.ready.known || weights.Reaches(t.ready.from) {
		return nil
	}
	return &t.ready
}

// hazardOf encloses the share of each mass that is lost from now to next, in a
// step with the given drift. It gives up if that says little about so many more steps.
func hazardOf(now, next []float64, drift interval.Drift, steps float64) (hazard interval.Interval, ok bool) {
	const roughest = 1e-3
	least, most := math.Inf(1), 0.0
	for i, mass := range now {
		if mass == 0 && next[i] == 0 {
			continue
		}
		factor := next[i] / mass
		if factor >= least && factor <= most && mass > window.Underflow {
			continue
		}
		least, most = min(least, factor), max(most, factor)
		if !(mass > window.Underflow && most-least <= roughest*max(1/steps, 1-most)) {
			return hazard, false
		}
	}
	hazard = interval.Sub(interval.Point(1), drift.Cover(interval.Interval{Lo: least, Hi: most}))
	return hazard, least <= most && hazard.Hi < 1 && hazard.Lo*steps > -1
}

// gains encloses what the lanes gain in the whole stage, if it has so many steps
// on average and is sure to have more than from.
func (t *trend) gains(mean float64) (least, most window.Sums, drift interval.Drift) {
	left, steps, drift := decay(mean, t.from, t.hazard)
	least = t.passed.Add(left.Lo, t.step.Ending).Add(steps.Lo, t.step.Passing)
	most = t.passed.Add(left.Hi, t.step.Ending).Add(steps.Hi, t.step.Passing)
	return least, most, drift + window.StayDrift(mean, mean)
}
