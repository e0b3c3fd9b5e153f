package solve

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// This file bounds the rounding of a ratio iteration.
//
// The iteration rests on one fact: in each member, the sum of the gains, and all
// that the latest flows are still to add, make the value. Likewise the exits make 1.
// A rounding error in a member's flow is a small false gain there, which the rest
// of that sweep hands on. Let X be the sum of the flows of all K sweeps, and Z what
// one sweep hands on of a false gain of rowDrift*X in every member. If Z <= d*X
// throughout, the false gains add at most d times what the flows of the K sweeps are
// still to add, and so at most K*d times the value. Mixtures multiply that by
// their magnification.
//
// The sum of all rowDrifts will do for d. Where that is too much, one more sweep
// measures it.

// leastSum is the size above which X makes underflow smaller than rounding.
const leastSum = 0x1p-800

// errEarly reports that a few more sweeps must make room for the drift.
var errEarly = errors.New("the drift needs room")

// errMixed reports that the iteration has to start again, with milder mixtures.
var errMixed = errors.New("mixtures have magnified rounding too much")

// rowDrift is the drift that a sweep adds in a member with n transitions.
func (it *ratioIteration) rowDrift(n int) interval.Drift {
	return 2*it.weightDrift() + interval.Roundings(3*n+10)
}

// worstSweepDrift is d for a sweep that hands every error on through every member.
func (it *ratioIteration) worstSweepDrift() interval.Drift {
	return interval.Drift(len(it.c.members))*it.rowDrift(0) + interval.Roundings(3*it.c.transitions)
}

// totalDrift is how far the sums and what is to come may be from the value and from 1.
func (it *ratioIteration) totalDrift(sweepDrift interval.Drift) interval.Drift {
	h := &it.history
	drift := (interval.Drift(it.sweeps)*sweepDrift + h.drift) * interval.Drift(max(h.magnification, 1))
	// The errors are in proportion to numbers that have them already.
	return drift*(1+4*drift) + 2*it.stepDrift()
}

// flowSums returns X, which mixtures have not touched.
func (it *ratioIteration) flowSums() []flow {
	if unmixed := it.history.unmixed.Data; len(unmixed) > 0 {
		return unmixed
	}
	return it.sums.Data
}

// inspectSums reports whether enough has flowed to every member that underflow does
// not matter, and whether all sums are far from overflow.
func (it *ratioIteration) inspectSums() (reached, ordinary bool) {
	type verdict struct{ unreached, extreme bool }
	verdicts, sums := make([]verdict, it.run.Workers), it.flowSums()
	it.eachMember(func(worker, from, to int) {
		for _, sum := range sums[from:to] {
			for _, x := range [...]float64{sum.gain, sum.exit} {
				if x < leastSum {
					verdicts[worker].unreached = true
				} else if !(x <= 1/leastSum) {
					verdicts[worker].extreme = true
				}
			}
		}
	})
	reached = !slices.ContainsFunc(verdicts, func(v verdict) bool { return v.unreached })
	return reached, !slices.ContainsFunc(verdicts, func(v verdict) bool { return v.extreme })
}

// measureSweepDrift returns d. It uses up the flows.
func (it *ratioIteration) measureSweepDrift() (interval.Drift, error) {
	flows, sums := asFlows(it.pairs), it.flowSums()
	it.eachMember(func(_, from, to int) {
		for at := from; at < to; at++ {
			id := it.order.Data[at]
			first, last := it.rows.Exits(id)
			drift := float64(it.rowDrift(last - first))
			flows[id] = flow{drift * sums[at].gain, drift * sums[at].exit}
		}
	})
	// This also reads the false gains of members that come later, which only adds to Z.
	err := it.sweepWith(it.pairs, func(id uint32) interval.Interval {
		from, to := it.rows.Exits(id)
		pair, weight := store.Gather(&it.rows, it.pairs, from, to)
		handed := flowOf(pair)
		return flows[id].plus(flow{handed.gain / weight, handed.exit / weight}).pair()
	})
	ranges := slices.Repeat([]interval.Interval{{}}, it.run.Workers)
	it.eachMember(func(worker, from, to int) {
		r := ranges[worker]
		for at := from; at < to; at++ {
			z := flows[it.order.Data[at]]
			widenTo(&r, z.gain/sums[at].gain)
			widenTo(&r, z.exit/sums[at].exit)
		}
		ranges[worker] = r
	})
	most, worst := 0.0, it.worstSweepDrift()
	for _, r := range ranges {
		most = max(most, r.Hi)
	}
	return min(interval.Drift(most)*(1+2*worst), worst), err
}

// publishSoFar stores the bounds that have been reached, so that a limit cannot lose them.
func (it *ratioIteration) publishSoFar() error {
	reached, ordinary := it.inspectSums()
	drift := it.totalDrift(it.worstSweepDrift())
	switch {
	case !ordinary:
		return errCoarse
	case drift > 0.01:
	case reached:
		it.publish(interval.Meet(interval.Drift(24*drift).Cover(it.bySums), it.ratios), drift)
	case !it.c.closed && !it.history.used():
		it.publish(interval.Interval{Hi: math.Inf(1)}, drift) // the sums alone are a lower bound
	}
	return nil
}

// conclude stores the bounds of an iteration that has reached its precision.
func (it *ratioIteration) conclude() error {
	if reached, ordinary := it.inspectSums(); !reached || !ordinary {
		return errCoarse
	}
	drift := it.totalDrift(it.worstSweepDrift())
	if float64(drift) > it.precision/256 || it.relativeError(float64(drift)) > 1.125*it.precision {
		measured, err := it.measureSweepDrift()
		if err != nil {
			return err
		}
		drift = it.totalDrift(measured)
		tooMuch := float64(drift) > it.precision/4
		if tooMuch && it.history.used() {
			it.history.off = measured <= it.sweepDrift
			it.sweepDrift = 2 * measured
			return errMixed
		}
		if tooMuch {
			return errCoarse
		}
	}
	if rounding := 4 * float64(drift); it.c.closed && it.reserved == 0 && it.relativeError(0)+rounding > 1.25*it.precision {
		it.reserved = 0.9 * rounding
		return errEarly
	}
	ratios := interval.Meet(interval.Drift(24*drift).Cover(it.bySums), it.ratios)
	it.publish(ratios, drift)
	it.iterated++
	if !it.c.closed {
		it.slack += 2 * drift.Relative() * ratios.Hi / it.scale
	}
	return nil
}

func (it *ratioIteration) publish(ratios interval.Interval, drift interval.Drift) {
	defer it.tell()
	if it.c.closed {
		it.recordMean(it.withOtherEnd((2 * drift).Cover(ratios)))
		return
	}
	slack := drift.Relative()
	it.eachMember(func(_, from, to int) {
		for at := from; at < to; at++ {
			v := drift.Cover(it.bounds(at, ratios, slack))
			if v.Lo < leastSum/2 { // underflow may have added to it
				v.Lo = 0
			}
			it.record(it.order.Data[at], it.withOtherEnd(v))
		}
	})
}
