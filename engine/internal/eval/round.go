package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// Each round that the precision alone has left undecided refines it by so much.
	epsilonShrink = 4096
	finestEpsilon = 1e-15
	// namedTies is the most ties that get a warning of their own.
	namedTies = 3
)

// A round is one attempt at a formula. It knows how precisely operands are
// computed, and so when two numbers must count as equal.
type round struct {
	call     *query.Call
	epsilon  float64
	absolute bool
	// last says that there is no finer epsilon.
	last bool
	// ties lists the numbers that warnings about ties have named.
	ties []float64
}

// precision is how operands are wanted in this round.
func (r *round) precision() interval.Precision {
	return interval.Precision{Epsilon: r.epsilon, Absolute: r.absolute, Rounding: &r.call.Rounding}
}

// refine makes the next round more precise. However small an absolute width is,
// it would not tell smaller numbers apart, so the precision becomes relative.
func (r *round) refine() {
	r.absolute = false
	r.epsilon /= epsilonShrink
	r.last = r.epsilon <= finestEpsilon
}

// limited reports whether a limit has cut something short.
func (r *round) limited() bool {
	return r.call.Stop.Load() || r.call.ShortOfMemory || r.call.Throttled
}

// atLimit reports whether floating point, and nothing else, keeps v from being narrower.
func (r *round) atLimit(v interval.Interval) bool {
	return v.Width() <= 2*r.call.Rounding*v.Least() && v.Width() < math.Inf(1) ||
		r.final() && v.Width() < 1e-6*max(v.Least(), 1)
}

// final reports whether no later round could narrow anything.
func (r *round) final() bool { return r.last && !r.limited() && r.call.Obstacle == "" }

// awayFromZero tells an operator's value that has underflowed from 0, for a
// comparison with 0. Solvers keep a true 0 exact, so the other end shows the sign.
func (r *round) awayFromZero(v interval.Interval) interval.Interval {
	switch {
	case !r.final() || !(v.Most() < 1e-200):
	case v.Lo == 0:
		return interval.Point(v.Hi)
	case v.Hi == 0:
		return interval.Point(v.Lo)
	}
	return v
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
		r.warnOfTie(a, b)
	}
	wantLess := op == pctl.Less || op == pctl.LessEq || op == pctl.NotEqual
	wantEqual := op == pctl.Equal || op == pctl.LessEq || op == pctl.GreaterEq
	wantGreater := op == pctl.Greater || op == pctl.GreaterEq || op == pctl.NotEqual
	may := less && wantLess || equal && wantEqual || greater && wantGreater
	mayNot := less && !wantLess || equal && !wantEqual || greater && !wantGreater
	return interval.Interval{Lo: interval.Truth(!mayNot).Lo, Hi: interval.Truth(may).Lo}
}

// warnOfTie names the first few numbers that values have tied with.
func (r *round) warnOfTie(a, b interval.Interval) {
	if len(r.ties) > namedTies {
		return
	}
	if a.Width() < b.Width() {
		b = a
	}
	if slices.ContainsFunc(r.ties, b.Contains) {
		return
	}
	number := b.Representative()
	r.ties = append(r.ties, number)
	if len(r.ties) > namedTies {
		r.call.Warn("more values are too close to others for floating point to tell them apart; each counts as equal")
		return
	}
	r.call.Warn(fmt.Sprintf("a value is too close to %.12g for floating point to tell them apart; it counts as equal", number))
}

// roundTie rounds a number that lies on the step between two whole ones.
func (r *round) roundTie(op pctl.Op, between interval.Interval) interval.Interval {
	r.call.Warn("a value is too close to a step of floor, ceil or round for floating point to tell them apart; it counts as equal")
	if op == pctl.Ceil {
		return interval.Point(between.Lo)
	}
	return interval.Point(between.Hi)
}
