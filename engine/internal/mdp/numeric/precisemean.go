package numeric

import (
	"math"
	"math/big"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
)

// spareBits lie between rounding and the slack, and between the slack and what matters.
const spareBits = 64

// A preciseMean is an averaging with long numbers. They are needed where the mean
// is tiny beside the gains, and where the process rarely gets from one of its parts
// to another, which makes the potentials huge. Its values are the potentials.
type preciseMean struct {
	precise
	ends process.Ends
	// switched is 1 in the states whose choice has changed since the last evaluation.
	switched []float64
	// hub is a state that the policy keeps coming back to, and steps how long a round trip takes.
	hub   uint32
	steps big.Float
	// mean is that of the policy. A rise that is within slack of it counts as equal.
	mean, slack big.Float
}

// meanPrecisely improves the policy until it is the best, in at most limit
// multiplications for each evaluation, and encloses its mean and the optimal one.
func meanPrecisely(s *System, limit float64) (interval.Interval, error) {
	p := preciseMean{precise: precise{System: s, chain: longChain{run: s.Run, limit: limit}}, switched: s.above.Data}
	defer p.chain.release()
	defer p.ends.Free()
	clear(p.switched)
	p.direction, p.gains = int(s.sign()), s.Flat(s.Greatest).Gains
	for p.setLength(firstBits); p.chain.bits <= mostBits && !s.hurried(); {
		if err := p.findPotentials(); err != nil {
			return s.Range, err
		}
		usable := !p.tried.repeats(s.policy.Data) && p.negligible(big.NewFloat(s.Range.Most()))
		changed := usable && p.switchChoices()
		if err := s.Run.Poll(); err != nil {
			return s.Range, err
		}
		switch {
		case changed:
		case usable && (s.signed || p.negligible(&p.mean)):
			return p.enclose(), s.Run.Poll()
		default:
			p.setLength(2 * p.chain.bits)
		}
	}
	return s.Range, eliminate.ErrCostly
}

// findHub sets hub to a state in a closed class of the policy. One in which a
// choice has switched has a better mean than the last policy, so it goes first.
func (p *preciseMean) findHub() error {
	policy := p.policy.Data
	if err := p.ends.Find(&p.graph, func(choice uint32) bool { return policy[p.graph.Owner(choice)] == choice }); err != nil {
		return err
	}
	p.hub = process.None
	for state := range uint32(len(policy)) {
		if p.ends.Contains(state) && (p.hub == process.None || p.switched[state] > p.switched[p.hub]) {
			p.hub = state
		}
	}
	clear(p.switched)
	return p.leadTo(p.hub)
}

// findPotentials evaluates the policy, as averaging.improve does.
func (p *preciseMean) findPotentials() error {
	if err := p.findHub(); err != nil {
		return err
	}
	if err := p.chain.factor(&p.Process, p.policy.Data, p.hub); err != nil {
		return err
	}
	p.values = p.solveForGains()
	steps := p.chain.solve(func(_ int, into *big.Float) { into.SetFloat64(1) })
	if err := p.Run.Poll(); err != nil {
		return err
	}
	p.steps.Copy(&steps[p.hub])
	p.mean.SetPrec(p.chain.bits).Quo(&p.values[p.hub], &p.steps)
	longest := 1
	for state := range steps {
		longest = max(longest, steps[state].MantExp(nil))
		p.values[state].Sub(&p.values[state], p.term.Mul(&p.mean, &steps[state]))
	}
	p.values[p.hub].SetFloat64(0)
	p.slack.SetMantExp(big.NewFloat(p.Range.Most()), longest+spareBits-int(p.chain.bits))
	return nil
}

// negligible reports whether the slack is too small for a float64 of the given size to show.
func (p *preciseMean) negligible(size *big.Float) bool {
	rounded, _ := size.Float64()
	_, exponent := math.Frexp(max(math.Abs(rounded), Tiny))
	return p.slack.MantExp(nil) < exponent-spareBits
}

// switchChoices takes the choices whose rise beats the mean by more than the slack.
// If there is none, no strategy has a mean that does.
func (p *preciseMean) switchChoices() (changed bool) {
	enough, best := p.chain.number(), p.chain.number()
	enough.Add(&p.mean, best.Mul(&p.slack, big.NewFloat(p.sign())))
	for state := uint32(0); int(state) < p.States() && p.Run.Poll() == nil; state++ {
		best.Set(enough)
		for choice, to := p.Of(state); choice < to; choice++ {
			if rise := p.advantage(choice, &p.values[state]); p.direction*rise.Cmp(best) > 0 {
				best.Set(rise)
				p.policy.Data[state], p.switched[state], changed = choice, 1, true
			}
		}
	}
	return changed
}

// enclose takes the policy's mean for both ends of the gains, and allows for the noise in the model.
func (p *preciseMean) enclose() interval.Interval {
	best, _ := p.mean.Float64()
	p.gains = p.Flat(!p.Greatest).Gains
	other, _ := p.term.Quo(&p.solveForGains()[p.hub], &p.steps).Float64()
	size := max(best, other)
	if p.signed {
		size = p.Range.Most()
	}
	margin := p.perturbation()*size + Tiny
	return interval.Interval{Lo: min(best, other) - margin, Hi: max(best, other) + margin}
}
