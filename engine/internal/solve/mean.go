package solve

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// RowMean encloses (earned + the sum of p*value) / (the sum of p) over some of a
// row's transitions, of which there must be at least one. That is the value of a
// state, whether or not its self-loop is among them.
//
// The result allows for the model's decimals, rounding, underflow and overflow.
// It is exact where the successors agree and nothing is earned. Unless signed is
// set, no value may be negative.
func RowMean(rows *store.Rows, values []interval.Interval, from, to int, earned interval.Interval, signed bool) interval.Interval {
	targets := rows.Targets[from:to]
	first := values[targets[0]]
	if earned == (interval.Interval{}) && first == values[targets[len(targets)-1]] && allAre(first, values, targets) {
		return first
	}
	if !signed {
		sum, weight := store.Gather(rows, values, from, to)
		lo, hi := sum.Lo+earned.Lo*earnedDown, sum.Hi+earned.Hi*earnedUp
		if lo >= interval.Tiny && hi <= 1/interval.Tiny && moderate(weight) {
			relative := interval.MeanDrift(len(targets)).Relative()
			return interval.Interval{Lo: lo / weight * (1 - relative), Hi: hi / weight * (1 + relative)}
		}
	}
	return carefulMean(rows, values, from, to, earned)
}

// A reward is not scaled with the row, so it does not share the row's factor.
const (
	earnedDrift = interval.Step - 2*interval.Weight + 2*interval.Rounding
	earnedDown  = float64(1 - earnedDrift)
	earnedUp    = float64(1 + earnedDrift)
)

func allAre(v interval.Interval, values []interval.Interval, targets []uint32) bool {
	for _, target := range targets {
		if values[target] != v {
			return false
		}
	}
	return true
}

// carefulMean is RowMean for values that are 0, of both signs, or extreme.
func carefulMean(rows *store.Rows, values []interval.Interval, from, to int, earned interval.Interval) interval.Interval {
	sum, weight := earned, 0.0
	sizes := interval.Interval{Lo: math.Abs(earned.Lo), Hi: math.Abs(earned.Hi)}
	unweighted := sizes
	for i := from; i < to; i++ {
		p, v := rows.Prob(i), values[rows.Targets[i]]
		lo, hi := math.Abs(v.Lo), math.Abs(v.Hi)
		weight += p
		sum.Lo += p * v.Lo
		sum.Hi += p * v.Hi
		sizes.Lo += p * lo
		sizes.Hi += p * hi
		unweighted.Lo += lo
		unweighted.Hi += hi
	}
	drift := interval.MeanDrift(to-from) + earnedDrift
	if !ordinary(sizes.Lo, unweighted.Lo) || !ordinary(sizes.Hi, unweighted.Hi) || !moderate(weight) {
		return extremeMean(rows, values, from, to, earned, drift.Cover(interval.Point(weight)))
	}
	relative := drift.Relative()
	return interval.Interval{Lo: (sum.Lo - sizes.Lo*relative) / weight, Hi: (sum.Hi + sizes.Hi*relative) / weight}
}

// moderate reports whether an ordinary sum can be divided by weight. Rates can be of any size.
func moderate(weight float64) bool { return weight >= 0x1p-60 && weight <= 0x1p60 }

// ordinary reports whether a sum of products is safe from underflow and overflow,
// given the sum of its terms' sizes with and without their weights.
func ordinary(size, unweighted float64) bool {
	return size >= interval.Tiny && size <= 1/interval.Tiny || unweighted == 0
}

// extremeMean uses interval arithmetic throughout. Small values are scaled up
// meanwhile, so that they underflow only once. The drift of total covers that of every term.
func extremeMean(rows *store.Rows, values []interval.Interval, from, to int, earned, total interval.Interval) interval.Interval {
	scale, largest := 1.0, earned.Most()
	for _, target := range rows.Targets[from:to] {
		largest = max(largest, values[target].Most())
	}
	if largest < 0x1p-300 {
		scale = 0x1p600
	}
	share := func(p float64, v interval.Interval) interval.Interval {
		return interval.Interval{Lo: v.Lo * scale, Hi: v.Hi * scale}.Times(interval.Div(interval.Point(p), total))
	}
	sum := share(1, earned)
	for i := from; i < to; i++ {
		sum = interval.Add(sum, share(rows.Prob(i), values[rows.Targets[i]]))
	}
	return sum.Scale(1 / scale)
}
