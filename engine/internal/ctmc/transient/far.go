package transient

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// firstFar is the step at which a walk first looks for a way to skip the rest.
	firstFar = 1 << 10
	// farShare is how many times the steps so far must remain for that.
	farShare = 32
	// beyondTrend is the number of steps at which rounding begins to spoil a trend.
	beyondTrend = 1e7
)

// tryFar solves the rest of a long stage backward on the window, with about as much
// work as the walk has had, and reports whether that has settled the reading.
// A leap or an asymptote does not care how far the end is.
func (p *pass) tryFar() (settled bool, err error) {
	w, s := p.window, &p.stage
	mean, time := s.mean(w.Time), w.Time-s.start
	again := p.far.reading != nil && p.farFrom == 0 && w.Time > s.start
	if !again && (s.steps() < max(p.farFrom, firstFar) || mean < farShare*float64(s.steps()) && !p.curveLeaps(time)) {
		return false, nil
	}
	p.farFrom = 2 * max(s.steps(), firstFar)
	if slices.ContainsFunc(s.origin.ids.Data, func(id uint32) bool { return w.Position(id) < 0 }) {
		// The mass has moved on, so the next stage is a better place to start from.
		if !s.ending() && (p.rising() || s.earliestEnd(p.tail()) < w.Time) {
			s.plan(s.earliestEnd(p.tail()), p.tail())
		}
		return false, nil
	}
	work := 4*float64(max(p.shape.steps, firstFar))*p.stepper.Work() + p.farSpent
	for again || mean >= beyondTrend || w.Then != nil || p.far.leap.work(w, time) <= work {
		again = false
		var reading window.Reading
		scale := w.Scale()
		settled, err := p.far.solve(w, time, work, p.precision, func() bool {
			scale, reading = w.Scale(), p.farReading()
			_, settled := scale.Settled(reading, p.precision)
			return settled
		})
		if errors.Is(err, store.ErrMemory) {
			p.far.free()
			return false, nil
		}
		if p.far.reading == nil {
			return false, err
		}
		value := scale.Value(reading)
		if value.Width() < scale.Value(p.reading).Width() {
			p.reading = reading
		}
		leaks := reading.Least[window.Lost]-s.before.Most[window.Lost] > p.tolerated()
		if err != nil || !settled || !leaks || p.blocked != nil || p.precision.Met(value) {
			if settled {
				p.farFrom, p.farSpent = 0, work
			}
			return settled, err
		}
		if err := p.widenAll(); err != nil {
			return false, err
		}
	}
	return false, nil
}

// curveLeaps reports whether a curve has taken steps for as long as a leap takes, and
// its further points would be quicker by leaps. None of them is far from the one before.
func (p *pass) curveLeaps(time float64) bool {
	w, stepWork := p.window, p.stepper.Work()
	return p.rising() && p.far.leap.work(w, time) <= stepWork*float64(p.shape.steps) &&
		furtherLeapWork(w, time) <= stepWork*p.stage.rate*p.stride
}

// farReading weighs what is known of each state of the stage's origin.
func (p *pass) farReading() window.Reading {
	s := &p.stage
	total, last := s.before, window.Reading{}
	for i, id := range s.origin.ids.Data {
		last = p.far.reading(p.window.Position(id))
		total = total.Add(s.origin.masses.Data[i], last)
	}
	total.Drift += last.Drift + interval.Roundings(len(s.origin.ids.Data)+1)
	total.Jumps += last.Jumps
	return total
}

// widenAll adds all states next to the window, and more. The steps so far do not
// show where the mass will be.
func (p *pass) widenAll() error {
	if err := p.window.Measure(); err != nil {
		return p.block(err)
	}
	ones := p.next.Cells()
	for i := range ones {
		ones[i] = 1
	}
	return p.grow(ones, window.Wish{Quota: p.window.Len() / 2})
}
