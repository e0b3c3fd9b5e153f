package bounded

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// An envelope encloses the values of any number of later steps, from the graph alone.
//
// A mean lies between the least and the greatest of its terms. So sweeps that take those
// in its place enclose the true ones, and once a chain has mixed they lose little. They
// only copy numbers, so they soon repeat, with the period of the chain, and the
// repetitions can be skipped.
type envelope struct {
	region *region.Region
	// greatest takes the greatest lower bound too, as a qualitative question does.
	greatest bool
	// patience is the most sweeps that are spent on finding the period.
	patience int

	next, seen store.Array[interval.Interval]
}

func (e *envelope) free() {
	e.next.Free()
	e.seen.Free()
}

// advance gives values k more steps to go. If sums is not nil, the values before
// each of those steps are added to it.
func (e *envelope) advance(values []interval.Interval, k int, sums []interval.Interval) error {
	budget := e.region.Run.Budget
	if err := errors.Join(e.next.Resize(budget, len(values)), e.seen.Resize(budget, len(values))); err != nil {
		return err
	}
	// Brent's method: the values are compared with those after the last power of two.
	copy(e.seen.Data, values)
	done, period := 0, 0
	for saved := 0; period == 0 && done < k; {
		if done == e.patience {
			return errNoLeap
		}
		if err := e.sweep(values, sums, interval.Point(1)); err != nil {
			return err
		}
		done++
		if slices.Equal(values, e.seen.Data) {
			period = done - saved
		} else if done&(done-1) == 0 {
			copy(e.seen.Data, values)
			saved = done
		}
	}
	if done == k {
		return nil
	}
	for i := range period + (k-done)%period {
		times := interval.Point(1)
		if i < period {
			times = count((k - done) / period)
		}
		if err := e.sweep(values, sums, times); err != nil {
			return err
		}
	}
	return nil
}

// sweep adds values so many times to sums, and then takes one step.
func (e *envelope) sweep(values, sums []interval.Interval, times interval.Interval) error {
	r := e.region
	rows, order, next := r.Rows(), r.Order.Data, e.next.Data
	err := parallel.For(r.Run.Workers, len(order), sweepChunk/r.Fanout()+1, func(_, first, last int) error {
		for _, id := range order[first:last] {
			if sums != nil {
				sums[id] = interval.Add(sums[id], values[id].Times(times))
			}
			from, to := rows.Span(id)
			v := values[rows.Targets[from]]
			for _, target := range rows.Targets[from+1 : to] {
				if e.greatest {
					v = interval.Max(v, values[target])
				} else {
					v = interval.Hull(v, values[target])
				}
			}
			next[id] = v
		}
		return r.Run.Poll()
	})
	for _, id := range order {
		values[id] = next[id]
	}
	return err
}
