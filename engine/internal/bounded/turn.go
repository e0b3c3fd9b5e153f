package bounded

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A walk turns to other methods for help: to the unbounded problem, to a leap, and
// to backward sweeps. All of them work in the walk's own region.

// fewDigitsLost is a width that still makes a result, and so is not worth a long detour.
const fewDigitsLost = 1e-9

// seekEventual solves the unbounded problem on a long walk. Its value bounds that
// of any number of steps, which ends the walk when mass circles for ever.
func (w *Walk) seekEventual() error {
	r := w.Region
	if w.step < firstLeap || w.step&(w.step-1) != 0 || w.Steps/4 < w.step || w.knowsEventual ||
		w.Logic != solve.Weighted || !w.monotone() || r.Count[region.Waiting] > 0 {
		return nil
	}
	system := solve.System{Problem: w.Problem.Problem, Region: r}
	var weights store.Array[float64]
	defer system.Free()
	defer weights.Free()
	ids, err := w.distribution(&weights)
	if err == nil {
		precision := interval.Precision{Epsilon: w.precision.Epsilon / 4, Rounding: w.precision.Rounding}
		question := solve.Question{Roots: ids, Weights: weights.Data, Precision: &precision}
		err = system.Solve(&question, false)
		w.eventual = interval.Add(w.known(&w.Problem), w.encloseSum(system.Sum(&question)))
		w.knowsEventual = true
	}
	if errors.Is(err, store.ErrMemory) {
		return nil
	}
	return err
}

// tryLeap returns the value if a leap is due and works, and otherwise errNoLeap.
func (w *Walk) tryLeap() (interval.Interval, error) {
	if !leapDue(&w.Problem, w.Region, w.step) {
		return interval.All, errNoLeap
	}
	// A monotone walk first seeks its eventual value, which may well end it.
	early := w.monotone() && w.Logic == solve.Weighted && w.step == firstLeap
	done := w.step
	if !w.needsLeap() {
		done = int(min(float64(done), w.affordableSweeps()+1))
	}
	settles := !early && done >= firstLeap/4 && worthSettling(&w.Problem, done)
	if !settles && !worthSquaring(w.Region, w.Steps, done) {
		return interval.All, errNoLeap
	}
	return w.backward(done)
}

// needsLeap reports whether the walk has to take every step, and would by then have
// rounded too often for the precision.
func (w *Walk) needsLeap() bool {
	finalDrift := float64(w.drift) / float64(w.step) * float64(w.Steps)
	return !w.monotone() && w.Logic == solve.Weighted && 2*finalDrift > w.precision.Epsilon
}

// affordableSweeps is how many sweeps cost a few times what the walk has so far. That is
// far fewer than its steps if little of the region holds mass at once, as in a mean field.
func (w *Walk) affordableSweeps() float64 {
	nanoseconds := 3*w.work + 50*float64(w.step)
	return 8 * nanoseconds / sweepWork(w.Region)
}

// coarse reports whether a finished walk's own rounding keeps v far wider than backward
// sweeps would: many transitions meet in one state, or a mass has underflowed.
func (w *Walk) coarse(v interval.Interval) bool {
	if w.Logic != solve.Weighted || w.lost > 0 || w.leapt || w.thenWidth > v.Width()/4 {
		return false
	}
	costly := float64(w.Steps) > max(16*w.affordableSweeps(), quickWork/sweepWork(w.Region))
	if costly && v.Width() <= fewDigitsLost*max(v.Least(), 1) {
		return false
	}
	return w.massDrift() > 4*w.sweepsDrift() || w.excess()*max(w.largest, 1)*float64(w.step) > v.Width()/64
}

// backward encloses the value with a Table. If leapAfter is not 0, that only tries a leap.
func (w *Walk) backward(leapAfter int) (interval.Interval, error) {
	t := Table{Problem: w.Problem, Region: w.Region, weights: w.weights, leapAfter: leapAfter, run: w.run}
	var roots store.Array[uint32]
	defer roots.Free()
	defer t.freeValues()
	w.Region.Arrived.Data = w.Region.Arrived.Data[:0]
	err := errors.Join(roots.Resize(w.run.Budget, len(w.weights)), t.cover(len(w.Region.Marks.Data)))
	if err == nil {
		err = w.Region.Enter(w.states, roots.Data)
	}
	if err == nil {
		err = t.solve(roots.Data, w.precision)
	}
	if errors.Is(err, store.ErrMemory) && leapAfter > 0 {
		err = errNoLeap
	}
	if err != nil {
		return interval.All, err
	}
	return t.sum(roots.Data, t.Value), nil
}
