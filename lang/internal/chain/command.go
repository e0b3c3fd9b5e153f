package chain

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

const (
	// sumTolerance admits thirds typed as 0.333333.
	sumTolerance = 1e-5
	// sumRounding is how far a sum may miss 1 and be left alone, so that 0.7 stays 0.7.
	sumRounding = 1e-15
)

// A command is a compiled Command.
type command struct {
	branches []branch
	// plain is the branches again in a quicker form, if they have it.
	plain []plainBranch
	// probs is nil if the probabilities are constant and valid.
	probs  []func([]uint64) float64
	test   expr.Test
	spans  []expr.Span
	source *Command
}

func newCommand(source *Command) *command {
	guard := source.Guard.Guard()
	c := &command{source: source, test: guard.Compile(), spans: guard.Spans, branches: make([]branch, len(source.Branches))}
	sum := 0.0
	for i := range source.Branches {
		p, constant := source.Branches[i].Prob.Constant()
		if !constant || p < 0 {
			p = math.NaN()
		}
		sum += p
		c.branches[i].p = p
		for j := range source.Branches[i].Assigns {
			c.branches[i].add(&source.Branches[i].Assigns[j], c.spans)
		}
	}
	for i := range c.branches {
		if math.Abs(sum-1) <= sumTolerance {
			c.branches[i].p = rescaled(c.branches[i].p, sum)
		} else { // a wrong sum is an error only in a state that takes the command
			c.probs = append(c.probs, source.Branches[i].Prob.Real())
		}
	}
	return c
}

func rescaled(p, sum float64) float64 {
	if math.Abs(sum-1) <= sumRounding {
		return p
	}
	return p / sum
}

// fire writes the n steps of the command that change state s, and returns the
// probability of the others. There must be room for one step per branch.
func (c *command) fire(s, targets []uint64, probs []float64) (n int, stay float64) {
	probs = probs[:len(c.branches)]
	if c.probs != nil {
		c.weigh(s, probs)
	}
	for i := range c.branches {
		b := &c.branches[i]
		p := b.p
		if c.probs != nil {
			p = probs[i]
		}
		if p == 0 {
			continue
		}
		old := s[b.first.word]
		word := old&^b.first.clear + b.first.add
		if b.first.computed != nil {
			word |= b.first.compute(s)
		}
		changed := word != old
		if len(s) == 1 {
			targets[n] = word
		} else {
			changed = b.finish(s, targets[n*len(s):], word) || changed
		}
		if changed {
			probs[n] = p
			n++
		} else {
			stay += p
		}
	}
	return n, stay
}

// weigh writes the probabilities of the branches.
func (c *command) weigh(s []uint64, probs []float64) {
	sum := 0.0
	for i, prob := range c.probs {
		p := prob(s)
		if !(p >= 0 && p <= math.MaxFloat64) {
			syntax.Fail(c.source.Branches[i].Pos, "a probability must be finite and not negative, but this is %g", p)
		}
		probs[i] = p
		sum += p
	}
	if math.Abs(sum-1) > sumTolerance {
		syntax.Fail(c.source.Pos, "the probabilities of this command sum to %.10g, not 1", sum)
	}
	for i, p := range probs {
		probs[i] = rescaled(p, sum)
	}
}
