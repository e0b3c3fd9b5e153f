package bellman

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A Backup computes values from those of successors. Several goroutines may use it at once.
type Backup struct {
	*Problem
	Rows     store.Rows
	Values   []interval.Interval
	Earnings *Earnings
	// Limits enclose every result.
	Limits interval.Interval
	// Endless says that there is no step bound. A choice is then taken until it
	// leaves its state, so the state's own value is not read.
	Endless bool
}

// Picks are a state's best choices: Hopeful for the end of its bounds that the
// strategy would like, and Sure for the other. Ties go by the other end.
type Picks struct{ Hopeful, Sure uint32 }

// Best encloses the value of an expanded state. It is NaN if the state has a
// loop that ErrNegativeLoop is about.
func (b *Backup) Best(id uint32) interval.Interval {
	from, to := b.Rows.Span(id)
	best, from := b.choice(id, 0, from)
	for k := 1; from < to; k++ {
		var v interval.Interval
		v, from = b.choice(id, k, from)
		if b.Greatest {
			best = interval.Interval{Lo: max(best.Lo, v.Lo), Hi: max(best.Hi, v.Hi)}
		} else {
			best = interval.Interval{Lo: min(best.Lo, v.Lo), Hi: min(best.Hi, v.Hi)}
		}
	}
	if best.Lo < b.Limits.Lo || best.Hi > b.Limits.Hi {
		return best.Clamp(b.Limits)
	}
	return best
}

// Pick returns the best choices of an expanded state.
func (b *Backup) Pick(id uint32) (picks Picks) {
	from, to := b.Rows.Span(id)
	hopeful, from := b.choice(id, 0, from)
	sure := hopeful
	for k := 1; from < to; k++ {
		var v interval.Interval
		v, from = b.choice(id, k, from)
		if b.Hope(v) > b.Hope(hopeful) || b.Hope(v) == b.Hope(hopeful) && b.Surety(v) > b.Surety(hopeful) {
			hopeful, picks.Hopeful = v, uint32(k)
		}
		if b.Surety(v) > b.Surety(sure) || b.Surety(v) == b.Surety(sure) && b.Hope(v) > b.Hope(sure) {
			sure, picks.Sure = v, uint32(k)
		}
	}
	return picks
}

// Each calls visit with the value and the transitions of each choice of an expanded state.
func (b *Backup) Each(id uint32, visit func(k int, v interval.Interval, from, to int)) {
	from, to := b.Rows.Span(id)
	for k := 0; from < to; k++ {
		v, end := b.choice(id, k, from)
		visit(k, v, from, end)
		from = end
	}
}

// choice encloses the value of a state's k-th choice, which starts at transition from.
func (b *Backup) choice(id uint32, k, from int) (v interval.Interval, end int) {
	rows, earned := &b.Rows, b.Earnings.Of(id, k)
	p, looped := rows.Prob(from), false
	if b.Endless && rows.Targets[from] == id {
		if p < 0 {
			return b.forEver(earned), from + 1
		}
		from++
		p, looped = rows.Prob(from), true
	}
	if b.Closed == solve.Mean {
		earned = interval.Interval{}
	}
	v = b.Values[rows.Targets[from]]
	switch {
	case p > 0:
	case earned == interval.Interval{}:
		return v, from + 1
	case !looped && rows.Excess == 0 && v.Lo >= 0 && earned.Lo > 0 && v.Hi+earned.Hi < 1/interval.Tiny:
		return interval.Interval{Lo: (v.Lo + earned.Lo*earnedDown) * roundDown, Hi: (v.Hi + earned.Hi*earnedUp) * roundUp}, from + 1
	}
	weight := math.Abs(p)
	lo, hi, hull := weight*v.Lo, weight*v.Hi, v
	for end = from + 1; p > 0; end++ {
		p, v = rows.Prob(end), b.Values[rows.Targets[end]]
		size := math.Abs(p)
		lo, hi, weight = lo+size*v.Lo, hi+size*v.Hi, weight+size
		if v.Lo < hull.Lo {
			hull.Lo = v.Lo
		}
		if v.Hi > hull.Hi {
			hull.Hi = v.Hi
		}
	}
	earns := earned != interval.Interval{}
	switch {
	case hull.Lo == hull.Hi && !earns:
		return hull, end
	case b.Logic != solve.Weighted:
		return interval.Interval{Lo: math.Ceil(min(lo, 1)), Hi: hull.Hi}, end
	case rows.Underflowed || !(hull.Lo >= 0 && earned.Lo >= 0 && hi+earned.Hi >= interval.Tiny && hi+earned.Hi <= weight/interval.Tiny):
		return b.signed(from, end, hull, earned), end
	}
	// Errors in the probabilities move a mean by a share of its successors' spread at most.
	scale, rounding, spread := 1/weight, float64(interval.Roundings(2*(end-from)+10))+4*rows.Excess, hull.Hi-hull.Lo
	lo, hi = lo*scale, hi*scale
	lo, hi = lo-lo*rounding-weightError*lesser(lo, spread), hi+hi*rounding+weightError*lesser(hi, spread)
	if lo*weight < interval.Tiny || lo < hull.Lo {
		lo = hull.Lo
	}
	hi = lesser(hi, hull.Hi)
	if earns {
		lo, hi = (lo+earned.Lo*scale*(earnedDown-rounding))*roundDown, (hi+earned.Hi*scale*(earnedUp+rounding))*roundUp
	}
	return interval.Interval{Lo: lo, Hi: hi}, end
}

const (
	weightError = float64(2*interval.Weight + 8*interval.Rounding)
	earnedError = interval.Step + interval.Input + 8*interval.Rounding
	earnedDown  = float64(1 - earnedError)
	earnedUp    = float64(1 + earnedError)
	roundDown   = 1 - 0x1p-52
	roundUp     = 1 + 0x1p-51
)

// lesser is min without its care for NaN and the sign of 0.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

// signed is choice for values that may cancel, and lie in hull. Its errors are a
// share of what the sums would be without signs.
func (b *Backup) signed(from, to int, hull, earned interval.Interval) interval.Interval {
	var lo, hi, loSize, hiSize, weight float64
	for i := from; i < to; i++ {
		p, v := math.Abs(b.Rows.Prob(i)), b.Values[b.Rows.Targets[i]]
		lo, loSize = lo+p*v.Lo, loSize+p*math.Abs(v.Lo)
		hi, hiSize = hi+p*v.Hi, hiSize+p*math.Abs(v.Hi)
		weight += p
	}
	loSize, hiSize = loSize+math.Abs(earned.Lo), hiSize+math.Abs(earned.Hi)
	if b.Rows.Underflowed || !(min(loSize, hiSize) >= interval.Tiny && max(loSize, hiSize) <= weight/interval.Tiny) {
		return b.careful(from, to, earned)
	}
	share := float64(interval.Roundings(2*(to-from)+12)+earnedError) + weightError + 4*b.Rows.Excess
	v := interval.Interval{Lo: (lo + earned.Lo - share*loSize) / weight, Hi: (hi + earned.Hi + share*hiSize) / weight}
	if earned == (interval.Interval{}) {
		return v.Clamp(hull)
	}
	return v
}

// careful is choice for values that are infinite or tiny.
func (b *Backup) careful(from, to int, earned interval.Interval) interval.Interval {
	hull, weight := b.Values[b.Rows.Targets[from]], 0.0
	for i := from; i < to; i++ {
		p, _ := b.Rows.Branch(i)
		v := b.Values[b.Rows.Targets[i]]
		if v.Lo == math.Inf(1) {
			return v
		}
		hull, weight = interval.Hull(hull, v), weight+p
	}
	total := (earnedError + interval.Roundings(to-from) + 3*interval.Beyond(b.Rows.Excess)).Cover(interval.Point(weight))
	const leastNormal = 0x1p-1022 // a smaller probability may be off by so much
	var lost interval.Interval
	if b.Rows.Underflowed {
		lost = interval.Interval{Lo: -leastNormal, Hi: leastNormal}
		total = interval.Max(interval.Add(total, lost.Scale(float64(to-from))), interval.Point(math.SmallestNonzeroFloat64))
	}
	var mean interval.Interval
	for i := from; i < to; i++ {
		p, _ := b.Rows.Branch(i)
		share := interval.Div(interval.Add(interval.Point(p), lost), total).Clamp(interval.Unit)
		mean = interval.Add(mean, b.Values[b.Rows.Targets[i]].Times(share))
	}
	return interval.Add(mean.Clamp(hull), interval.Div(earned, total))
}

// forEver is the value of a choice that only loops.
func (b *Backup) forEver(earned interval.Interval) interval.Interval {
	switch {
	case b.Closed == solve.Mean && b.EarnByChoice != nil:
		return interval.Input.Cover(earned)
	case b.Closed == solve.Mean:
		return interval.Interval{Lo: interval.Input.Around(earned.Lo).Lo, Hi: interval.Input.Around(earned.Hi).Hi}
	case b.Closed == solve.Judged:
		return b.Limits
	case earned.Lo < 0:
		return interval.Point(math.NaN())
	case earned.Hi > 0:
		return interval.Point(math.Inf(1))
	}
	return interval.Point(b.Never)
}
