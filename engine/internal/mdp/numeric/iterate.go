package numeric

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/internal/parallel"
)

const (
	// parallelSweep is the fewest transitions that are worth several workers.
	parallelSweep = 1 << 15
	// sweepChunk is the fewest states that a worker sweeps at once.
	sweepChunk = 1 << 11
)

// A sweep applies the Bellman operator in place, to one bound.
type sweep struct {
	process.Flat
	values []float64
	// order, if not nil, lists the states as they are to be swept.
	order []uint32
	sign  float64
	// Rounding is allowed for by adding slope times the value's size, and pad.
	// They are negative for a lower bound.
	slope, pad float64
	// floor is the least size that a change is measured against.
	floor float64
	// inwards keeps a bound from moving outwards.
	inwards bool
}

// A movement says what a sweep did.
type movement struct {
	// change is the greatest relative change.
	change float64
	// outwards says that some bound moved outwards, or would have.
	outwards bool
}

// over sweeps a range of states. Workers read each other's values without
// synchronising. A racing read of a word gives its old or its new value, and
// every argument about sweeps holds for either.
//
//go:norace
func (w *sweep) over(from, to int) (m movement) {
	first, start, targets, probs, gains, values := w.First, w.Start, w.Targets, w.Probs, w.Gains, w.values
	probs = probs[:len(targets)]
	choice := first[from]
	at := start[choice]
	for place := from; place < to; place++ {
		state := place
		if w.order != nil {
			state = int(w.order[place])
			choice = first[state]
			at = start[choice]
		}
		best := -math.MaxFloat64
		for end := first[state+1]; choice < end; choice++ {
			sum := gains[choice]
			for end := start[choice+1]; at < end; at++ {
				sum += probs[at] * values[targets[at]]
			}
			best = max(best, w.sign*sum)
		}
		size := math.Abs(best)
		next := w.sign*best + w.slope*size + w.pad
		step := next - values[state]
		if !(step == 0 || (step < 0) != (w.pad < 0)) {
			m.outwards = true
			if w.inwards {
				continue
			}
		}
		values[state] = next
		if math.Abs(step) > m.change*(size+w.floor) {
			m.change = math.Abs(step) / (size + w.floor)
		}
	}
	return m
}

// An iteration is value iteration on a System. It raises an estimate until that
// seems close, guesses bounds around it, and sweeps them until they are verified.
// Unless gains are signed or there is a route, the estimate starts at 0 and is the lower bound itself.
type iteration struct {
	*System
	// route, if not nil, is the order of the sweeps: see findRoute.
	route       []uint32
	soughtRoute bool
	sweeps      int
	// closeness is the estimated error at which to guess, and margin how far off to guess.
	closeness, margin float64
	// rate is the factor by which a sweep has lately shrunk the change.
	rate, change float64
	// scale bounds the size of all numbers, if gains are signed.
	scale float64
	// stalled says that sweeps change nothing but the rounding errors.
	stalled bool
}

func (s *System) newIteration() iteration {
	clear(s.below.Data)
	it := iteration{System: s, closeness: s.Tolerance / 4, margin: s.Tolerance / 2}
	if s.Loops {
		it.takeRoute()
	}
	return it
}

// takeRoute starts again from the estimate of a route, and reports whether there is a new one.
func (it *iteration) takeRoute() bool {
	if it.soughtRoute {
		return false
	}
	it.route, it.soughtRoute = it.findRoute(), true
	return it.route != nil
}

// rising reports whether the estimate is a lower bound.
func (it *iteration) rising() bool { return !it.signed && it.route == nil }

// sweep moves one bound, once.
func (it *iteration) sweep(values []float64, upper, inwards bool) (movement, error) {
	w := sweep{Flat: it.Flat(upper), values: values, order: it.route, sign: it.sign(), slope: it.Noise, pad: Tiny, floor: 0x1p60 * Tiny, inwards: inwards}
	if it.signed {
		it.scale = max(largest(values), largest(w.Gains))
		w.slope, w.pad, w.floor = 0, Tiny+4*it.Noise*it.scale, w.floor+it.scale
	}
	if !upper {
		w.slope, w.pad = -w.slope, -w.pad
	}
	it.sweeps++
	if it.Workers == 1 || it.Transitions() < parallelSweep {
		return w.over(0, len(values)), it.Run.Poll()
	}
	parts := make([]movement, it.Workers)
	err := parallel.For(it.Workers, len(values), max(sweepChunk, len(values)/(8*it.Workers)), func(worker, from, to int) error {
		parts[worker] = parts[worker].join(w.over(from, to))
		return it.Run.Poll()
	})
	for _, part := range parts[1:] {
		parts[0] = parts[0].join(part)
	}
	return parts[0], err
}

func (m movement) join(other movement) movement {
	return movement{change: max(m.change, other.change), outwards: m.outwards || other.outwards}
}

// advance goes on until the bounds are verified, or for about so many sweeps in
// all. It returns how many more it expects to need, which is 0 once it is done.
func (it *iteration) advance(sweeps int) (needed float64, err error) {
	if it.rising() {
		defer it.adopt(it.below.Data, nil)
	}
	for it.sweeps < sweeps {
		if err := it.estimate(max(2, it.sweeps/8)); err != nil {
			return 0, err
		}
		if !it.stalled && !(it.rate < 1 && it.change*it.rate <= it.closeness*(1-it.rate)) {
			continue
		}
		if verified, err := it.verify(); verified || err != nil {
			return 0, err
		}
		it.closeness /= 8
		if it.stalled {
			it.margin *= 8
			return math.Inf(1), nil
		}
	}
	if !(it.rate < 1) {
		return math.Inf(1), nil
	}
	return max(math.Log(it.closeness*(1-it.rate)/it.change)/math.Log(it.rate), 1), nil
}

// estimate sweeps the estimate so many times, and measures the rate.
func (it *iteration) estimate(sweeps int) error {
	before := it.change
	for range sweeps {
		m, err := it.sweep(it.below.Data, false, it.rising())
		if err != nil {
			return err
		}
		it.change, it.stalled = m.change, m.change <= 4*unit
		if it.stalled {
			return nil
		}
	}
	it.rate = math.Pow(it.change/before, 1/float64(sweeps))
	return nil
}

// verify guesses the bounds that are missing, and reports whether they hold.
func (it *iteration) verify() (bool, error) {
	patience := max(it.sweeps, 8)
	for _, upper := range []bool{true, false} {
		if !upper && it.rising() {
			break
		}
		guess, off := it.above.Data, it.margin+it.inherited+16*it.Noise
		if !upper {
			guess, off = it.trial.Data, -off
		}
		for state, x := range it.below.Data {
			guess[state] = x + off*(max(x, it.scale)+0x1p60*Tiny)
		}
		for m, left := (movement{outwards: true}), patience; m.outwards; left-- {
			var err error
			m, err = it.sweep(guess, upper, true)
			if err != nil || m.outwards && (left == 0 || m.change == 0) {
				return false, err
			}
		}
	}
	if !it.rising() {
		it.adopt(it.trial.Data, nil)
	}
	it.adopt(nil, it.above.Data)
	return true, nil
}

// narrowFromRange sweeps the bounds that the range gives, where they are finite.
// That needs no verification, and is what can be had in a hurry.
func (it *iteration) narrowFromRange(sweeps int) error {
	for range sweeps {
		if !math.IsInf(it.Range.Hi, 0) {
			if _, err := it.sweep(it.hi.Data, true, true); err != nil {
				return err
			}
		}
		if !it.rising() && !math.IsInf(it.Range.Lo, 0) {
			if _, err := it.sweep(it.lo.Data, false, true); err != nil {
				return err
			}
		}
	}
	return nil
}
