package transient

import (
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/frontier"
)

// longestStage is about the most steps of a stage, whose series takes 32 bytes for each.
const longestStage = 1 << 20

// tolerated is how much mass the whole pass may lose.
func (p *pass) tolerated() float64 {
	w, s := p.window, &p.stage
	gained := (s.before.Most.Size() + s.passed.Size()) * max((s.before.Jumps+s.mean(w.Time))/(s.before.Jumps+float64(s.steps())+1), 1)
	due := p.due
	if w.Then != nil {
		due = thenGuess
	}
	return p.tolerance.mass(p.precision, gained, due, max(w.Open().Width(), p.tolerance.floor))
}

// review updates the reading, reports whether it is settled, and else plans the end of the stage if one is due.
func (p *pass) review() (settled bool, err error) {
	w, s := p.window, &p.stage
	if p.run.Stop.Load() {
		_ = p.block(frontier.ErrStopped)
	}
	p.weights.Reset(s.mean(w.Time))
	if err := p.weights.Prepare(p.run.Budget, s.steps()); err != nil {
		return false, err
	}
	settled = p.read()
	if settled {
		return true, nil
	}
	if err := p.run.Poll(); err != nil {
		return false, err
	}
	if settled, err = p.tryFar(); settled || err != nil {
		return settled, err
	}
	if !s.ending() {
		p.planEnd()
	}
	return false, nil
}

// read sets the reading from the series or the trend, and reports whether it is settled.
func (p *pass) read() (settled bool) {
	w, s := p.window, &p.stage
	if w.Then != nil && p.weights.Reaches(s.steps()) { // the series has no worth for the mass that stays
		p.reading = s.after(window.Sums{}, window.Sums{window.Lost: totalMass(s.origin.masses.Data)}, &p.weights)
	} else {
		p.reading = s.reading(&p.weights, totalMass(p.now.Cells()))
	}
	scale := w.Scale()
	value, settled := scale.Settled(p.reading, p.precision)
	if t := s.trends.latest(&p.weights); t != nil && !settled {
		least, most, drift := t.gains(p.weights.Mean())
		reading := s.after(least, most, &p.weights)
		reading.Drift += drift
		if trend, done := scale.Settled(reading, p.precision); trend.Width() < value.Width() {
			p.reading, value, settled = reading, trend, done && (p.precision.Met(trend) || drift.Relative() < p.precision.Epsilon/8)
		}
	}
	p.precision.Tell(interval.Meet(value, p.open))
	return settled
}

// planEnd ends a stage at the problem's time if Then needs the distribution, and
// as soon as it can if the series is long or the clock could be much slower.
func (p *pass) planEnd() {
	w, s := p.window, &p.stage
	tail := p.tail()
	if w.Then != nil && !s.end.planned {
		s.plan(w.Time, tail)
	}
	long := s.steps() >= int(min(longestStage, max(p.run.Budget.Limit()>>10, 1<<10)))
	if !long && (s.steps() < 64 || p.shape.fastest(w) >= s.rate/2) {
		return
	}
	end := s.earliestEnd(tail)
	pays := p.rising() || s.mean(w.Time)-s.mean(end) > 4*(s.mean(end)-float64(s.steps()))
	if pays && (!s.end.planned || end < s.end.time) {
		s.plan(end, tail)
	}
}

// tail is how much of the Poisson distribution the end of a stage may leave out, on each side.
func (p *pass) tail() float64 { return max(p.tolerated()/64, window.Underflow) }
