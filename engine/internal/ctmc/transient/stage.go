package transient

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/poisson"
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// A distribution is mass in some states.
type distribution struct {
	ids    store.Array[uint32]
	masses store.Array[float64]
}

func (d *distribution) resize(b *store.Budget, n int) error {
	return errors.Join(d.ids.Resize(b, n), d.masses.Resize(b, n))
}

// totalMass is at least the sum of the masses.
func totalMass(masses []float64) (total float64) {
	for _, mass := range masses {
		total += mass
	}
	return total * (1 + interval.Roundings(len(masses)).Relative())
}

func (d *distribution) free() {
	d.ids.Free()
	d.masses.Free()
}

// A stage is a stretch of time whose steps come at one rate.
//
// It records what the lanes hold after each step. The value at any time of the
// stage is a Poisson mean of that series, so a curve costs no more steps than
// its last point. Only the next stage needs the distribution at a time.
type stage struct {
	// start is the time at which the mass was origin, and the lanes were before.
	start  float64
	origin distribution
	before window.Reading
	rate   float64

	// series[k] is what the lanes gain if there are k steps. passed is what they
	// have gained from the steps so far, and drift the rounding of those.
	series store.Array[window.Sums]
	passed window.Sums
	drift  interval.Drift
	trends trends
	end    ending
	summed partialMean
}

// A partialMean is what the first steps of a series add to its mean, under the Poisson weights with this mean.
type partialMean struct {
	mean  float64
	steps int
	sums  window.Sums
}

// An ending is the plan to end a stage, and the mean of the steps that it has seen.
type ending struct {
	planned bool
	time    float64
	// Steps before first are left out, and so are those that are less likely than tail.
	first   int
	tail    float64
	weights poisson.Weights
	masses  store.Vector
	passed  window.Sums
}

// steps is how many the stage has taken.
func (s *stage) steps() int { return len(s.series.Data) }

// mean is the expected number of steps until a time.
func (s *stage) mean(time float64) float64 { return s.rate * (time - s.start) }

// holds reports whether the stage can answer a problem. Then needs it to end in time.
func (s *stage) holds(p *window.Problem) bool {
	return s.start <= p.Time && !(p.Then != nil && s.end.planned && s.end.time > p.Time)
}

// rewind goes back to the start, with a new rate.
func (s *stage) rewind(rate float64) {
	s.rate, s.series.Data = rate, s.series.Data[:0]
	s.passed, s.drift, s.trends, s.summed = window.Sums{}, 0, trends{}, partialMean{}
	s.end.planned = false
	s.end.masses.Free()
}

// plan makes the stage end at a time. The steps so far must be unlikely by then: see earliestEnd.
func (s *stage) plan(time, tail float64) {
	e := &s.end
	e.planned, e.time, e.tail, e.passed = true, time, tail, window.Sums{}
	e.first = int(min(poisson.Left(s.mean(time), tail), math.MaxInt32*0x1p20))
	e.weights.Reset(s.mean(time))
}

// earliestEnd is the earliest time at which the stage can still be planned to end.
func (s *stage) earliestEnd(tail float64) float64 {
	// After a late start, the last digit of a time may be worth many steps.
	return math.Nextafter(s.start+poisson.MeanAfter(s.steps()+1, tail)/s.rate, math.Inf(1))
}

// ending reports whether the steps have begun to count for the end.
func (s *stage) ending() bool { return s.end.planned && s.steps() >= s.end.first }

// record adds a step from the distribution now, and reports whether the stage is complete.
func (s *stage) record(b *store.Budget, workers int, step window.Step, now []float64, drift interval.Drift) (complete bool, err error) {
	k, e := s.steps(), &s.end
	if s.ending() {
		if err := errors.Join(e.weights.Prepare(b, k+1), e.masses.Resize(b, len(now))); err != nil {
			return false, err
		}
		addScaled(workers, e.masses.Cells(), e.weights.At(k), now)
		e.passed = e.passed.Add(e.weights.At(k), s.passed)
		complete = e.weights.From(k+1) <= e.tail
	}
	if err := s.series.Append(b, s.passed.Add(1, step.Ending)); err != nil {
		return false, err
	}
	s.passed, s.drift = s.passed.Add(1, step.Passing), s.drift+drift
	return complete, nil
}

// finish makes a complete stage into the next one, over the given states.
func (s *stage) finish(b *store.Budget, ids []uint32) error {
	e, started := &s.end, totalMass(s.origin.masses.Data)
	if err := s.origin.resize(b, len(ids)); err != nil {
		return err
	}
	kept := 0
	for position, mass := range e.masses.Cells() {
		if mass > 0 {
			s.origin.ids.Data[kept], s.origin.masses.Data[kept] = ids[position], mass
			kept++
		}
	}
	e.passed[window.Lost] += started * e.weights.From(s.steps())
	if e.first > 0 {
		e.passed[window.Lost] += started * e.tail
	}
	s.before, s.start = s.after(e.passed, e.passed, &e.weights), e.time
	return s.origin.resize(b, kept)
}

// after is the reading for gains in this stage, which rest on the given weights.
func (s *stage) after(least, most window.Sums, weights *poisson.Weights) window.Reading {
	r := s.before.Add(1, window.Reading{Least: least, Most: most})
	r.Drift += s.drift + window.StayDrift(float64(s.steps()), weights.Mean()) + weights.Drift(s.steps()) + interval.Roundings(store.GaugeRoundings)
	r.Jumps += weights.Mean()
	return r
}

// reading is what the series says about the time that the weights are for. So much mass is still moving.
func (s *stage) reading(weights *poisson.Weights, moving float64) window.Reading {
	m := &s.summed
	if m.mean != weights.Mean() {
		*m = partialMean{mean: weights.Mean()}
	}
	for m.steps = max(m.steps, weights.First(s.steps())); m.steps < s.steps() && weights.From(m.steps) > 0; m.steps++ {
		m.sums = m.sums.Add(weights.At(m.steps), s.series.Data[m.steps])
	}
	later := weights.From(s.steps())
	least := m.sums.Add(later, s.passed)
	r := s.after(least, least.Add(later, window.Sums{window.Lost: moving}), weights)
	if steps := float64(s.steps()); window.FewSteps(steps, weights.Mean()) { // however long the time, no path was followed further
		r.Jumps, r.Steps = s.before.Jumps, steps
	}
	return r
}

func (s *stage) free() {
	s.origin.free()
	s.series.Free()
	s.end.weights.Free()
	s.end.masses.Free()
}
