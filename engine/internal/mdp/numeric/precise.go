package numeric

import (
	"math"
	"math/big"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// firstBits and mostBits are the lengths of the numbers that are tried.
	firstBits = 256
	mostBits  = 1 << 14
	// leastPreciseWork is about a second's multiplications of long numbers.
	leastPreciseWork = 1 << 23
	// boldPolicies are tried before every other improvement goes only halfway.
	boldPolicies = 4
)

// perturbation bounds the effect of noise in the probabilities on any value,
// relative to what that would be if no gain were negative. It is a quotient of sums
// of products of one entry per state (O'Cinneide, 1993), however stiff the chain is.
func (s *System) perturbation() float64 { return 2.01 * float64(s.States()+1) * s.Noise }

// A precise is strategy improvement with long numbers, for a process that is
// left so rarely that choices differ by less than float64 can tell. As in
// improvement, a bonus on every step gives the slack that proves the bound.
type precise struct {
	*System
	chain longChain
	// tried holds the policies that have been evaluated with numbers of the present length.
	tried trail
	// direction is 1 for a maximum and -1 for a minimum of these gains.
	direction int
	gains     []float64
	// sizes bounds each value of the gains without their signs. It is nil if none is negative.
	sizes []float64
	// values are those of the policy, and bonuses what each state adds to its gain.
	values, bonuses []big.Float
	sum, term, prob big.Float
}

// solvePrecisely goes on from the policy, in at most limit multiplications for each evaluation.
func (s *System) solvePrecisely(limit float64) error {
	p := precise{System: s, chain: longChain{run: s.Run, limit: limit}}
	defer p.chain.release()
	var sizes store.Array[float64]
	defer sizes.Free()
	if s.signed {
		if err := p.findSizes(&sizes); err != nil {
			return err
		}
	}
	p.direction, p.gains = int(s.sign()), s.Flat(s.Greatest).Gains
	if err := p.optimise(); err != nil {
		return err
	}
	best, other := s.above.Data, s.trial.Data
	p.round(best, s.sign())
	p.gains = s.Flat(!s.Greatest).Gains
	p.values = p.solveForGains()
	if err := s.Run.Poll(); err != nil {
		return err
	}
	p.round(other, -s.sign())
	s.adoptPolicy(best, other)
	return nil
}

// findSizes sets sizes, for a process that every strategy leaves.
func (p *precise) findSizes(sizes *store.Array[float64]) error {
	if err := sizes.Resize(p.Run.Budget, p.Choices()); err != nil {
		return err
	}
	for choice := range uint32(p.Choices()) {
		sizes.Data[choice] = p.Gain(choice).Most()
	}
	p.direction, p.gains = 1, sizes.Data
	if err := p.optimise(); err != nil {
		return err
	}
	p.round(sizes.Data[:p.States()], 1)
	p.sizes = sizes.Data[:p.States()]
	return nil
}

// optimise sets the values to a bound on those of all strategies, which the policy all but attains.
func (p *precise) optimise() error {
	for bits := uint(firstBits); bits <= mostBits; bits *= 2 {
		p.setLength(bits)
		for changed := true; changed && !p.hurried(); {
			enough, err := p.evaluate()
			if err != nil {
				return err
			}
			if !enough {
				break
			}
			var bounds bool
			if len(p.tried) >= boldPolicies && len(p.tried)%2 == 0 {
				changed, bounds = p.chooseHalf()
			} else {
				changed, bounds = p.choose(true)
			}
			if err := p.Run.Poll(); bounds || err != nil {
				return err
			}
		}
	}
	return eliminate.ErrCostly
}

func (p *precise) setLength(bits uint) {
	p.chain.bits, p.tried = bits, nil
	p.sum.SetPrec(bits)
	p.term.SetPrec(bits)
}

// evaluate solves the chain of the policy, with a tiny share of each value's size
// as a bonus. It reports whether that is too small for a float64 to show.
func (p *precise) evaluate() (enough bool, err error) {
	if err := p.makeLeave(p.policy.Data); err != nil {
		return false, err
	}
	if p.tried.repeats(p.policy.Data) { // the bonus outweighs what some loop costs
		return false, nil
	}
	if err := p.chain.factor(&p.Process, p.policy.Data, process.None); err != nil {
		return false, err
	}
	plain, half := p.solveForGains(), int(p.chain.bits/2)
	p.bonuses = make([]big.Float, len(plain))
	for state := range plain {
		size := &plain[state]
		if p.sizes != nil {
			size = p.prob.SetFloat64(min(p.sizes[state], math.MaxFloat64))
		}
		p.bonuses[state].SetMantExp(size, -half)
		if p.direction < 0 {
			p.bonuses[state].Neg(&p.bonuses[state])
		}
	}
	p.values = p.chain.solve(func(state int, into *big.Float) { into.Set(&p.bonuses[state]) })
	if err := p.Run.Poll(); err != nil {
		return false, err
	}
	for state := range plain {
		gathered := &p.values[state]
		if gathered.Sign() != 0 && gathered.MantExp(nil) > p.bonuses[state].MantExp(nil)+half-64 {
			return false, nil
		}
		gathered.Add(gathered, &plain[state])
	}
	return true, nil
}

func (p *precise) solveForGains() []big.Float {
	return p.chain.solve(func(state int, into *big.Float) { into.SetFloat64(p.gains[p.policy.Data[state]]) })
}

// round converts the values, and moves them by the perturbation in the given direction.
func (p *precise) round(into []float64, direction float64) {
	for state := range into {
		x, _ := p.values[state].Float64()
		x = max(min(x, math.MaxFloat64), -math.MaxFloat64)
		size := math.Abs(x)
		if p.sizes != nil {
			size = p.sizes[state]
		}
		into[state] = x + direction*(p.perturbation()*size+Tiny)
	}
}

// choose switches to the choices that beat the policy by a good part of the
// bonus. It also reports whether the values bound those of all strategies: every
// choice falls short of them by far more than rounding could explain. If carry is
// set, later states see the improvement of earlier ones.
func (p *precise) choose(carry bool) (changed, bounds bool) {
	var best big.Float
	bounds = true
	for state := uint32(0); int(state) < p.States() && p.Run.Poll() == nil; state++ {
		// The policy's own choice falls short by the whole bonus.
		best.SetMantExp(&p.bonuses[state], -1).Neg(&best)
		for choice, to := p.Of(state); choice < to; choice++ {
			if rise := p.advantage(choice, &p.values[state]); p.direction*rise.Cmp(&best) > 0 {
				best.Set(rise)
				bounds, changed = false, changed || choice != p.policy.Data[state]
				p.policy.Data[state] = choice
			}
		}
		if changed && carry {
			p.values[state].Add(&p.values[state], p.advantage(p.policy.Data[state], &p.values[state]))
			p.values[state].Add(&p.values[state], &p.bonuses[state])
		}
	}
	return changed, bounds
}

// chooseHalf is choose for the worse half of the states that can improve. A policy
// that hides far from the exits overshoots the best place, from one side to the
// other and back, and gains a single state each time. Going halfway bisects.
func (p *precise) chooseHalf() (changed, bounds bool) {
	policy, before := p.policy.Data, slices.Clone(p.policy.Data)
	changed, bounds = p.choose(false)
	var switched []int
	for state := range policy {
		if policy[state] != before[state] {
			switched = append(switched, state)
		}
	}
	slices.SortFunc(switched, func(a, b int) int { return p.direction * p.values[b].Cmp(&p.values[a]) })
	for _, state := range switched[:len(switched)/2] {
		policy[state] = before[state]
	}
	return changed, bounds
}

// advantage returns by how much a choice would raise its state's own value.
func (p *precise) advantage(choice uint32, own *big.Float) *big.Float {
	p.term.Mul(p.prob.SetFloat64(p.Leave(choice)), own)
	p.sum.Sub(p.prob.SetFloat64(p.gains[choice]), &p.term)
	probs := p.Probs(choice)
	for i, target := range p.Targets(choice) {
		p.term.Sub(&p.values[target], own)
		p.sum.Add(&p.sum, p.term.Mul(&p.term, p.prob.SetFloat64(probs[i])))
	}
	return &p.sum
}
