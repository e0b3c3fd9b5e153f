// Package process holds a part of a decision process in flat arrays, and
// answers the questions about it that need no arithmetic: which end components
// it has, where a strategy can stay, and how it can get somewhere.
//
// An end component is a set of states, with some of their choices, in which a
// strategy can stay for ever and visit every state.
package process

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// None stands for no state or no choice.
const None = math.MaxUint32

// A Process numbers its states and its choices from 0. Transitions to states
// outside it are summed up in their choice.
type Process struct {
	// first holds each state's first choice, and start each choice's first
	// transition. Both have one more entry at the end.
	first, start store.Array[uint32]
	targets      store.Array[uint32]
	probs        store.Array[float64]
	lo, hi       store.Array[float64]
	leave        store.Array[float64]
}

// Reset empties p, and makes room for so many states, choices and transitions.
func (p *Process) Reset(b *store.Budget, states, choices, transitions int) error {
	if max(states, choices, transitions) >= math.MaxInt32 {
		return store.ErrMemory
	}
	err := errors.Join(
		p.first.Resize(b, states+1), p.start.Resize(b, choices+1),
		p.targets.Resize(b, transitions), p.probs.Resize(b, transitions),
		p.lo.Resize(b, choices), p.hi.Resize(b, choices), p.leave.Resize(b, choices))
	if err != nil {
		return store.ErrMemory
	}
	p.first.Data, p.start.Data = p.first.Data[:1], p.start.Data[:1]
	p.targets.Data, p.probs.Data = p.targets.Data[:0], p.probs.Data[:0]
	p.lo.Data, p.hi.Data, p.leave.Data = p.lo.Data[:0], p.hi.Data[:0], p.leave.Data[:0]
	return nil
}

// Free returns the memory.
func (p *Process) Free() {
	p.first.Free()
	p.start.Free()
	p.targets.Free()
	p.probs.Free()
	p.lo.Free()
	p.hi.Free()
	p.leave.Free()
}

// Add adds a transition to the next choice.
func (p *Process) Add(target uint32, prob float64) {
	p.targets.Data = append(p.targets.Data, target)
	p.probs.Data = append(p.probs.Data, prob)
}

// Added returns the transitions that the next choice has so far.
func (p *Process) Added() (targets []uint32, probs []float64) {
	from := p.start.Data[len(p.start.Data)-1]
	return p.targets.Data[from:], p.probs.Data[from:]
}

// EndChoice completes the next choice. In one step it gains so much, from its
// reward and from where it leads outside, which it does with probability leave.
func (p *Process) EndChoice(gain interval.Interval, leave float64) {
	p.start.Data = append(p.start.Data, uint32(len(p.targets.Data)))
	p.lo.Data = append(p.lo.Data, gain.Lo)
	p.hi.Data = append(p.hi.Data, gain.Hi)
	p.leave.Data = append(p.leave.Data, leave)
}

// EndState completes the next state.
func (p *Process) EndState() { p.first.Data = append(p.first.Data, uint32(len(p.leave.Data))) }

// States counts the states.
func (p *Process) States() int { return len(p.first.Data) - 1 }

// Choices counts the choices.
func (p *Process) Choices() int { return len(p.leave.Data) }

// Transitions counts the transitions that stay inside.
func (p *Process) Transitions() int { return len(p.targets.Data) }

// Of returns the range of a state's choices.
func (p *Process) Of(state uint32) (from, to uint32) {
	return p.first.Data[state], p.first.Data[state+1]
}

// Targets lists where a choice leads inside.
func (p *Process) Targets(choice uint32) []uint32 {
	return p.targets.Data[p.start.Data[choice]:p.start.Data[choice+1]]
}

// Probs lists the probabilities of Targets.
func (p *Process) Probs(choice uint32) []float64 {
	return p.probs.Data[p.start.Data[choice]:p.start.Data[choice+1]]
}

// Gain encloses what a choice gains in one step.
func (p *Process) Gain(choice uint32) interval.Interval {
	return interval.Interval{Lo: p.lo.Data[choice], Hi: p.hi.Data[choice]}
}

// Leave is the probability that a choice leads outside.
func (p *Process) Leave(choice uint32) float64 { return p.leave.Data[choice] }

// Flat gives hot loops the arrays of a Process, with one end of each gain.
type Flat struct {
	First, Start, Targets []uint32
	Probs, Gains          []float64
}

// Flat returns the arrays, with the upper or the lower ends of the gains.
func (p *Process) Flat(upper bool) Flat {
	f := Flat{First: p.first.Data, Start: p.start.Data, Targets: p.targets.Data, Probs: p.probs.Data, Gains: p.lo.Data}
	if upper {
		f.Gains = p.hi.Data
	}
	return f
}

// Worth is what a choice gains, plus the mean of the values that it leads to.
func (f *Flat) Worth(choice uint32, values []float64) float64 {
	sum := f.Gains[choice]
	for i := f.Start[choice]; i < f.Start[choice+1]; i++ {
		sum += f.Probs[i] * values[f.Targets[i]]
	}
	return sum
}
