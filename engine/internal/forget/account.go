package forget

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/forget/flow"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// restBatch is how many states wait for Problem.Rest before it is asked.
const restBatch = 4096

// An account holds the value of the mass that has stopped moving.
type account struct {
	*Problem
	budget *store.Budget
	// settled is the value of the paths that have ended, and of the rewards on the
	// way. dropped is that of the mass that was given up.
	settled, dropped interval.Interval
	// certain says that some path has decided the value whatever the others do: settled is all of it.
	certain bool

	// These collect the figures of one layer, since arithmetic on intervals is slow.
	gains, losses, lost flow.Amount

	// The states that wait for Rest, and their mass.
	keys   store.Array[uint64]
	masses store.Array[flow.Amount]
}

// end books mass that is worth so much.
func (a *account) end(mass flow.Amount, worth interval.Interval) {
	switch {
	case mass.Hi == 0 || a.certain || worth == interval.False:
	case a.qualitative() && worth == interval.True, math.IsInf(worth.Lo, 1) && (a.Rest == nil || a.Open.Lo >= 0):
		a.settled, a.certain = worth, true
	case math.IsInf(worth.Least(), 0): // however little the mass is
		a.settled = interval.Add(a.settled, worth)
	case a.qualitative():
		a.settled = interval.Max(a.settled, worth)
	default:
		a.settled = interval.Add(a.settled, worth.Times(mass.Bounds()))
	}
}

// stay books mass that will not leave its closed class, or has taken its last step.
func (a *account) stay(state []uint64, mass flow.Amount) error {
	if a.Rest == nil {
		a.end(mass, interval.Point(a.Never))
		return nil
	}
	err := a.keys.Append(a.budget, state...)
	if err == nil {
		err = a.masses.Append(a.budget, mass)
	}
	if err != nil {
		a.keys.Data = a.keys.Data[:0]
		a.lost = a.lost.Plus(sum(a.masses.Data), 1).Plus(mass, 1)
		a.masses.Data = a.masses.Data[:0]
	}
	return err
}

// earn books the reward of a state that is left so many times.
func (a *account) earn(state []uint64, times flow.Amount) error {
	reward, err := a.Earn(state)
	times, size := flow.Amount(times.Bounds()), math.Abs(reward)
	if size < store.Underflow && size > 0 {
		times.Lo, size = 0, 2*store.Underflow
	}
	if reward > 0 {
		a.gains = a.gains.Plus(times, size)
	} else if reward < 0 {
		a.losses = a.losses.Plus(times, size)
	}
	return err
}

// closeLayer books what a layer has collected. drift is that of its rewards.
func (a *account) closeLayer(step int, drift interval.Drift) {
	if a.gains.Hi+a.losses.Hi > 0 && !a.certain {
		a.settled = interval.Add(a.settled, interval.Sub(drift.Cover(a.gains.Bounds()), drift.Cover(a.losses.Bounds())))
	}
	if a.lost.Hi > 0 {
		a.dropped = interval.Add(a.dropped, a.open(step).Times(a.lost.Bounds()))
	}
	a.gains, a.losses, a.lost = flow.Amount{}, flow.Amount{}, flow.Amount{}
}

// askRest books the states that wait for Rest.
func (a *account) askRest() error {
	masses := a.masses.Data
	if len(masses) == 0 {
		return nil
	}
	if a.RestAtOnce {
		return a.askRestAtOnce()
	}
	var values store.Array[interval.Interval]
	defer values.Free()
	if err := values.Resize(a.budget, len(masses)); err != nil {
		return err
	}
	if err := a.Rest(a.keys.Data, nil, values.Data); err != nil {
		return err
	}
	for i, value := range values.Data {
		a.end(masses[i], value)
	}
	a.keys.Data, a.masses.Data = a.keys.Data[:0], masses[:0]
	return nil
}

// askRestAtOnce weighs the states by the upper ends of their masses. The sum is
// then too large by at most their relative width, or for the lightest, their mass.
func (a *account) askRestAtOnce() error {
	var weights store.Array[float64]
	defer weights.Free()
	if err := weights.Resize(a.budget, len(a.masses.Data)); err != nil {
		return err
	}
	share, light := 1.0, flow.Amount{}
	for i, mass := range a.masses.Data {
		weights.Data[i] = mass.Hi
		if mass.Lo >= max(flow.Least, mass.Hi*(1-1e-6)) {
			share = min(share, mass.Lo/mass.Hi)
		} else {
			light = light.Plus(mass, 1)
		}
	}
	var out [1]interval.Interval
	if err := a.Rest(a.keys.Data, weights.Data, out[:]); err != nil {
		return err
	}
	if !a.qualitative() {
		least := interval.Sub(out[0], interval.Point(light.Hi)).Scale(math.Nextafter(share, 0))
		out[0].Lo = max(least.Lo, 0)
	}
	a.end(flow.Amount{Lo: 1, Hi: 1}, out[0])
	a.keys.Data, a.masses.Data = a.keys.Data[:0], a.masses.Data[:0]
	return nil
}

// value encloses the whole, if so much mass is still moving at a step.
func (a *account) value(moving flow.Amount, step int) interval.Interval {
	if a.certain {
		return a.settled
	}
	open := interval.Add(moving.Bounds(), sum(a.masses.Data).Bounds())
	if a.qualitative() {
		return interval.Interval{Hi: interval.Truth(open.Hi+a.dropped.Hi+a.settled.Hi > 0).Hi}
	}
	value := interval.Add(a.settled, a.dropped)
	if open.Hi > 0 {
		value = interval.Add(value, a.open(step).Times(open))
	}
	return value
}

func sum(masses []flow.Amount) (total flow.Amount) {
	for _, mass := range masses {
		if mass.Hi > 0 {
			total = total.Plus(mass, 1)
		}
	}
	return total
}

func (a *account) free() {
	a.keys.Free()
	a.masses.Free()
}
