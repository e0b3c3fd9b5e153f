package numeric

import (
	"math"
	"math/big"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
)

const (
	// firstBits and mostBits are the lengths of the numbers that are tried.
	firstBits = 256
	mostBits  = 1 << 14
	// leastPreciseWork is about a second's multiplications of long numbers.
	leastPreciseWork = 1 << 23
)

// perturbation bounds the relative effect of noise in the probabilities on any
// value, if no gain is negative. A strategy's value is a quotient of sums of
// products of one entry per state (O'Cinneide, 1993), however stiff its chain is.
func (s *System) perturbation() float64 { return 2.01 * float64(s.States()+1) * s.Noise }

// A precise is strategy improvement with long numbers, for a process that is
// left so rarely that choices differ by less than float64 can tell. As in
// improvement, a bonus on every step gives the slack that proves the bound.
type precise struct {
	*System
	bits  uint
	chain longChain
	// values are those of the policy, and bonuses what each state adds to its gain.
	values, bonuses []big.Float
	sum, term, prob big.Float
}

// solvePrecisely goes on from the policy, in at most limit multiplications for each evaluation.
func (s *System) solvePrecisely(limit float64) error {
	for bits := uint(firstBits); bits <= mostBits; bits *= 2 {
		p := precise{System: s, bits: bits, chain: longChain{run: s.Run, bits: bits, limit: limit}}
		done, err := p.solve()
		p.chain.release()
		if done || err != nil {
			return err
		}
	}
	return eliminate.ErrCostly
}

// solve reports whether the numbers were long enough.
func (p *precise) solve() (bool, error) {
	n := p.States()
	if err := p.chain.charge(2 * n); err != nil {
		return false, err
	}
	p.bonuses = make([]big.Float, n)
	p.sum.SetPrec(p.bits)
	p.term.SetPrec(p.bits)
	for bounds := false; !bounds; {
		enough, err := p.evaluateWithBonus()
		if !enough || err != nil {
			return false, err
		}
		var changed bool
		if changed, bounds = p.choose(); !changed && !bounds {
			return false, nil
		}
	}
	best, other := p.above.Data, p.trial.Data
	p.round(best, p.sign())
	p.solveFor(!p.Greatest)
	p.round(other, -p.sign())
	if p.Greatest {
		p.adopt(other, best)
	} else {
		p.adopt(best, other)
	}
	copy(p.picks.Data, p.policy.Data)
	p.picked = true
	return p.excess() <= max(p.Tolerance, 4*p.perturbation()), nil
}

// evaluateWithBonus gives each state a tiny share of its value as a bonus. It
// reports whether that has left the values as they were, to the last bit of a float64.
func (p *precise) evaluateWithBonus() (bool, error) {
	if err := p.evaluate(p.Greatest); err != nil {
		return false, err
	}
	plain := p.values
	for state := range p.bonuses {
		p.bonuses[state].SetMantExp(&plain[state], -int(p.bits/2))
		if !p.Greatest {
			p.bonuses[state].Neg(&p.bonuses[state])
		}
	}
	p.values = p.chain.solve(func(state int, into *big.Float) { into.Set(&p.bonuses[state]) })
	for state := range plain {
		gathered := &p.values[state]
		if gathered.Sign() != 0 && gathered.MantExp(nil) > plain[state].MantExp(nil)-64 {
			return false, nil
		}
		gathered.Add(gathered, &plain[state])
	}
	return true, nil
}

// round converts the values, and moves them by the perturbation in the given direction.
func (p *precise) round(into []float64, direction float64) {
	for state := range into {
		x, _ := p.values[state].Float64()
		x = min(x, math.MaxFloat64)
		into[state] = x + direction*(p.perturbation()*math.Abs(x)+Tiny)
	}
}

// evaluate solves the chain of the policy, with the upper or the lower gains.
func (p *precise) evaluate(upper bool) error {
	if err := p.makeLeave(p.policy.Data); err != nil {
		return err
	}
	p.chain.reset(p.States())
	for state, choice := range p.policy.Data {
		p.chain.setRow(uint32(state), p.Targets(choice), p.Probs(choice), p.Leave(choice))
	}
	if err := p.chain.factor(); err != nil {
		return err
	}
	p.solveFor(upper)
	return nil
}

// solveFor solves the chain that has been evaluated, with the upper or the lower gains.
func (p *precise) solveFor(upper bool) {
	gains := p.Flat(upper).Gains
	p.values = p.chain.solve(func(state int, into *big.Float) { into.SetFloat64(gains[p.policy.Data[state]]) })
}

// choose switches to the choices that beat the policy by a good part of the
// bonus. It also reports whether the values bound those of all strategies: every
// choice falls short of them by far more than rounding could explain.
func (p *precise) choose() (changed, bounds bool) {
	gains, sign := p.Flat(p.Greatest).Gains, int(p.sign())
	var best, margin big.Float
	bounds = true
	for state := range uint32(p.States()) {
		own := &p.values[state]
		best.SetMantExp(&p.bonuses[state], -1).Neg(&best)
		margin.SetMantExp(own, 32-int(p.bits)).Abs(&margin)
		for choice, to := p.Of(state); choice < to; choice++ {
			rise := p.advantage(choice, gains[choice], own)
			zero := own.Sign() == 0 && rise.Sign() == 0
			if !zero && (sign*rise.Sign() >= 0 || p.term.Abs(rise).Cmp(&margin) <= 0) {
				bounds = false
			}
			if choice != p.policy.Data[state] && sign*rise.Cmp(&best) > 0 {
				best.Set(rise)
				p.policy.Data[state], changed = choice, true
			}
		}
	}
	return changed, bounds && !changed
}

// advantage returns by how much a choice would raise its state's own value.
func (p *precise) advantage(choice uint32, gain float64, own *big.Float) *big.Float {
	p.term.Mul(p.prob.SetFloat64(p.Leave(choice)), own)
	p.sum.Sub(p.prob.SetFloat64(gain), &p.term)
	probs := p.Probs(choice)
	for i, target := range p.Targets(choice) {
		p.term.Sub(&p.values[target], own)
		p.sum.Add(&p.sum, p.term.Mul(&p.term, p.prob.SetFloat64(probs[i])))
	}
	return &p.sum
}
