package bounded

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// vanishing is a value that is lost in the underflow of a leap.
const vanishing = 1e-250

// solve computes the values of an explored region.
func (t *Table) solve(roots []uint32, precision *interval.Precision) error {
	if err := t.begin(roots, precision); err != nil {
		return err
	}
	if t.leapAfter > 0 {
		return t.leap(roots, precision, t.leapAfter)
	}
	r := t.Region
	s := sweep{region: r, greatest: t.Logic != solve.Weighted, earned: t.earned.Data}
	for t.steps < t.Steps {
		// Only states that the roots can reach in the steps that come before are needed.
		order, depth := r.Order.Data, t.Steps-t.steps-1
		if depth < len(t.depths.Data) && !t.Everywhere {
			order = order[:t.depths.Data[depth]]
		} else if leapDue(&t.Problem, r, t.steps) {
			err := t.leap(roots, precision, t.steps)
			if !errors.Is(err, errNoLeap) && !errors.Is(err, store.ErrMemory) {
				return err
			}
		}
		s.now, s.next, s.open = t.now.Data, t.next.Data, interval.Hull(t.open(t.steps), t.open(t.steps+1))
		changed, err := s.over(order)
		if err != nil {
			return err
		}
		t.now, t.next = t.next, t.now
		t.steps++
		t.run.NoteRounding(interval.Drift(t.steps) * interval.MeanDrift(r.Fanout()))
		if t.steps == 1 {
			t.fixEnds(t.next.Data)
		} else if !changed {
			t.steps = t.Steps // an exact fixed point: later sweeps would repeat this one
		}
	}
	return nil
}

// leap goes to the last step at once, or returns errNoLeap and changes nothing.
func (t *Table) leap(roots []uint32, precision *interval.Precision, done int) error {
	l := leap{Problem: &t.Problem, region: t.Region, start: t.now.Data, earned: t.earned.Data, k: t.Steps - t.steps}
	defer l.free()
	if t.Earn != nil { // rewards are summed from the first step
		for _, id := range t.Region.Order.Data {
			t.next.Data[id] = interval.Interval{}
		}
		l.start, l.k = t.next.Data, t.Steps
	}
	if t.Everywhere {
		roots = t.Region.Order.Data
	}
	good := func(v interval.Interval) bool {
		return precision.Met(v) || v.Width() <= t.run.Rounding*v.Least() || v.Most() < vanishing
	}
	l.enough = func(values []interval.Interval) bool {
		if t.weights != nil {
			return good(t.sum(roots, func(id uint32) interval.Interval { return values[id] }))
		}
		for _, id := range roots {
			if !good(values[id]) {
				return false
			}
		}
		return true
	}
	if err := l.try(done); err != nil {
		return err
	}
	copy(t.now.Data, l.values.Data)
	t.steps = t.Steps
	return nil
}

// sum encloses the weighted sum of the roots' values, or for a qualitative question the greatest.
func (t *Table) sum(roots []uint32, value func(id uint32) interval.Interval) (sum interval.Interval) {
	for i, id := range roots {
		if t.Logic == solve.Weighted {
			sum = interval.Add(sum, value(id).Scale(t.weights[i]))
		} else {
			sum = interval.Max(sum, value(id))
		}
	}
	return sum
}
