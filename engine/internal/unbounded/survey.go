package unbounded

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// maxPasses is the most passes that a survey may expect to need.
	maxPasses = 24
	// tallyChunk is how many states are summed at once. There are no more chunks than that.
	tallyChunk = 1 << 16
)

// A tally sums the mass in the states of each mark.
type tally [region.Marks]float64

// moving is the mass that another pass would move on.
func (t *tally) moving() float64 { return t[region.Inner] }

// open is the mass in states whose value is open.
func (t *tally) open() float64 { return t[region.Unseen] + t[region.Unknown] + t[region.Waiting] }

// guidable reports whether the gap between the bounds is in proportion to the open mass.
func (q *inquiry) guidable() bool {
	return q.Logic == solve.Weighted && !q.Accumulates() && q.Open.Width() < math.Inf(1)
}

// estimate is the weighted value without rounding, if the moving mass comes to be worth so much.
func (q *inquiry) estimate(moving interval.Interval) interval.Interval {
	return q.tally.worth(q.Yes, q.No, q.Open, moving)
}

// worth adds up the mass by what it is worth in each kind of state.
func (t *tally) worth(yes, no float64, open, moving interval.Interval) interval.Interval {
	sum := interval.Add(interval.Point(yes).Scale(t[region.Yes]), interval.Point(no).Scale(t[region.No]))
	return interval.Add(sum, interval.Add(open.Scale(t.open()), moving.Scale(t.moving())))
}

// bounds encloses the weighted value. The mass tells nothing about one that is no probability.
func (q *inquiry) bounds() interval.Interval {
	if q.Open != interval.Unit {
		return q.best
	}
	rows, sums := q.Region.Rows(), interval.Roundings(min(q.Region.Len(), 2*tallyChunk)+len(q.Roots)+4)
	value := q.masses.Enclose(q.estimate(q.Open), sums, &rows)
	complement := q.masses.Enclose(q.tally.worth(1-q.Yes, 1-q.No, q.Open, q.Open), sums, &rows)
	return interval.Meet(value, interval.Sub(q.total, complement))
}

// seed puts the mass on the roots: by weight, or evenly on those that are unanswered.
func (q *inquiry) seed() error {
	clear(q.masses.Data)
	q.masses.Reset()
	if err := q.masses.Resize(q.run.Budget, len(q.Region.Marks.Data)); err != nil {
		return err
	}
	for i, id := range q.Roots {
		if q.Weights != nil {
			q.masses.Add(id, q.Weights[i])
		} else if !q.Precision.Met(q.Value(id)) {
			q.masses.Add(id, 1)
		}
	}
	return nil
}

// push moves the mass of states on. A limit leaves some of it behind, which is harmless.
func (q *inquiry) push(states []uint32, wide bool, crossed *region.List, level float64) {
	switch {
	case q.Closed != solve.Constant:
		q.masses.Trap = store.Sinks
	case q.Never == q.Yes:
		q.masses.Trap = store.Yes
	default:
		q.masses.Trap = store.No
	}
	_ = q.masses.Push(q.Region, states, wide, crossed, level)
}

// pass pushes the mass through all Inner states, in the order of their expansion.
func (q *inquiry) pass() {
	order, done := q.Region.Order.Data, 0
	for _, level := range q.Region.Wide {
		if q.run.Poll() != nil {
			break
		}
		q.push(order[done:level.From], false, nil, 0)
		q.push(order[level.From:level.To], true, nil, 0)
		done = level.To
	}
	q.push(order[done:], false, nil, 0)
	q.surveyed = len(order)
	q.count()
}

func (q *inquiry) count() {
	marks := q.Region.Marks.Data
	parts := make([]tally, q.Region.Len()/tallyChunk+1) // summed in order, so that workers do not change the result
	parallel.Each(q.run.Workers, q.Region.Len(), tallyChunk, func(_, from, to int) {
		var t tally
		for id := from; id < to; id++ {
			if q.masses.Data[id] != 0 {
				t[marks[id]] += q.masses.At(uint32(id))
			}
		}
		parts[from/tallyChunk] = t
	})
	q.tally = tally{}
	for _, part := range parts {
		for mark, sum := range part {
			q.tally[mark] += sum
		}
	}
	if q.Weights != nil {
		q.improve(q.bounds())
	}
}

// survey makes passes until enough reports true, and then returns true.
// It returns false if the mass moves too slowly for that, or not at all.
func (q *inquiry) survey(enough func() bool) bool {
	defer q.run.Enter(q.run.Enter(run.Guide))
	if q.masses.Data == nil && q.seed() != nil {
		return false
	}
	for passes, before := 1, math.Inf(1); q.run.Poll() == nil; passes++ {
		q.pass()
		if enough() {
			return true
		}
		moving := q.tally.moving()
		if moving == 0 || passes == maxPasses || passes > 2 && moving > before*0.6 {
			break
		}
		before = moving
	}
	return false
}

func always() bool { return true }

// drain moves the mass until what is left hardly widens the bounds.
func (q *inquiry) drain() bool {
	return q.survey(func() bool { return q.met() || q.tally.moving() <= q.tally.open()/4096 })
}
