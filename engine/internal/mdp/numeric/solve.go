package numeric

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/store"
)

const (
	// smallSystem is the size up to which strategies are solved directly at once.
	smallSystem = 64
	// firstSweeps come before the rate of iteration is judged.
	firstSweeps = 16
	// fewSweeps cost less than a handful of strategies would.
	fewSweeps = 160
	// sweepCost is how many multiplications of an elimination take as long as one
	// transition of a sweep, and usualStrategies how many eliminations are needed.
	sweepCost       = 12
	usualStrategies = 8
	// usualSteps is how long a stay the first bonus of an improvement allows for.
	usualSteps = 1 << 13
	// hurriedSweeps is where iteration stops in a hurry.
	hurriedSweeps = 64
)

// Solve narrows the bounds to the tolerance, if floating point and the limits allow.
//
// Iteration needs little memory, and is quick if the process is soon left.
// Strategy improvement costs what the fill-in of its chains dictates, however
// stiff they are. So Solve iterates, watches the rate, and offers improvement the
// work that it expects to have left.
func (s *System) Solve() error {
	it, better := s.newIteration(), improvement{System: s}
	offered, refusal := 0.0, error(nil)
	if s.States() > smallSystem {
		defer s.direct.Free()
		better.coarse = max(s.Tolerance/usualSteps, 16*s.Noise)
	}
	for sweeps := firstSweeps; ; sweeps *= 2 {
		needed, offer := math.Inf(1), math.Inf(1)
		if s.States() > smallSystem || sweeps > firstSweeps {
			var err error
			needed, err = it.advance(sweeps)
			if needed == 0 || err != nil {
				return err
			}
			if needed > fewSweeps && it.takeRoute() {
				continue
			}
			offer = min(needed, 256*float64(sweeps)) * sweepCost * float64(s.Transitions()) / usualStrategies
		}
		if s.hurried() && sweeps >= hurriedSweeps {
			return it.narrowFromRange(hurriedSweeps)
		}
		worthwhile := needed > fewSweeps && (refusal == nil || offer > 4*offered) && (s.States() <= smallSystem || !s.hurried())
		if worthwhile && !errors.Is(refusal, store.ErrMemory) {
			var done bool
			offered = max(offer, offered)
			done, refusal = s.improve(&better, 4*sweeps, offered)
			if done || !refused(refusal) {
				return refusal
			}
		}
		if it.margin > 1 { // no guess can be verified
			return errors.Join(it.narrowFromRange(hurriedSweeps), onlyMemory(refusal))
		}
	}
}

// improve reports whether strategy improvement has got all that can be had. Where
// float64 is too coarse for it, it goes on with longer numbers.
func (s *System) improve(better *improvement, strategies int, limit float64) (done bool, err error) {
	verified, err := better.run(s.below.Data, strategies, limit)
	if better.coarse > 0 && err == nil && (better.setbacks >= maxSetbacks || verified && s.excess() > s.Tolerance) {
		better.coarse, better.generosity, better.setbacks, better.tried = 0, 1, 0, nil
		verified, err = better.run(s.below.Data, strategies, limit)
	}
	tooCoarse := better.setbacks >= maxSetbacks || verified && s.excess() > max(s.Tolerance, 4*s.perturbation())
	if err != nil || !tooCoarse || s.hurried() {
		return verified, err
	}
	if s.signed && s.Loops { // long numbers need a bound on the sizes that cancel
		return true, nil
	}
	err = s.solvePrecisely(max(limit/64, leastPreciseWork))
	if verified && refused(err) {
		return true, nil
	}
	return err == nil, err
}

func onlyMemory(err error) error {
	if errors.Is(err, store.ErrMemory) {
		return err
	}
	return nil
}
