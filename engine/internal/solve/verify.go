package solve

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/power"
	"github.com/flyfast-mc/flyfast/store"
)

// mostRefinements is how often a guess is corrected before it counts as no better.
const mostRefinements = 12

// byElimination, in place of a number of sweeps, has a verifier correct its guesses by elimination.
const byElimination = 0

// A verifier solves a component that sweeps cannot: it guesses, and proves bounds
// from what the guess misses the equations by.
//
// For any h, the residual of a state is its gain plus the mean of h(next) - h(state).
// In a closed component the differences cancel in the long run, so the mean gain lies
// between the least and the greatest residual. Elsewhere the values differ from h by the
// residuals that paths collect, which any y with a residual of its own below 0 bounds.
//
// The parts of a chain that nearly falls apart have very different h. So h has twice
// the digits of a float64, and only its differences meet the probabilities.
type verifier struct {
	krylov
	end
	// eliminating corrects guesses by elimination in place of the krylov.
	eliminating bool
	// guess and margin are h and y, by state. They are 0 outside the component.
	guess, margin store.Array[power.Number]
	// gains and misses are the right-hand sides of those two, by position.
	gains, misses store.Array[float64]
	// residuals encloses those of the last vector that was measured, by position.
	residuals store.Array[interval.Interval]
}

// verify tries to solve for one end of the gains within so many sweeps, and returns
// the relative error that it has reached. It records whatever it has proved.
func verify(s *schedule, which end, sweeps int) (relative float64, err error) {
	v := verifier{krylov: krylov{schedule: s, sweeps: sweeps}, end: which, eliminating: sweeps == byElimination}
	defer v.free()
	budget, members := s.run.Budget, len(s.order.Data)
	err = errors.Join(v.prepare(), v.guess.Resize(budget, s.Region.Len()), v.gains.Resize(budget, members), v.residuals.Resize(budget, members))
	if !s.c.closed {
		err = errors.Join(err, v.margin.Resize(budget, s.Region.Len()), v.misses.Resize(budget, members))
	}
	relative = math.Inf(1)
	if err != nil {
		return relative, err
	}
	for at, id := range s.order.Data {
		gain, _ := s.source(id)
		v.gains.Data[at] = which.of(gain)
	}
	v.measure(v.guess.Data, v.gains.Data)
	for round := 0; round < mostRefinements && relative > max(s.precision, 0x1p-42) && err == nil; round++ {
		before := relative
		if err = v.correct(v.guess.Data, v.gains.Data); err != nil {
			break
		}
		if s.c.closed {
			relative = min(relative, v.proveMean())
		} else if round > 0 {
			var reached float64
			reached, err = v.proveValues()
			relative = min(relative, reached)
		}
		if relative < atRounding && relative > before/2 {
			break
		}
	}
	return relative, err
}

func (v *verifier) free() {
	v.krylov.free()
	v.guess.Free()
	v.margin.Free()
	v.gains.Free()
	v.misses.Free()
	v.residuals.Free()
}

// measure encloses the residuals of a vector in the true chain, and hands them to the krylov.
func (v *verifier) measure(vector []power.Number, gains []float64) {
	v.eachMember(func(_, first, last int) {
		for at := first; at < last; at++ {
			id := v.order.Data[at]
			own, sum, size := vector[id], gains[at], gains[at]
			from, to := v.rows.Exits(id)
			for i := from; i < to; i++ {
				next := vector[v.rows.Targets[i]]
				high, low := next.Hi-own.Hi, next.Lo-own.Lo
				sum += v.rows.Prob(i) * (high + low)
				size += v.rows.Prob(i) * (math.Abs(high) + math.Abs(low))
			}
			drift := v.stepDrift() + interval.Roundings(2*(to-from)+6)
			v.residuals.Data[at] = drift.CoverSigned(interval.Point(sum), interval.Point(size+interval.Tiny))
			v.residual.Data[at] = sum
		}
	})
}

// correct improves the vector that was measured last, and measures it again.
func (v *verifier) correct(vector []power.Number, gains []float64) error {
	solve := v.solve
	if v.eliminating {
		solve = func() error { return correctDirectly(v.schedule, v.residual.Data, v.correction.Data) }
	}
	if err := solve(); err != nil {
		return err
	}
	for at, id := range v.order.Data {
		vector[id] = vector[id].Add(power.Number{Hi: v.correction.Data[at]})
	}
	v.measure(vector, gains)
	return nil
}

// proveMean records the bounds that the residuals give a closed component.
//
// Where a state gains far more than the mean, its residual is a difference with few
// digits. But the gains have the same mean as the residuals, so a little of them can
// be added or taken off, and such a state then bounds nothing.
func (v *verifier) proveMean() (relative float64) {
	share := max(v.precision/8, 0x1p-44)
	mean := nothing
	for at, residual := range v.residuals.Data {
		some := share * v.gains.Data[at]
		mean = interval.Interval{Lo: min(mean.Lo, residual.Lo+some), Hi: max(mean.Hi, residual.Hi-some)}
	}
	if !(mean.Lo > 0 && mean.Hi > 0) {
		return math.Inf(1)
	}
	mean = (interval.Beyond(share) + interval.Roundings(4)).Cover(mean)
	v.recordMean(v.withOtherEnd(mean))
	v.tell()
	return mean.Width() / mean.Lo
}

// proveValues looks for a margin around the guess, and records the bounds if it finds one.
func (v *verifier) proveValues() (relative float64, err error) {
	// The margin aims at twice the misses, so that it may itself be off by once as much.
	largest := 0.0
	for _, residual := range v.residuals.Data {
		largest = max(largest, residual.Most())
	}
	for at, residual := range v.residuals.Data {
		v.misses.Data[at] = 2*residual.Most() + 0x1p-44*largest
	}
	defer v.measure(v.guess.Data, v.gains.Data)
	clear(v.margin.Data)
	v.measure(v.margin.Data, v.misses.Data)
	for range 4 {
		if err := v.correct(v.margin.Data, v.misses.Data); err != nil {
			return math.Inf(1), err
		}
		holds := true
		for at, residual := range v.residuals.Data {
			holds = holds && residual.Hi <= v.misses.Data[at]/4
		}
		if holds {
			return v.recordValues(), nil
		}
	}
	return math.Inf(1), nil
}

func (v *verifier) recordValues() (relative float64) {
	for _, id := range v.order.Data {
		guess, margin := v.guess.Data[id].Hi, math.Abs(v.margin.Data[id].Hi)
		value := interval.Add(interval.Rounding.Cover(interval.Point(guess)), interval.Interval{Lo: -margin, Hi: margin})
		value = interval.Max(value, interval.Interval{})
		relative = max(relative, value.Width()/value.Lo)
		v.record(id, v.withOtherEnd(value))
	}
	v.tell()
	return relative
}
