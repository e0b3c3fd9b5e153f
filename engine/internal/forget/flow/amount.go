// Package flow encloses how much probability passes through the states of a
// strongly connected component before it has all left.
package flow

import "github.com/flyfast-mc/flyfast/engine/internal/interval"

const (
	// Least is the size below which a lower bound counts as 0, since underflow may have touched it.
	Least = 0x1p-900
	// floor is added to every upper bound. It covers underflow, and keeps what is reachable above 0.
	floor = 0x1p-1000
	// outward covers the three roundings of Plus, and leaves one to spare for underflow above Least.
	outward = 0x1p-51
)

// An Amount encloses a sum of terms that are not negative. Its upper end is 0
// only if the sum is, and its lower end holds from Least on.
//
// Each amount carries its own rounding error. So the error of a result grows with
// the length of the paths that matter, and not with the number of states.
type Amount struct{ Lo, Hi float64 }

// Plus returns a + b*p, for a p above 0.
func (a Amount) Plus(b Amount, p float64) Amount {
	return Amount{(a.Lo + b.Lo*p) * (1 - outward), (a.Hi + b.Hi*p + floor) * (1 + outward)}
}

// Over returns a / divisor, for a divisor with this relative error.
func (a Amount) Over(divisor, relative float64) Amount {
	perUnit := 1 / divisor
	lo := a.Lo * perUnit * (1 - relative - outward)
	if a.Lo < Least || lo < Least {
		lo = 0
	}
	return Amount{lo, a.Hi*perUnit*(1+relative+outward) + floor}
}

// Bounds returns the enclosure.
func (a Amount) Bounds() interval.Interval {
	if a.Lo < Least {
		a.Lo = 0
	}
	return interval.Interval(a)
}
