package solve

import (
	"errors"
	"math"
	"slices"
	"unsafe"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A flow is what one sweep adds to a state's value, and to its chance of having left.
type flow struct{ gain, exit float64 }

func (f flow) plus(other flow) flow { return flow{f.gain + other.gain, f.exit + other.exit} }

// asFlows gives names to the pairs of numbers that the store's sweeps move.
func asFlows(pairs []interval.Interval) []flow {
	return unsafe.Slice((*flow)(unsafe.Pointer(unsafe.SliceData(pairs))), len(pairs))
}

func (f flow) pair() interval.Interval { return interval.Interval{Lo: f.gain, Hi: f.exit} }

func flowOf(pair interval.Interval) flow { return flow{gain: pair.Lo, exit: pair.Hi} }

// A ratioIteration solves a component by summing what each sweep adds.
//
// A sweep is a linear map G with no negative entry. Starting from one step's
// gain and exit probability, sweep k adds gain_k = G^k gain to the value, and
// exit_k = G^k exit to the chance of having left. If l*exit_k <= gain_k <=
// u*exit_k in every member, the same holds for all later sweeps, so all that is
// still to come lies between l and u times the chance of staying. The two ratios
// meet as fast as the component mixes, however rarely it is left.
//
// Nothing leaves a closed component. There exit counts steps, and the ratios
// enclose the mean gain per step.
//
// It computes in plain floating point; ratio_drift.go bounds what that costs.
type ratioIteration struct {
	*schedule
	end
	// pairs is what the last sweep added, by state. It is 0 outside the component.
	pairs []interval.Interval
	// sums is what all sweeps have added, by position in order.
	sums   store.Array[flow]
	sweeps int
	// ratios encloses what is to come per unit of staying, by the flows and by the
	// graph. bySums does so by the sums, and is 20 times as sensitive to rounding.
	ratios, bySums interval.Interval
	trend          trend
	history        history
	// sweepDrift is a guess at the drift of one sweep, until that is measured.
	sweepDrift interval.Drift
	// reserved is the part of the precision that has been found to go to rounding.
	reserved float64
}

// cancellation is the least that 1 minus the sum of the exits differs from the chance of staying.
const cancellation = 1e-13

func newRatioIteration(s *schedule, which end) (iteration, error) {
	it := &ratioIteration{schedule: s, end: which}
	budget := s.run.Budget
	if err := errors.Join(s.flows[0].Resize(budget, s.Region.Len()), it.sums.Resize(budget, len(s.order.Data))); err != nil {
		it.sums.Free()
		return nil, err
	}
	it.pairs = s.flows[0].Data
	it.sweepDrift = 16 * it.rowDrift(s.c.transitions/len(s.c.members))
	it.restart()
	return it, nil
}

func (it *ratioIteration) restart() {
	it.sweeps, it.trend, it.ratios = 0, nil, it.limits()
	it.history.free()
	it.history = history{off: it.history.off}
	it.fill(it.pairs, interval.Interval{})
	clear(it.sums.Data)
}

func (it *ratioIteration) crawling() bool { return it.trend.crawling() }

func (it *ratioIteration) free() {
	it.fill(it.pairs, interval.Interval{})
	it.sums.Free()
	it.history.free()
}

func (it *ratioIteration) advance(sweeps int) (needed float64, err error) {
	defer it.run.Enter(it.run.Enter(run.Sweep))
	far := false // from the precision, so that the bounds need no look after each block
	for it.sweeps < sweeps {
		if it.sweeps >= 3*it.crossing { // before that, mixtures only magnify rounding
			it.extrapolate()
		}
		if err := it.sweep(); err != nil {
			return 0, err // half a sweep proves nothing
		}
		it.sweeps++
		doubled, stopping := isPowerOfTwo(it.sweeps), it.run.Stop.Load()
		if it.sweeps%block != 0 || far && it.sweeps%(4*block) != 0 && !doubled && !stopping {
			continue
		}
		it.enclose()
		relative := it.relativeError(0)
		if relative <= it.precision-it.reserved {
			switch err := it.conclude(); {
			case errors.Is(err, errMixed):
				it.restart()
				continue
			case !errors.Is(err, errEarly):
				return 0, err
			}
		}
		if it.sweeps == sweeps || it.sweeps%(8*block) == 0 || stopping {
			if err := it.publishSoFar(); err != nil {
				return 0, err
			}
		}
		far = relative > 100*it.precision && it.sweeps >= 4*block && !it.c.closed
		if doubled {
			it.trend = append(it.trend, relative)
		}
	}
	now, before := it.trend.latest()
	needed = it.trend.needed(sweeps, it.precision)
	switch {
	case !it.history.used():
	case math.IsInf(now, 0) && math.IsInf(before, 0):
		it.history.off = true // only the flows bound the ratios after a mixture, and they do not
		it.restart()
	case sweeps >= 64 && !(now < before/2):
		it.history.off = true // mixtures disturb the members outside their sample as fast as sweeps settle them
	}
	return needed, nil
}

// sweep applies G to the flows, and adds the result to the sums.
func (it *ratioIteration) sweep() error {
	var err error
	if it.sweeps == 0 {
		err = it.sweepWith(it.pairs, it.firstFlow)
	} else {
		err = it.sweepMeans(it.pairs, 0)
	}
	if err != nil {
		return err
	}
	flows := asFlows(it.pairs)
	it.eachMember(func(_, from, to int) {
		addFlows(it.sums.Data[from:to], flows, it.order.Data[from:to])
		if unmixed := it.history.unmixed.Data; len(unmixed) > 0 {
			addFlows(unmixed[from:to], flows, it.order.Data[from:to])
		}
	})
	return nil
}

func addFlows(sums, flows []flow, ids []uint32) {
	for at, id := range ids {
		sums[at] = sums[at].plus(flows[id])
	}
}

// firstFlow is a member's flow in the first sweep, which adds one step's gain and exit.
func (it *ratioIteration) firstFlow(id uint32) interval.Interval {
	from, to := it.rows.Exits(id)
	successors, weight := store.Gather(&it.rows, it.pairs, from, to)
	gain, exit := it.source(id)
	own := flow{it.of(gain), exit}
	if !moderate(weight) {
		own.exit = math.NaN() // the drift does not cover that, so another method must take over
	}
	sum, share := flowOf(successors).plus(own), (1-it.keep)/weight
	return flow{sum.gain * share, sum.exit * share}.pair()
}

// enclose finds the ratios. Three arguments bound them: the flows; the sums,
// which bound all values (Quatmann and Katoen, 2018); and, without rewards, the
// values that the exits lead to.
func (it *ratioIteration) enclose() {
	type tally struct{ flows, sums interval.Interval }
	tallies := slices.Repeat([]tally{{nothing, nothing}}, it.run.Workers)
	flows, useSums := asFlows(it.pairs), !it.c.closed && !it.history.used()
	it.eachMember(func(worker, from, to int) {
		t := tallies[worker]
		for at := from; at < to; at++ {
			now := flows[it.order.Data[at]]
			widenTo(&t.flows, now.gain/now.exit)
			if !useSums {
				continue
			}
			if sum := it.sums.Data[at]; sum.exit > 0.1 {
				widenTo(&t.sums, sum.gain/sum.exit)
			} else {
				t.sums = interval.All
			}
		}
		tallies[worker] = t
	})
	all := tally{nothing, nothing}
	for _, t := range tallies {
		all = tally{interval.Hull(all.flows, t.flows), interval.Hull(all.sums, t.sums)}
	}
	it.bySums = narrow(interval.All, all.sums)
	switch {
	case it.c.closed:
		it.ratios = narrow(it.ratios, all.flows)
	case it.history.used():
		// A mixture has weights of both signs, and only the first argument holds for that.
		it.ratios = narrow(interval.Interval{Hi: math.Inf(1)}, all.flows)
	default:
		it.ratios = narrow(it.limits(), all.flows)
	}
}

// bounds returns the range of a member's solution, if the ratios lie in a range and
// its chance of staying is off by up to slack.
func (it *ratioIteration) bounds(position int, ratios interval.Interval, slack float64) interval.Interval {
	sum := it.sums.Data[position]
	stay := 1 - sum.exit
	v := interval.Point(sum.gain)
	if stay > slack {
		v.Lo += (stay - slack) * ratios.Lo
	}
	if stay > -slack {
		v.Hi += (stay + slack) * ratios.Hi
	}
	return v
}

// relativeError is the most that a member's bounds differ by, relatively. Without
// slack, that is what further sweeps can take off.
func (it *ratioIteration) relativeError(slack float64) float64 {
	ratios := interval.Meet(it.bySums, it.ratios)
	if it.c.closed || math.IsInf(ratios.Hi, 0) {
		return ratios.Width() / max(ratios.Lo, negligible)
	}
	worst := make([]float64, it.run.Workers)
	it.eachMember(func(worker, from, to int) {
		w := worst[worker]
		for at := from; at < to; at++ {
			sum := it.sums.Data[at]
			stay := 1 - sum.exit - cancellation
			if stay < 0 {
				stay = 0
			}
			width, size := stay*(ratios.Hi-ratios.Lo)+2*slack*ratios.Hi, sum.gain+stay*ratios.Lo+negligible
			if width > w*size {
				w = width / size
			}
		}
		worst[worker] = w
	})
	return slices.Max(worst)
}
