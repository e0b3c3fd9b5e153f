package chain

import (
	"math"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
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
	action string
	kind   lang.Kind
	// members are the commands that a fused one stands for.
	members []*command
	// knownLine is 0 until someone asks for the line.
	knownLine atomic.Int32
}

func newCommand(source *Command, action string, kind lang.Kind) *command {
	guard := source.Guard.Guard()
	c := &command{source: source, action: action, kind: kind, test: guard.Compile(), spans: guard.Spans, branches: make([]branch, len(source.Branches))}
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
		switch {
		case !c.admits(sum): // a wrong sum is an error only in a state that takes the command
			c.probs = append(c.probs, source.Branches[i].Prob.Real())
		case kind != lang.CTMC:
			c.branches[i].p = rescaled(c.branches[i].p, sum)
		}
	}
	return c
}

// admits reports whether the weights of the branches may have this sum.
func (c *command) admits(sum float64) bool {
	if c.kind == lang.CTMC {
		return sum > 0 && sum <= math.MaxFloat64
	}
	return math.Abs(sum-1) <= sumTolerance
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

// weigh writes the probabilities or rates of the branches, if they are not constant.
func (c *command) weigh(s []uint64, probs []float64) {
	sum := 0.0
	for i, prob := range c.probs {
		p := prob(s)
		if !(p >= 0 && p <= math.MaxFloat64) {
			c.failWeight(i, p)
		}
		probs[i] = p
		sum += p
	}
	if !c.admits(sum) {
		c.failSum(sum)
	}
	if c.kind != lang.CTMC {
		for i, p := range probs {
			probs[i] = rescaled(p, sum)
		}
	}
}

// weights appends the probabilities or rates of the branches in state s.
func (c *command) weights(s []uint64, weights []float64) []float64 {
	first := len(weights)
	for i := range c.branches {
		weights = append(weights, c.branches[i].p)
	}
	if c.probs != nil {
		c.weigh(s, weights[first:])
	}
	return weights
}

func (c *command) totalRate(s []uint64) (total float64) {
	var few [8]float64
	for _, rate := range c.weights(s, few[:0]) {
		total += rate
	}
	return total
}

// line remembers its result, since finding a line means reading the source up to it.
func (c *command) line() int {
	if c.knownLine.Load() == 0 {
		line, _ := c.source.Pos.LineColumn()
		c.knownLine.Store(int32(line))
	}
	return int(c.knownLine.Load())
}

func (c *command) failWeight(branch int, weight float64) {
	what := "probability"
	if c.kind == lang.CTMC {
		what = "rate"
	}
	syntax.Fail(c.source.Branches[branch].Pos, "a %s must be finite and not negative, but this is %g", what, weight)
}

func (c *command) failSum(sum float64) {
	switch {
	case c.kind != lang.CTMC:
		hint := ""
		if sum >= 2 { // more than a slip in one probability is likely to make
			hint = "if they are rates, the model's type must be ctmc"
		}
		syntax.FailHint(c.source.Pos, hint, "the probabilities of this command sum to %.10g, not 1", sum)
	case sum == 0:
		syntax.FailHint(c.source.Pos, "exclude this state in the guard", "this command is enabled, but its rates sum to 0")
	}
	syntax.Fail(c.source.Pos, "with this command, the rates of one state add up to more than a double can hold")
}
