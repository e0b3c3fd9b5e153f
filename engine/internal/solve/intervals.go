package solve

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// An intervalIteration is a ratioIteration in which every flow is an enclosure.
// It takes three times the work and cannot mix sweeps. In return it gets as close as
// rounding allows, survives underflow, and finds the chance of staying without a
// subtraction, which a value far below the others in its component needs.
type intervalIteration struct {
	*schedule
	// gain and exit are what the last sweep added, and stay the chance of not
	// having left. All are by state. A closed component has no stay and no sums.
	gain, exit, stay []interval.Interval
	// sums is the gain of all sweeps, by position in order, in plain floating point.
	sums   store.Array[interval.Interval]
	sweeps int
	// lower and upper are the ranges of the ratios for the two ends of the gains.
	lower, upper interval.Interval
	// noise is the greatest relative width of an exit.
	noise float64
	trend trend
}

func newIntervalIteration(s *schedule) (iteration, error) {
	it := &intervalIteration{schedule: s, lower: s.limits(), upper: s.limits()}
	budget, states := s.run.Budget, s.Region.Len()
	err := errors.Join(s.flows[0].Resize(budget, states), s.flows[1].Resize(budget, states))
	if !s.c.closed {
		err = errors.Join(err, s.flows[2].Resize(budget, states), it.sums.Resize(budget, len(s.order.Data)))
	}
	if err != nil {
		it.sums.Free()
		return nil, err
	}
	it.gain, it.exit = s.flows[0].Data, s.flows[1].Data
	if !s.c.closed {
		it.stay = s.flows[2].Data
		it.fill(it.stay, interval.Point(1))
	}
	return it, nil
}

func (it *intervalIteration) crawling() bool { return it.trend.crawling() }

func (it *intervalIteration) free() {
	it.fill(it.gain, interval.Interval{})
	it.fill(it.exit, interval.Interval{})
	if it.stay != nil {
		it.fill(it.stay, interval.Interval{})
	}
	it.sums.Free()
}

func (it *intervalIteration) advance(sweeps int) (needed float64, err error) {
	defer it.run.Enter(it.run.Enter(run.Sweep))
	for it.sweeps < sweeps {
		if err := it.sweep(); err != nil {
			return 0, err
		}
		it.sweeps++
		if it.sweeps%block != 0 {
			continue
		}
		it.enclose()
		relative := it.relativeError()
		atRounding := relative <= max(2*it.noise, finest) && it.noise < 1e-3
		if atRounding || relative <= it.precision || it.sweeps == sweeps || it.sweeps%(8*block) == 0 || it.run.Stop.Load() {
			it.publish()
		}
		switch {
		case atRounding:
			it.drift = max(it.drift, interval.Drift(2*it.noise))
			return 0, nil
		case relative <= it.precision:
			it.iterated++
			return 0, nil
		case isPowerOfTwo(it.sweeps):
			it.trend = append(it.trend, relative)
		}
	}
	if it.rows.Underflowed && sweeps >= 1<<16 && len(it.c.members) <= smallComponent {
		it.run.Obstacle = "the value depends on probabilities that are too small for floating point"
		return 0, nil
	}
	return it.trend.needed(sweeps, max(it.precision, min(it.noise, 1e-9))), nil
}

func (it *intervalIteration) sweep() error {
	outward := weightsError(&it.rows)
	var err error
	if it.sweeps == 0 {
		err = errors.Join(it.firstSweep(it.gain, true), it.firstSweep(it.exit, false))
	} else {
		err = errors.Join(it.sweepMeans(it.gain, outward), it.sweepMeans(it.exit, outward))
	}
	if err != nil || it.c.closed {
		return err
	}
	it.eachMember(func(_, from, to int) {
		addFlows(asFlows(it.sums.Data[from:to]), asFlows(it.gain), it.order.Data[from:to])
	})
	return it.sweepMeans(it.stay, outward)
}

// firstSweep sets the gains or the exits to those of one step.
func (it *intervalIteration) firstSweep(flows []interval.Interval, gains bool) error {
	return it.sweepWith(flows, func(id uint32) interval.Interval {
		from, to := it.rows.Exits(id)
		own, leave := it.source(id)
		if !gains {
			own = interval.Point(leave)
		}
		if !gains && leave > 0 && it.rows.Underflowed {
			own = interval.Interval{Lo: max(leave-0x1p-990, 0), Hi: leave + 0x1p-990}
		}
		own = interval.Roundings(to - from + 2).Cover(own)
		return RowMean(&it.rows, flows, from, to, own, false).Scale(1 - it.keep)
	})
}

// enclose finds the ratios, by the three arguments of ratioIteration.enclose.
func (it *intervalIteration) enclose() {
	type tally struct {
		lower, upper, lowerSums, upperSums interval.Interval
		noise                              float64
	}
	empty := tally{nothing, nothing, nothing, nothing, 0}
	tallies := slices.Repeat([]tally{empty}, it.run.Workers)
	it.eachMember(func(worker, from, to int) {
		t := tallies[worker]
		for at := from; at < to; at++ {
			id := it.order.Data[at]
			gain, exit := it.gain[id], it.exit[id]
			widenTo(&t.lower, gain.Lo/exit.Hi)
			widenTo(&t.upper, gain.Hi/exit.Lo)
			if exit.Lo > negligible && exit.Hi-exit.Lo > t.noise*exit.Lo {
				t.noise = (exit.Hi - exit.Lo) / exit.Lo
			}
			if it.c.closed || it.stay[id].Hi > 0.9 {
				t.lowerSums, t.upperSums = interval.All, interval.All
				continue
			}
			widenTo(&t.lowerSums, it.sums.Data[at].Lo/(1-it.stay[id].Lo))
			widenTo(&t.upperSums, it.sums.Data[at].Hi/(1-it.stay[id].Hi))
		}
		tallies[worker] = t
	})
	all := empty
	for _, t := range tallies {
		all.lower, all.upper = interval.Hull(all.lower, t.lower), interval.Hull(all.upper, t.upper)
		all.lowerSums, all.upperSums = interval.Hull(all.lowerSums, t.lowerSums), interval.Hull(all.upperSums, t.upperSums)
		all.noise = max(all.noise, t.noise)
	}
	// Only the least lower ratio and the greatest upper one are bounds. The other ends show the progress.
	it.lower, it.upper, it.noise = narrow(it.limits(), all.lower), narrow(it.limits(), all.upper), all.noise
	if sums := interval.Roundings(it.sweeps + 2); !math.IsInf(all.upperSums.Hi, 0) {
		it.lower.Lo = max(it.lower.Lo, narrow(interval.All, sums.Cover(all.lowerSums)).Lo)
		it.upper.Hi = min(it.upper.Hi, narrow(interval.All, sums.Cover(all.upperSums)).Hi)
	}
}

// relativeError is the most that further sweeps can take off the width of a member's value.
func (it *intervalIteration) relativeError() float64 {
	lowerGap, upperGap := min(it.lower.Hi, it.upper.Hi)-it.lower.Lo, it.upper.Hi-max(it.upper.Lo, it.lower.Lo)
	if it.c.closed {
		return max(lowerGap/(it.lower.Lo+negligible), upperGap/(it.upper.Lo+negligible))
	}
	worst := make([]float64, it.run.Workers)
	it.eachMember(func(worker, from, to int) {
		var r interval.Interval
		for at := from; at < to; at++ {
			sum, stay := it.sums.Data[at], it.stay[it.order.Data[at]]
			widenTo(&r, stay.Hi*lowerGap/(sum.Lo+stay.Lo*it.lower.Lo+negligible))
			widenTo(&r, stay.Hi*upperGap/(sum.Hi+stay.Lo*it.upper.Lo+negligible))
		}
		worst[worker] = max(worst[worker], r.Hi)
	})
	if math.IsInf(it.upper.Hi, 0) {
		return math.Inf(1)
	}
	return slices.Max(worst)
}

func (it *intervalIteration) publish() {
	defer it.tell()
	ratios := interval.Interval{Lo: it.lower.Lo, Hi: it.upper.Hi}
	if it.c.closed {
		it.recordMean(ratios)
		return
	}
	sums := interval.Roundings(it.sweeps)
	it.eachMember(func(_, from, to int) {
		for at := from; at < to; at++ {
			id := it.order.Data[at]
			it.record(id, interval.Add(sums.Cover(it.sums.Data[at]), ratios.Times(it.stay[id])))
		}
	})
}
