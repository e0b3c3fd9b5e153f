package chain

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Chain is a compiled System. It is a [lang.Model] of the system's kind.
// The methods that compile something more (Reward, IsInitial and IsDeadlock)
// must be called one at a time; what they return is safe for concurrent use.
type Chain struct {
	system  *System
	program *program
	// init is the compiled init block, if there is one.
	init func([]uint64) bool
	// ceiling is worked out for the first sampler.
	ceiling func() float64
	// roundings is worked out when it is first asked for.
	roundings func() float64
}

// New compiles a system.
func New(system *System) *Chain {
	c := &Chain{system: system, program: compile(system)}
	c.ceiling = sync.OnceValue(func() float64 { return moduleCeiling(c.program) })
	c.roundings = sync.OnceValue(func() float64 { return roundings(c.program) })
	if system.Init != nil {
		c.init = system.Init.Truth()
	}
	return c
}

// Kind says how the model moves.
func (c *Chain) Kind() lang.Kind { return c.system.Kind }

// Deviation bounds the rounding in the probabilities and rates.
func (c *Chain) Deviation() lang.Deviation { return lang.Deviation{Relative: c.roundings() * 0x1p-53} }

// Words is the width of a state.
func (c *Chain) Words() int { return c.system.Words }

// Describe lists the variables in the order of their declarations, globals first.
func (c *Chain) Describe(s []uint64) []lang.Variable { return c.system.describe(s) }

// Initial calls yield with each initial state until yield returns false.
func (c *Chain) Initial(yield func([]uint64) bool) error { return c.SearchInitial(nil, yield) }

// SearchInitial is Initial with a flag that stops the search. The flag may be nil.
func (c *Chain) SearchInitial(stop *atomic.Bool, yield func([]uint64) bool) error {
	if c.init == nil {
		yield(slices.Clone(c.system.Start))
		return nil
	}
	return solveInit(c.system, stop, c.init, yield)
}

// NewExpander returns an expander for one worker. That of an MDP mixes its
// choices evenly, and that of a CTMC gives its jump chain.
func (c *Chain) NewExpander() lang.Expander {
	switch c.system.Kind {
	case lang.MDP:
		return lang.Uniform(c.NewChooser())
	case lang.CTMC:
		return lang.Jumps(c.NewRater())
	}
	return newExpander(c.program)
}

// NewChooser returns a chooser for one worker. A chain has one choice in each state.
func (c *Chain) NewChooser() lang.Chooser {
	if c.system.Kind != lang.MDP {
		return onlyChoice{c.NewExpander()}
	}
	return newChooser(c.program)
}

// NewRater returns a rater for one worker. In discrete time the rates are the probabilities.
func (c *Chain) NewRater() lang.Rater {
	if c.system.Kind != lang.CTMC {
		return unitRate{c.NewExpander()}
	}
	return rater{newExpander(c.program)}
}

// NewSampler returns a sampler for one worker, or nil for an MDP.
func (c *Chain) NewSampler() lang.Sampler {
	if c.system.Kind == lang.MDP {
		return nil
	}
	return newSampler(c.program, c.ceiling())
}

// ChoiceNames lists the choices of state s, in the order of the chooser.
func (c *Chain) ChoiceNames(s []uint64) ([]lang.ChoiceName, error) {
	if c.system.Kind != lang.MDP {
		return []lang.ChoiceName{{}}, nil
	}
	return choiceNames(c.program, s)
}

// Action names the action likeliest to lead from one state to the other.
// It returns "" for an unlabelled step.
func (c *Chain) Action(from, to []uint64) string { return likeliestAction(c.program.actions, from, to) }

// Reward compiles a reward structure.
func (c *Chain) Reward(items []RewardItem) *pctl.Reward { return compileReward(c.program, items) }

// IsInitial returns the test for an initial state.
func (c *Chain) IsInitial() func([]uint64) bool {
	if c.init != nil {
		return c.init
	}
	return func(s []uint64) bool { return slices.Equal(s, c.system.Start) }
}

// IsDeadlock returns the test for a state that has no choice.
func (c *Chain) IsDeadlock() func([]uint64) bool {
	rules := c.program.allRules()
	return func(s []uint64) bool { return countChoices(rules, s) == 0 }
}

// Checked returns f with its failures turned into errors that show the state.
func Checked[T bool | float64](c *Chain, f func([]uint64) T, fallible bool) func([]uint64) (T, error) {
	if !fallible {
		return func(s []uint64) (T, error) { return f(s), nil }
	}
	return checked(c.system, f)
}
