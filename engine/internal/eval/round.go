package eval

import (
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// Each round that the precision alone has left undecided refines it by so much.
	epsilonShrink = 4096
	finestEpsilon = 1e-15
)

// A round is one attempt at a formula. It knows how precisely operands are
// computed, and so when two numbers must count as equal.
type round struct {
	call     *query.Call
	epsilon  float64
	absolute bool
	// last says that there is no finer epsilon.
	last bool
}

// A request says how a value is wanted.
type request struct {
	precision interval.Precision
	// decisive says that a jump depends on the value, as in a comparison, so that
	// its bounds must allow for rounding.
	decisive bool
}

// request is how operands are wanted in this round.
func (r *round) request() request {
	return request{precision: interval.Precision{Epsilon: r.epsilon, Absolute: r.absolute, Rounding: &r.call.Rounding}}
}

// refine makes the next round more precise.
func (r *round) refine() {
	r.epsilon /= epsilonShrink
	r.last = r.epsilon <= finestEpsilon
}

// limited reports whether a limit has cut something short.
func (r *round) limited() bool {
	return r.call.Stop.Load() || r.call.ShortOfMemory || r.call.Throttled
}

// atLimit reports whether floating point, and nothing else, keeps v from being narrower.
func (r *round) atLimit(v interval.Interval) bool {
	return v.Width() <= 8*r.call.Rounding*v.Least() && v.Width() < math.Inf(1) ||
		r.last && !r.limited() && v.Width() < 1e-6*max(v.Least(), 1)
}

// compare decides a comparison if the bounds allow it. Numbers that cannot be
// told apart count as equal.
func (r *round) compare(op pctl.Op, a, b interval.Interval) interval.Interval {
	if a.IsNaN() || b.IsNaN() {
		return interval.Truth(op == pctl.NotEqual)
	}
	less, equal, greater := a.Lo < b.Hi, a.Lo <= b.Hi && b.Lo <= a.Hi, a.Hi > b.Lo
	if equal && (less || greater) && r.atLimit(a) && r.atLimit(b) {
		less, greater = false, false
		r.call.Warn(fmt.Sprintf("a value is too close to %.12g for floating point to tell them apart; it counts as equal", tieValue(a, b)))
	}
	wantLess := op == pctl.Less || op == pctl.LessEq || op == pctl.NotEqual
	wantEqual := op == pctl.Equal || op == pctl.LessEq || op == pctl.GreaterEq
	wantGreater := op == pctl.Greater || op == pctl.GreaterEq || op == pctl.NotEqual
	may := less && wantLess || equal && wantEqual || greater && wantGreater
	mayNot := less && !wantLess || equal && !wantEqual || greater && !wantGreater
	return interval.Interval{Lo: interval.Truth(!mayNot).Lo, Hi: interval.Truth(may).Lo}
}

func tieValue(a, b interval.Interval) float64 {
	if a.IsPoint() {
		return a.Lo
	}
	return b.Mid()
}

// roundTie rounds a number that lies on the step between two whole ones.
func (r *round) roundTie(op pctl.Op, between interval.Interval) interval.Interval {
	r.call.Warn("a value is too close to a step of floor, ceil or round for floating point to tell them apart; it counts as equal")
	if op == pctl.Ceil {
		return interval.Point(between.Lo)
	}
	return interval.Point(between.Hi)
}
