package store

import (
	"slices"
	"unsafe"
)

// A Pair is two numbers that a sweep treats alike, such as a lower and an upper bound.
type Pair interface{ ~struct{ Lo, Hi float64 } }

type pair struct{ Lo, Hi float64 }

// A Sweep says what Means does beside taking the mean.
type Sweep struct {
	// Absorbed is the value of a state that has nothing but a self-loop.
	Absorbed float64
	// Keep is the share of its old value that a state keeps.
	Keep float64
	// If Outward is not 0, each pair is a lower and an upper bound that are not
	// negative, and stays one: both move outward by this share of their size, and by
	// all that rounding and underflow can have done. An upper bound of 0 stays 0 if
	// it is exact.
	Outward float64
}

const (
	// perTransition is the relative rounding error that one transition adds to a mean.
	perTransition = 0x1.001p-52
	// perState is that of dividing, keeping and moving outward.
	perState = 0x1p-50
	// underflowError is more than underflow can take from the sum over a row.
	underflowError = 0x1p-996
)

// Means gives each of the expanded states in ids, from the last to the first,
// the mean of its successors' values, with its self-loop divided out. The
// result goes to out, by position, or to values if out is nil.
func Means[P Pair](r *Rows, s Sweep, values []P, ids []uint32, out []P) {
	if len(values) < r.states || out != nil && len(out) < len(ids) {
		panic("store: too few values")
	}
	cast := func(pairs []P) []pair { return *(*[]pair)(unsafe.Pointer(&pairs)) }
	for len(ids) > 0 {
		from, part := 0, cast(out)
		if r.pager != nil {
			from = r.pager.nameLast(r.heads, ids)
		}
		if part != nil {
			part = part[from:]
		}
		if !r.fastMeans(s, cast(values), ids[from:], part) {
			r.means(s, cast(values), ids[from:], part)
		}
		ids = ids[:from]
	}
}

func (r *Rows) means(s Sweep, values []pair, ids []uint32, out []pair) {
	for i := len(ids) - 1; i >= 0; i-- {
		id := ids[i]
		mean := pair{s.Absorbed, s.Absorbed}
		from, to := r.Exits(id)
		if from < to {
			sum, leave := Gather(r, values, from, to)
			mean = pair{sum.Lo / leave, sum.Hi / leave}
			if s.Outward != 0 && (sum.Hi > 0 || anyAboveZero(values, r.Targets[from:to])) {
				mean = pair{(sum.Lo-underflowError)/leave - underflowError, (sum.Hi+underflowError)/leave + underflowError}
			}
		}
		if old := values[id]; s.Keep != 0 {
			mean = pair{(1-s.Keep)*mean.Lo + s.Keep*old.Lo, (1-s.Keep)*mean.Hi + s.Keep*old.Hi}
		}
		if s.Outward != 0 && from < to {
			share := s.Outward + perState + float64(to-from)*perTransition
			mean = pair{max(mean.Lo*(1-share), 0), mean.Hi * (1 + share)}
		}
		if out != nil {
			out[i] = mean
		} else {
			values[id] = mean
		}
	}
}

func anyAboveZero(values []pair, targets []uint32) bool {
	return slices.ContainsFunc(targets, func(id uint32) bool { return values[id].Hi > 0 })
}

// Gather sums the values that a range of transitions lead to, each times its
// probability, and the probabilities.
func Gather[P Pair](r *Rows, values []P, from, to int) (sum P, mass float64) {
	var lo, hi float64
	if targets := r.Targets[from:to]; r.narrow != nil {
		codes, weights := r.narrow[from:to], (*[256]float64)(r.weights)
		for j, target := range targets {
			p, v := weights[codes[j]], pair(values[target])
			lo, hi, mass = lo+p*v.Lo, hi+p*v.Hi, mass+p
		}
	} else {
		for j, target := range targets {
			p, v := r.Prob(from+j), pair(values[target])
			lo, hi, mass = lo+p*v.Lo, hi+p*v.Hi, mass+p
		}
	}
	return P(pair{lo, hi}), mass
}
