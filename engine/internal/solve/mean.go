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
		if lo >= interval.Tiny && hi <= 1/interval.Tiny && moderate(weight) && !rows.Underflowed {
			relative := (interval.MeanDrift(len(targets)) + 2*interval.Beyond(rows.Excess)).Relative()
			return interval.Interval{Lo: lo / weight * (1 - relative), Hi: hi / weight * (1 + relative)}
		}
		if mean, ok := liftedMean(rows, values, from, to, earned); ok {
			return mean
		}
	}
	return carefulMean(rows, values, from, to, earned)
}

// weightsError is how far the model's decimals can move a mean, for store.Sweep.Outward.
func weightsError(rows *store.Rows) float64 {
	return (2 * (interval.Weight + interval.Beyond(rows.Excess))).Relative()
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

// lift takes the least float64 far from underflow.
const lift = 0x1p600

// liftedMean is RowMean for values that are not negative, and may be 0 or close to underflow.
func liftedMean(rows *store.Rows, values []interval.Interval, from, to int, earned interval.Interval) (mean interval.Interval, ok bool) {
	lo, hi, weight := lifted(earned.Lo)*earnedDown, lifted(earned.Hi)*earnedUp, 0.0
	for i := from; i < to; i++ {
		p, v := rows.Prob(i), values[rows.Targets[i]]
		if p < 0x1p-400 {
			return mean, false
		}
		lo += p * lifted(v.Lo)
		hi += p * lifted(v.Hi)
		weight += p
	}
	if !(hi <= 1/interval.Tiny) || !moderate(weight) {
		return mean, false
	}
	relative := (interval.MeanDrift(to-from) + 2*interval.Beyond(rows.Excess)).Relative()
	return interval.Interval{Lo: lowered(lo/weight*(1-relative), math.Floor), Hi: lowered(hi/weight*(1+relative), math.Ceil)}, true
}

// lifted returns x times lift. Processors are slow to multiply a subnormal number, which
// is its bits times 2^-1074.
func lifted(x float64) float64 {
	if x < 0x1p-1022 {
		return float64(int64(math.Float64bits(x)&^(1<<63))) * (0x1p-1074 * lift)
	}
	return x * lift
}

// lowered undoes lifted, and rounds with whole.
func lowered(x float64, whole func(float64) float64) float64 {
	if x < 0x1p-1022*lift {
		return math.Float64frombits(uint64(whole(x / (0x1p-1074 * lift))))
	}
	return x / lift
}

// carefulMean is RowMean for values that may be negative or extreme.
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
	drift := interval.MeanDrift(to-from) + earnedDrift + 2*interval.Beyond(rows.Excess)
	if !moderate(weight) || rows.Underflowed && hasUnderflowed(rows, from, to) ||
		!ordinary(sizes.Lo, unweighted.Lo) || !ordinary(sizes.Hi, unweighted.Hi) {
		return extremeMean(rows, values, from, to, earned, drift)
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

func hasUnderflowed(rows *store.Rows, from, to int) bool {
	for i := from; i < to; i++ {
		if rows.Prob(i) < store.Underflow {
			return true
		}
	}
	return false
}

// extremeMean uses interval arithmetic throughout. Small values are scaled up
// meanwhile, so that they underflow only once.
func extremeMean(rows *store.Rows, values []interval.Interval, from, to int, earned interval.Interval, drift interval.Drift) interval.Interval {
	var total interval.Interval
	scale, largest := 1.0, earned.Most()
	for i := from; i < to; i++ {
		total = interval.Add(total, weightOf(rows.Prob(i)))
		largest = max(largest, values[rows.Targets[i]].Most())
	}
	if largest < 0x1p-300 {
		scale = lift
	}
	total = drift.Cover(total)
	share := func(weight, v interval.Interval) interval.Interval {
		return interval.Interval{Lo: v.Lo * scale, Hi: v.Hi * scale}.Times(interval.Div(weight, total))
	}
	sum := share(interval.Point(1), earned)
	for i := from; i < to; i++ {
		v := values[rows.Targets[i]]
		if !v.IsPoint() || !math.IsInf(v.Lo, 0) {
			v = share(weightOf(rows.Prob(i)), v)
		}
		sum = interval.Add(sum, v)
	}
	return sum.Scale(1 / scale)
}

func weightOf(p float64) interval.Interval {
	if p < store.Underflow {
		return interval.Interval{Hi: 2 * store.Underflow}
	}
	return interval.Point(p)
}
