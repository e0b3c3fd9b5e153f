package mdp

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
)

// underflow is the size below which nothing can narrow bounds further.
const underflow = 0x1p-990

// A question says which values matter and how precisely, and holds their bounds so far.
type question struct {
	problem *bellman.Problem
	// open encloses the value of any state.
	open  interval.Interval
	roots []uint32
	// If weights is nil each root must meet the precision, and otherwise their weighted sum.
	weights   []float64
	precision *interval.Precision
	// final says that nothing else will need the region, and strategy that picks are wanted.
	final, strategy bool
	// out holds the bounds of each root, or of the sum.
	out []interval.Interval
}

// reset forgets the bounds so far.
func (q *question) reset() {
	for i := range q.out {
		q.out[i] = q.open
	}
	if q.weights != nil {
		q.out[0] = q.sum(len(q.weights), func(int) interval.Interval { return q.open })
	}
}

// record narrows the bounds.
func (q *question) record(value func(id uint32) interval.Interval) {
	if q.weights != nil {
		q.out[0] = interval.Meet(q.out[0], q.sum(len(q.roots), func(i int) interval.Interval { return value(q.roots[i]) }))
	} else {
		for i, id := range q.roots {
			q.out[i] = interval.Meet(q.out[i], value(id))
		}
	}
	if q.weights != nil || len(q.out) == 1 {
		q.precision.Tell(q.out[0])
	}
}

func (q *question) sum(n int, value func(i int) interval.Interval) (sum interval.Interval) {
	for i := range n {
		if q.problem.Qualitative() {
			sum = interval.Max(sum, value(i))
		} else {
			sum = interval.Add(sum, value(i).Scale(q.weights[i]))
		}
	}
	return sum
}

func (q *question) answered() bool {
	for _, v := range q.out {
		if !v.IsPoint() && !q.precision.Met(v) && v.Most() > underflow {
			return false
		}
	}
	return true
}

// gap sums the widths that are too large, and relativeGap is the largest of them against its value.
func (q *question) gap() (gap float64) {
	for _, v := range q.out {
		if !q.precision.Met(v) {
			gap += v.Width()
		}
	}
	return gap
}

func (q *question) relativeGap() (widest float64) {
	for _, v := range q.out {
		if !v.IsPoint() && !q.precision.Met(v) {
			widest = max(widest, min(v.Width()/v.Most(), 1))
		}
	}
	return widest
}

// canClose reports whether the question can be answered while states are open. A
// maximum without an upper bound can be only if it is infinite or passes a threshold.
func (q *question) canClose() bool {
	return q.problem.Hope(q.open) < math.Inf(1) || q.precision.Decides
}
