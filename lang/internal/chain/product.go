package chain

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// MaxSuccessors limits the transitions out of one state to what a row of the store holds.
const MaxSuccessors = 1<<24 - 1

// synchronise adds the joint steps of a rule whose own command is enabled.
func (e *expander) synchronise(s []uint64, r *rule) bool {
	return !e.findFactors(s, r) || e.join(s, r.command, e.factors[:len(r.partners)])
}

// findFactors puts the moves of the rule's partners in e.factors, or returns
// false if one of them blocks the action.
func (e *expander) findFactors(s []uint64, r *rule) bool {
	factors := e.factors[:len(r.partners)]
	// Updates wait until it is clear that the action is not blocked: they may fail.
	for i, p := range r.partners {
		var m *moves
		if p.table.slots != nil {
			if m = p.table.slot(s).Load(); m == nil {
				m = e.program.tables.fill(p, s, &e.workspace)
			}
		}
		if m != nil && m.choices == 0 || m == nil && p.enabled(s) == 0 {
			return false
		}
		factors[i] = m
	}
	for i, m := range factors {
		if m == nil {
			factors[i] = &e.scratch[i]
			r.partners[i].collect(s, factors[i], &e.workspace)
		}
	}
	return true
}

// join adds the steps that the command takes together with one option of each factor.
func (e *expander) join(s []uint64, c *command, factors []*moves) bool {
	start := e.n
	if len(e.probs)-start < len(c.branches) {
		return false
	}
	targets, probs := e.targets[start*len(s):], e.probs[start:]
	n, stay := c.fire(s, targets, probs)
	if stay > 0 {
		copyState(targets[n*len(s):], s)
		probs[n] = stay
		n++
	}
	size, choices, allStay := n, 1.0, stay > 0
	for _, m := range factors {
		size, choices, allStay = size*m.options(), choices*m.choices, allStay && m.stay > 0
		if start-e.start+size > MaxSuccessors || choices > 0x1p900 {
			c.failTooMany()
		}
	}
	if size > len(probs) {
		return false
	}
	multiply(targets, probs[:size], n, len(s), factors)
	if allStay { // then the command's own last step is still the self-loop
		size--
		e.stay += probs[n-1]
		copyState(targets[(n-1)*len(s):], targets[size*len(s):][:len(s)])
		probs[n-1] = probs[size]
	}
	e.n, e.choices = start+size, e.choices+choices
	return true
}

func (c *command) failTooMany() {
	syntax.Fail(c.source.Pos, "this command and those that synchronise with it give one state more than the limit of %d successors", MaxSuccessors)
}

// multiply turns the first n steps into all that add one option from each factor.
// The product grows in place, a factor at a time, so a step costs about two writes.
func multiply(targets []uint64, probs []float64, n, words int, factors []*moves) {
	for _, m := range factors { // those with one option first, while the product is small
		if m.options() == 1 {
			flipBlock(targets[:n*words], words, m.flips)
			if weight := m.only(); weight != 1 {
				scaleBlock(probs[:n], probs, weight)
			}
		}
	}
	if n == len(probs) {
		return
	}
	least := 1.0
	for _, p := range probs[:n] {
		if p < least {
			least = p
		}
	}
	for _, m := range factors {
		if options := m.options(); options > 1 {
			least *= spread(targets, probs, n, words, m)
			n *= options
			if least < 0x1p-1000 {
				keepPossible(probs[:n])
			}
		}
	}
}

// keepPossible undoes an underflow to 0, which would make a step impossible.
func keepPossible(probs []float64) {
	for i, p := range probs {
		probs[i] = max(p, math.SmallestNonzeroFloat64)
	}
}

// spread turns the first n steps into one block of n for each option of m. The
// first block gets staying, if that is an option. It returns m's least probability.
func spread(targets []uint64, probs []float64, n, words int, m *moves) (least float64) {
	var first, step []flip
	p, rest := m.stay, m.flips
	if p == 0 {
		first, rest = cutStep(rest)
		p = first[0].p
	}
	least = p
	for at := n; len(rest) > 0; at += n {
		step, rest = cutStep(rest)
		if step[0].p < least {
			least = step[0].p
		}
		if words == 1 && len(rest) == 0 {
			kept := flip{p: p}
			if first != nil {
				kept = first[0]
			}
			forkBlock(targets[:n], targets[at:], probs, probs[at:], kept, step[0])
			return least
		}
		copy(targets[at*words:], targets[:n*words])
		flipBlock(targets[at*words:(at+n)*words], words, step)
		scaleBlock(probs[at:at+n], probs, step[0].p)
	}
	flipBlock(targets[:n*words], words, first)
	scaleBlock(probs[:n], probs, p)
	return least
}

// forkBlock does the first and the last block in one pass, for states of one word.
// Inlined, its loop would not fit the registers.
//
//go:noinline
func forkBlock(targets, lastTargets []uint64, probs, lastProbs []float64, first, last flip) {
	lastTargets, probs, lastProbs = lastTargets[:len(targets)], probs[:len(targets)], lastProbs[:len(targets)]
	for i, target := range targets {
		p := probs[i]
		targets[i], lastTargets[i] = target^first.bits, target^last.bits
		probs[i], lastProbs[i] = p*first.p, p*last.p
	}
}

func flipBlock(targets []uint64, words int, step []flip) {
	for _, f := range step {
		for i := int(f.word); i < len(targets); i += words {
			targets[i] ^= f.bits
		}
	}
}

func scaleBlock(probs, old []float64, p float64) {
	for i, q := range old[:len(probs)] {
		probs[i] = q * p
	}
}
