package unbounded

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// maxPasses is the most passes that a survey may expect to need.
const maxPasses = 24

// A tally sums the mass in the states of each mark.
type tally [region.Marks]float64

// moving is the mass that another pass would move on.
func (t *tally) moving() float64 { return t[region.Inner] }

// stuck is the mass in states whose value is open.
func (t *tally) stuck() float64 { return t[region.Unseen] + t[region.Unknown] + t[region.Waiting] }

// guidable reports whether the gap between the bounds is in proportion to the stuck mass.
func (q *inquiry) guidable() bool {
	return q.Logic == solve.Weighted && !q.Accumulates() && q.Open.Width() < math.Inf(1)
}

// bounds encloses the weighted value, if the moving mass comes to be worth so much.
func (q *inquiry) bounds(moving interval.Interval) interval.Interval {
	t := &q.tally
	settled := interval.Point(t[region.Yes]*q.Yes + t[region.No]*q.No)
	return mass.Unrounded(interval.Add(interval.Add(settled, q.Open.Scale(t.stuck())), moving.Scale(t.moving())))
}

// seed puts the mass on the roots: by weight, or evenly on those that are unanswered.
func (q *inquiry) seed() error {
	clear(q.masses.Data)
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
	trap := store.Sinks
	if q.Closed == solve.Constant {
		if trap = store.No; q.Never == q.Yes {
			trap = store.Yes
		}
	}
	_ = mass.Push(q.Region, &q.masses, states, wide, trap, crossed, level)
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
	const chunk = 1 << 16
	marks := q.Region.Marks.Data
	parts := make([]tally, q.Region.Len()/chunk+1) // summed in order, so that workers do not change the result
	parallel.Each(q.run.Workers, q.Region.Len(), chunk, func(_, from, to int) {
		var t tally
		for id := from; id < to; id++ {
			if q.masses.Data[id] != 0 {
				t[marks[id]] += q.masses.At(uint32(id))
			}
		}
		parts[from/chunk] = t
	})
	q.tally = tally{}
	for _, part := range parts {
		for mark, sum := range part {
			q.tally[mark] += sum
		}
	}
	q.run.Compounds(q.Region.Size())
	if q.Weights != nil {
		q.improve(q.bounds(q.Open))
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
		if q.pass(); enough() {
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
	return q.survey(func() bool { return q.met() || q.tally.moving() <= q.tally.stuck()/4096 })
}
