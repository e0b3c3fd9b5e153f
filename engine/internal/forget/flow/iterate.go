package flow

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// lazy is the share of its mass that a state keeps in a pass, so that no cycle is periodic.
const lazy = 0.25

// An iteration moves the mass around a component. If a pass scales the mass of every
// state by a factor in some range, so does every later pass, and so the flow that
// is still to come lies between two geometric series.
type iteration struct{ states store.Array[moving] }

type moving struct {
	// now and next are the mass before and after a pass.
	now, next Amount
	// past is the flow of earlier passes, and last that of this one.
	past, last Amount
	// total sums the weights of the row, with this relative error in a share of it.
	total, relative float64
}

// solve reports false if that takes more than so many passes.
func (it *iteration) solve(c *Component, passes int) (done bool, err error) {
	if err := it.states.Resize(c.Run.Budget, len(c.States.Data)); err != nil {
		return false, err
	}
	for i, state := range c.States.Data {
		m := moving{next: state.Amount, total: state.Exit, relative: (2*c.Drift + interval.Roundings(state.Terms+1)).Relative()}
		for _, edge := range c.edgesOf(i) {
			m.total += edge.Weight
		}
		it.states.Data[i] = m
	}
	for pass := 1; pass <= passes && c.Run.Poll() == nil; pass++ {
		it.pass(c)
		if series, bounded := it.series(); bounded && it.narrow(series, c.Tolerance*float64(pass)) {
			for i, m := range it.states.Data {
				c.States.Data[i].Amount = m.past.Plus(Amount(m.last.Bounds().Times(series)), 1)
			}
			return true, nil
		}
	}
	return false, c.Run.Poll()
}

func (it *iteration) pass(c *Component) {
	states := it.states.Data
	for i := range states {
		m := &states[i]
		m.now, m.next, m.past = Amount(m.next.Bounds()), Amount{}, m.past.Plus(m.last, 1)
	}
	for i := range states {
		m := &states[i]
		if m.now.Hi == 0 {
			continue
		}
		m.next = m.next.Plus(m.now, lazy)
		m.last = m.now.Over(m.total/(1-lazy), m.relative)
		for _, edge := range c.edgesOf(i) {
			to := &states[edge.To]
			to.next = to.next.Plus(m.last, edge.Weight)
		}
	}
}

// series encloses the flow of the last pass and all later ones, as a multiple of the former.
func (it *iteration) series() (sum interval.Interval, bounded bool) {
	least, greatest := math.Inf(1), 0.0
	for i := range it.states.Data {
		m := &it.states.Data[i]
		if m.next.Hi >= m.now.Hi {
			return sum, false
		}
		greatest = max(greatest, m.next.Hi/m.now.Hi)
		if m.now.Lo > 0 {
			least = min(least, m.next.Bounds().Lo/m.now.Lo)
		}
	}
	factors := interval.Rounding.Cover(interval.Interval{Lo: min(least, greatest), Hi: greatest})
	return interval.Div(interval.True, interval.Sub(interval.True, factors)), factors.Hi < 1
}

// narrow reports whether the series leaves every flow within a relative tolerance.
func (it *iteration) narrow(series interval.Interval, tolerance float64) bool {
	for i := range it.states.Data {
		m := &it.states.Data[i]
		if m.last.Hi*(series.Hi-series.Lo) > tolerance*(m.past.Hi+m.last.Hi*series.Hi) {
			return false
		}
	}
	return true
}
