// Package interval does arithmetic on enclosures.
//
// Every value in the engine is an Interval. A truth is 0 or 1, and [0, 1] while
// it is undecided, so that Min and Max are "and" and "or".
//
// The arithmetic rounds outward. A loop that cannot afford that computes in plain
// floating point, and accounts for it afterwards with a Drift.
package interval

import (
	"math"
	"strconv"
)

// An Interval encloses a number. A number known to be NaN has NaN at both ends.
type Interval struct{ Lo, Hi float64 }

// Intervals that come up everywhere.
var (
	False = Interval{0, 0}
	True  = Interval{1, 1}
	Unit  = Interval{0, 1}
	All   = Interval{math.Inf(-1), math.Inf(1)}
)

// Point encloses exactly x.
func Point(x float64) Interval { return Interval{x, x} }

// Truth is True or False.
func Truth(holds bool) Interval {
	if holds {
		return True
	}
	return False
}

// IsPoint reports whether the number is known exactly.
func (a Interval) IsPoint() bool { return a.Lo == a.Hi || a.IsNaN() }

// IsNaN reports whether the number is known to be NaN.
func (a Interval) IsNaN() bool { return math.IsNaN(a.Lo) }

// Width is the distance between the ends.
func (a Interval) Width() float64 {
	if a.IsPoint() {
		return 0
	}
	return a.Hi - a.Lo
}

// Least is the smallest absolute value in a.
func (a Interval) Least() float64 { return max(a.Lo, -a.Hi, 0) }

// Most is the largest absolute value in a.
func (a Interval) Most() float64 { return max(a.Hi, -a.Lo) }

// Contains reports whether x lies in a.
func (a Interval) Contains(x float64) bool { return a.Lo <= x && x <= a.Hi }

// Overflows reports whether the number is at least about as large as any float64.
func (a Interval) Overflows() bool { return a.Least() > math.MaxFloat64/2 && math.IsInf(a.Width(), 0) }

// Representative is the number to report for a: a short decimal if narrow bounds
// hold one, since that is likely the exact value, and otherwise the middle.
func (a Interval) Representative() float64 {
	switch {
	case a.IsPoint():
		return a.Lo
	case a.Contains(0):
		return 0
	case a.Overflows():
		return math.Copysign(math.Inf(1), a.Lo)
	}
	// With three digits fewer than the bounds share, chance would put it there once in a thousand times.
	digits := int(math.Log10(a.Least()/a.Width())) - 3
	if digits < 4 {
		return a.Mid()
	}
	short, err := strconv.ParseFloat(strconv.FormatFloat(a.Mid(), 'e', digits-1, 64), 64)
	if err != nil || !a.Contains(short) {
		return a.Mid()
	}
	return short
}

// Mid is the middle of a.
func (a Interval) Mid() float64 {
	if a.IsPoint() {
		return a.Lo
	}
	return a.Lo + (a.Hi-a.Lo)/2
}

// Hull encloses both a and b.
func Hull(a, b Interval) Interval { return enclose(min(a.Lo, b.Lo), max(a.Hi, b.Hi)) }

// Meet combines two enclosures of one number. They can lie apart only if one
// rests on a tie, and then it prefers b.
func Meet(a, b Interval) Interval {
	if both := (Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)}); both.Lo <= both.Hi {
		return both
	}
	return b
}

// Clamp moves the ends that lie outside limits to the nearest one.
func (a Interval) Clamp(limits Interval) Interval {
	return Min(Max(a, Point(limits.Lo)), Point(limits.Hi))
}

// Widen moves the ends outwards by a fraction of their size.
func (a Interval) Widen(fraction float64) Interval {
	if math.IsInf(a.Lo, 0) && a.IsPoint() {
		return a
	}
	return Interval{a.Lo - math.Abs(a.Lo)*fraction, a.Hi + math.Abs(a.Hi)*fraction}
}

// enclose makes an interval from ends of which one may have become NaN.
func enclose(lo, hi float64) Interval {
	if math.IsNaN(lo) != math.IsNaN(hi) {
		return All
	}
	return Interval{lo, hi}
}
