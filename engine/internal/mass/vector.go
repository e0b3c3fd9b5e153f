// Package mass moves probability forward through a region.
//
// Where the mass goes says which unexpanded states matter, and what has reached
// a deciding state is a bound on the answer at any moment.
package mass

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// A Vector holds a mass per state, as the bits of a float64 so that workers can
// add to it atomically. No mass is negative, so the bits order as the numbers do.
type Vector struct{ store.Array[uint64] }

// At returns the mass in a state.
func (v *Vector) At(id uint32) float64 { return math.Float64frombits(v.Data[id]) }

// Set replaces the mass in a state.
func (v *Vector) Set(id uint32, mass float64) { v.Data[id] = math.Float64bits(mass) }

// Add adds to the mass in a state.
func (v *Vector) Add(id uint32, mass float64) { v.Set(id, v.At(id)+mass) }

// Least is the smallest mass that a transition carries. Rounding up to it keeps
// underflow from hiding a state that can be reached, and keeps clear of the
// slow subnormal numbers.
const Least = 0x1p-1020

// Excess is the most mass that one transition can add or lose by underflow, in the
// model's probability or in the product.
const Excess = 2 * Least

// Enclose encloses a true mass, given the computed one, its drift, and the most that
// underflow has added or lost. Rounding up to Least makes a mass of 0 exact.
func Enclose(mass float64, drift interval.Drift, excess float64) interval.Interval {
	if mass == 0 {
		return interval.Interval{}
	}
	v := (drift + interval.Rounding).Cover(interval.Point(mass))
	return interval.Interval{Lo: max(v.Lo-excess, 0), Hi: v.Hi + excess}
}

const leastBits = (1023 - 1020) << 52
