package solve

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// depth is the most earlier states of an iteration that an extrapolation draws on.
	depth = 4
	// firstExtrapolation spares a component that converges at once the memory.
	firstExtrapolation = 8
	// mostExtrapolations keeps the work of magnificationWith small.
	mostExtrapolations = 4096
	// mostLoss is the share of a number that an extrapolation may take away.
	mostLoss = 7.0 / 8
)

// A history speeds an iteration up, much as conjugate gradients would.
//
// What an iteration knows is linear in its flows and sums, so it also holds for
// any mixture of them, from different sweeps, whose weights add up to 1. The
// weights are chosen to level the ratios in a sample of members.
//
// Outside the sample such weights can blow flows up, until their rounding errors
// swamp the value. So they are scaled down until no number of any member changes
// its sign. The numbers then remain parts of the value, and none can outgrow it.
type history struct {
	// past[d] holds the flows and then the sums, each by position.
	past []store.Array[flow]
	// filled counts the valid ones. The newest is first.
	filled int
	off    bool
	// unmixed is the plain sum of all flows, once the iteration's sums may be mixed.
	unmixed store.Array[flow]
	// mixtures lists those that made the states so far, the oldest first.
	mixtures []mixture
	// magnification is the greatest factor on any rounding error, in any state so far.
	magnification float64
	// drift is the rounding of the mixing itself.
	drift interval.Drift
	// scratch is where each worker gathers flows.
	scratch [][256]flow
}

// used reports whether a mixture has been adopted.
func (h *history) used() bool { return h.drift > 0 }

// A mixture is the weight of each earlier state. The latest has the rest.
type mixture [depth]float64

// magnificationWith returns the greatest factor with which an earlier rounding error
// would enter the state, after one more mixture. Sweeps carry an error along as it
// is, so its factor follows from the weights alone, from the last mixture back.
func (h *history) magnificationWith(next mixture) float64 {
	// factors[d] is that on the state which lies d mixtures before the one at hand.
	factors, greatest := [depth + 1]float64{0: 1}, 1.0
	for i := len(h.mixtures); i >= 0; i-- {
		weights := next
		if i < len(h.mixtures) {
			weights = h.mixtures[i]
		}
		factor, latest := factors[0], 1.0
		for d, weight := range weights {
			factors[d] = factors[d+1] + factor*weight
			latest -= weight
		}
		factors[0] += factor * latest
		greatest = max(greatest, math.Abs(factor), math.Abs(factor*latest))
	}
	return greatest * 1.0625 // for the rounding of these sums, which the same factors magnify
}

func (h *history) free() {
	for d := range h.past {
		h.past[d].Free()
	}
	h.unmixed.Free()
}

// prepareHistory makes room for the earlier states, each of size numbers per member.
func (it *ratioIteration) prepareHistory(size int) error {
	h, budget, members := &it.history, it.run.Budget, len(it.order.Data)
	h.past = make([]store.Array[flow], depth/size)
	h.scratch = make([][256]flow, it.run.Workers)
	var err error
	for d := range h.past {
		err = errors.Join(err, h.past[d].Resize(budget, size*members))
	}
	if err == nil && !it.c.closed {
		err = h.unmixed.Append(budget, it.sums.Data...)
	}
	if err != nil {
		h.free()
	}
	return err
}

// extrapolate replaces the iteration's state with a better mixture, if one is due
// and it finds one, and remembers the result.
func (it *ratioIteration) extrapolate() {
	// Sums double the size of a state, so with them it mixes fewer, and less often.
	h, size := &it.history, 2
	if it.c.closed {
		size = 1
	}
	if h.off || it.sweeps < firstExtrapolation || it.sweeps%(2*size) != 0 {
		return
	}
	if h.past == nil && it.prepareHistory(size) != nil || len(h.mixtures) == mostExtrapolations {
		h.off = true
		return
	}
	weights, share := h.chooseWeights(it.order.Data, asFlows(it.pairs)), 0.0
	if weights != (mixture{}) {
		share = it.propose(weights)
	}
	total := 0.0
	for d := range weights {
		weights[d] *= share
		total += math.Abs(weights[d])
	}
	magnification := h.magnificationWith(weights)
	if share > 0 && magnification*float64(it.sweeps)*float64(it.sweepDrift) <= it.precision/16 {
		h.magnification = max(h.magnification, magnification)
		h.drift += interval.Roundings(8) * interval.Drift(1+2*total)
	} else {
		share, weights = 0, mixture{}
	}
	it.adopt(share)
	h.mixtures = append(h.mixtures, weights)
	newest := h.past[len(h.past)-1]
	copy(h.past[1:], h.past)
	h.past[0] = newest
	h.filled = min(h.filled+1, len(h.past))
}

// eachRun calls visit on runs of the iteration's flows and sums, with their
// place in a past state. With write it stores what visit leaves in them.
func (it *ratioIteration) eachRun(write bool, visit func(worker int, now []flow, place int)) {
	flows, members := asFlows(it.pairs), len(it.order.Data)
	it.eachMember(func(worker, from, to int) {
		room := &it.history.scratch[worker]
		for ; from < to; from += len(room) {
			ids := it.order.Data[from:min(from+len(room), to)]
			now := room[:len(ids)]
			for at, id := range ids {
				now[at] = flows[id]
			}
			visit(worker, now, from)
			if write {
				for at, id := range ids {
					flows[id] = now[at]
				}
			}
			if !it.c.closed {
				visit(worker, it.sums.Data[from:][:len(ids)], members+from)
			}
		}
	})
}

// propose puts what a mixture would add in place of the oldest state. It returns
// how much of that, up to all, takes at most mostLoss from any number.
func (it *ratioIteration) propose(weights mixture) (share float64) {
	h, losses := &it.history, make([]float64, it.run.Workers)
	last := len(h.past) - 1
	it.eachRun(false, func(worker int, now []flow, place int) {
		change := h.past[last].Data[place:][:len(now)]
		for i, x := range now {
			change[i] = flow{weights[last] * (change[i].gain - x.gain), weights[last] * (change[i].exit - x.exit)}
		}
		for d, weight := range weights[:min(h.filled, last)] {
			for i, then := range h.past[d].Data[place:][:len(now)] {
				change[i].gain += weight * (then.gain - now[i].gain)
				change[i].exit += weight * (then.exit - now[i].exit)
			}
		}
		worst := mostLoss
		for i, x := range now {
			worst = greaterLoss(greaterLoss(worst, x.gain, change[i].gain), x.exit, change[i].exit)
		}
		losses[worker] = max(losses[worker], worst)
	})
	return mostLoss / slices.Max(losses)
}

// greaterLoss returns worst, or the share of now that change takes away if that is more.
func greaterLoss(worst, now, change float64) float64 {
	if change >= -worst*now {
		return worst
	}
	return max(worst, -change/now)
}

// adopt adds a share of what was proposed, and puts the result in its place.
func (it *ratioIteration) adopt(share float64) {
	past := it.history.past
	it.eachRun(share > 0, func(_ int, now []flow, place int) {
		oldest := past[len(past)-1].Data[place:][:len(now)]
		if share > 0 {
			for i, change := range oldest {
				now[i] = now[i].plus(flow{share * change.gain, share * change.exit})
			}
		}
		copy(oldest, now)
	})
}
