package chain

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
)

// tries is how often a sampler guesses a tabulated module before it looks at all.
const tries = 4

// A sampler draws one step. It weighs the enabled commands, picks one, and only
// then carries out an update: one of each module that takes part, where an expander
// needs all their combinations.
type sampler struct {
	_ [128]byte // keeps workers off each other's cache lines

	steps   expander
	program *program
	rates   bool
	// ceiling is the greatest weight of any tabulated module, or 0 if guessing does not pay.
	ceiling float64
	// modules and rules hold the running total of the weights, the rules' first.
	modules []float64
	rules   []weighedRule
	// factored is the rule whose partners' moves are in steps.factors.
	factored *rule
	weights  []float64
	// tosses may be nil.
	tosses *tosses

	_ [128]byte
}

type weighedRule struct {
	*rule
	upTo float64
}

func newSampler(p *program, ceiling float64) *sampler {
	const margin = 16 // elements, so that the slices share no cache line either
	s := &sampler{steps: *newExpander(p), program: p, rates: p.system.Kind == lang.CTMC, ceiling: ceiling, tosses: newTosses(p)}
	s.steps.factors = make([]*moves, p.widest+2*margin)[margin:]
	s.modules = make([]float64, len(p.tabulated)+2*margin)[margin:][:len(p.tabulated)]
	s.rules = make([]weighedRule, 4*margin)[margin:][:0]
	s.weights = make([]float64, 4*margin)[margin:][:0]
	return s
}

// Sample implements [lang.Sampler].
func (d *sampler) Sample(s, next []uint64, random *rand.PCG) (lang.Exit, error) {
	if d.tosses != nil {
		if next[0] = d.tosses.repeat(s[0], random); next[0] != s[0] {
			return lang.Exit{Rate: 1}, nil
		}
	}
	return d.sample(s, next, random)
}

func (d *sampler) sample(s, next []uint64, random *rand.PCG) (exit lang.Exit, err error) {
	returned := false // cheaper to ask than recover
	defer func() {
		if !returned {
			err = d.program.system.failure(recover(), s)
		}
	}()
	copyState(next, s)
	total := d.weighRules(s)
	hit, leavable := false, false
	if d.ceiling > 0 {
		hit, leavable = d.guess(s, next, total, random)
	}
	if !hit {
		ruled := total
		if len(d.modules) > 0 {
			total = d.weighModules(s, total)
		}
		switch {
		case total == 0: // a deadlock, or rates that underflow
			total = 1
		case total > math.MaxFloat64:
			failOverflow(d.program, s)
		case total == ruled && len(d.rules) == 1:
			leavable = d.takeOnly(d.rules[0].rule, s, next, random)
		default:
			leavable = d.take(lang.Draw(random)*total, ruled, s, next, random)
		}
	}
	exit = lang.Exit{Rate: total, Absorbing: !leavable && d.stuck(s)}
	returned = true
	return exit, nil
}

// weighRules lists the rules that can be taken, and returns their total weight.
func (d *sampler) weighRules(s []uint64) (total float64) {
	d.rules = d.rules[:0]
	for n := d.program.rules; n != nil; n = n.after(s) {
		for i := range n.entries {
			found := &n.entries[i]
			if !found.Matches(s) || !found.Confirms(s) {
				continue
			}
			r, weight := &found.item, 1.0
			if len(r.partners) > 0 {
				if weight = d.weighPartners(r, s); weight == 0 {
					continue
				}
			}
			if d.rates {
				_, rate := d.weigh(r.command, s)
				weight *= rate
			}
			total += weight
			d.rules = append(d.rules, weighedRule{r, total})
		}
	}
	return total
}

// weighPartners returns 0 if one of them blocks the rule.
func (d *sampler) weighPartners(r *rule, s []uint64) float64 {
	d.factored = nil
	if !d.steps.findFactors(s, r) {
		return 0
	}
	d.factored = r
	weight := 1.0
	for _, m := range d.steps.factors[:len(r.partners)] {
		weight *= m.weight
	}
	return weight
}

func (d *sampler) weighModules(s []uint64, total float64) float64 {
	for i, p := range d.program.tabulated {
		total += d.movesOf(p, s).weight
		d.modules[i] = total
	}
	return total
}

func (d *sampler) movesOf(p *part, s []uint64) *moves {
	if m := p.table.slot(s).Load(); m != nil {
		return m
	}
	d.factored = nil // its moves may lie in the same scratch space
	return d.steps.miss(p, s)
}

// guess samples by rejection: it throws a dart at the rules and at a slot of the
// same size for each module, and looks only at the module that is hit. So a step
// of a hundred modules costs as much as a step of one. It reports whether a dart
// has hit, and whether that has shown that the state can be left.
func (d *sampler) guess(s, next []uint64, ruled float64, random *rand.PCG) (hit, leavable bool) {
	parts := d.program.tabulated
	for range tries {
		dart := lang.Draw(random) * (ruled + d.ceiling*float64(len(parts)))
		if dart < ruled {
			return true, d.take(dart, ruled, s, next, random)
		}
		slot := min(int((dart-ruled)/d.ceiling), len(parts)-1)
		m, depth := d.movesOf(parts[slot], s), dart-ruled-float64(slot)*d.ceiling
		if depth < m.weight {
			m.take(depth, next)
			return true, m.count > 0
		}
	}
	return false, false
}

// take takes the step at some point of the running totals, and reports whether that
// has shown that the state can be left.
func (d *sampler) take(dart, ruled float64, s, next []uint64, random *rand.PCG) bool {
	if dart < ruled || len(d.modules) == 0 {
		i := 0
		for i < len(d.rules)-1 && dart >= d.rules[i].upTo {
			i++
		}
		return d.takeRule(d.rules[i].rule, s, next, random)
	}
	i, before := 0, ruled
	for ; i < len(d.modules)-1 && dart >= d.modules[i]; i++ {
		before = d.modules[i]
	}
	m := d.movesOf(d.program.tabulated[i], s)
	m.take(dart-before, next)
	return m.count > 0
}

// takeOnly takes a rule that is the only one enabled, and remembers the step if it is a toss.
func (d *sampler) takeOnly(r *rule, s, next []uint64, random *rand.PCG) bool {
	c := r.command
	if d.tosses == nil || len(r.partners) > 0 || len(c.branches) > 2 {
		return d.takeRule(r, s, next, random)
	}
	weights, total := d.weigh(c, s)
	p, picked := c.branches[0].p/total, 0
	if weights != nil {
		p = weights[0] / total
	}
	if len(c.branches) == 1 {
		p = noDraw
	} else if lang.Draw(random) >= p {
		picked = 1
	}
	leavable := c.branches[picked].update(s, next)
	d.tosses.note(s[0], p, picked, next[0])
	return leavable
}

func (d *sampler) takeRule(r *rule, s, next []uint64, random *rand.PCG) bool {
	picked := &r.command.branches[0]
	if len(r.command.branches) > 1 || r.command.probs != nil && !d.rates { // a lone rate has been checked
		picked = d.pickBranch(r.command, s, random)
	}
	leavable := picked.update(s, next)
	if len(r.partners) == 0 {
		return leavable
	}
	if d.factored != r {
		d.weighPartners(r, s)
	}
	for _, m := range d.steps.factors[:len(r.partners)] {
		if m.count > 0 {
			m.take(lang.Draw(random)*m.weight, next)
			leavable = true
		}
	}
	return leavable
}

// weigh returns the sum of a command's probabilities or rates, and these if they are not constant.
func (d *sampler) weigh(c *command, s []uint64) (weights []float64, total float64) {
	if c.probs == nil {
		for i := range c.branches {
			total += c.branches[i].p
		}
		return nil, total
	}
	if len(c.branches) > cap(d.weights) {
		d.weights = make([]float64, len(c.branches))
	}
	weights = d.weights[:len(c.branches)]
	c.weigh(s, weights)
	for _, p := range weights {
		total += p
	}
	return weights, total
}

func (d *sampler) pickBranch(c *command, s []uint64, random *rand.PCG) *branch {
	weights, total := []float64(nil), 1.0
	if c.probs != nil || d.rates {
		weights, total = d.weigh(c, s)
	}
	dart, picked := lang.Draw(random)*total, 0
	for i := range c.branches {
		p := c.branches[i].p
		if weights != nil {
			p = weights[i]
		}
		if p > 0 { // so that rounding at the end cannot pick an impossible one
			picked = i
		}
		if dart -= p; dart < 0 {
			break
		}
	}
	return &c.branches[picked]
}

// stuck reports whether no step changes the state. The rules must have been weighed.
func (d *sampler) stuck(s []uint64) bool {
	if slices.ContainsFunc(d.program.tabulated, func(p *part) bool { return d.movesOf(p, s).count > 0 }) {
		return false
	}
	for _, r := range d.rules {
		if changing, _ := d.steps.fire(r.command, s); changing > 0 {
			return false
		}
		d.weighPartners(r.rule, s)
		if slices.ContainsFunc(d.steps.factors[:len(r.partners)], func(m *moves) bool { return m.count > 0 }) {
			return false
		}
	}
	return true
}
