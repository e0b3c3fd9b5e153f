package chain

import (
	"math/rand/v2"

	"github.com/flyfast-mc/flyfast/lang"
)

// tossBits sizes a table of tosses to fit a core's second-level cache.
const tossBits = 13

// A toss is the step from a state of one word whose only enabled command has
// one or two branches. Most steps of a sequential program are such.
type toss struct {
	state uint64
	// targets holds state itself for a branch that loops or has not been drawn yet.
	targets [2]uint64
	// p is the probability of the first branch, or noDraw.
	p float64
}

// noDraw marks a step that takes no random number.
const noDraw = -1

// tosses remembers recent tosses, so that paths that come to the same states
// evaluate no guard and no update again.
type tosses [1 << tossBits]toss

// newTosses returns nil for a program that has no tosses.
func newTosses(p *program) *tosses {
	if p.system.Kind != lang.DTMC || p.system.Words != 1 || len(p.tabulated) > 0 {
		return nil
	}
	return new(tosses)
}

func (ts *tosses) slot(state uint64) *toss { return &ts[state*0x9E3779B97F4A7C15>>(64-tossBits)] }

// repeat takes the step from a state if it is known, with the very random numbers
// that the command would take. Otherwise it takes none, and returns the state.
func (ts *tosses) repeat(state uint64, random *rand.PCG) (target uint64) {
	t := ts.slot(state)
	switch {
	case t.state != state:
		return state
	case t.p == noDraw:
		return t.targets[0]
	}
	before, target := *random, t.targets[1]
	if lang.Draw(random) < t.p {
		target = t.targets[0]
	}
	if target == state {
		*random = before
	}
	return target
}

// note remembers where a branch has led.
func (ts *tosses) note(state uint64, p float64, branch int, target uint64) {
	t := ts.slot(state)
	if t.state != state {
		t.state, t.targets = state, [2]uint64{state, state}
	}
	t.p, t.targets[branch] = p, target
}
