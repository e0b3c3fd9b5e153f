// Package exact is the chain of a finite population, by counts.
package exact

import (
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// MaxAgents keeps every count exact as a float64.
const MaxAgents = 1e15

// A Chain has as its state the selected agent's state, and how many agents,
// that one included, are in each state.
type Chain struct {
	kernel  *kernel.Kernel
	layout  *expr.Layout
	initial []uint64
	// roundings is the most that any probability so far may be off by.
	roundings atomic.Uint64
}

// New starts from whole counts that sum to at most MaxAgents.
func New(k *kernel.Kernel, counts []float64, agent int) *Chain {
	var size uint64
	for _, count := range counts {
		size += uint64(count)
	}
	l := expr.NewLayout(len(counts), size)
	initial := make([]uint64, l.Words)
	l.Agent.Add(initial, uint64(agent))
	for s, count := range counts {
		l.Counts[s].Add(initial, uint64(count))
	}
	return &Chain{kernel: k, layout: l, initial: initial}
}

// Words implements [lang.Model].
func (c *Chain) Words() int { return c.layout.Words }

// Initial implements [lang.Model].
func (c *Chain) Initial(yield func([]uint64) bool) error {
	yield(slices.Clone(c.initial))
	return nil
}

// Describe implements [lang.Model].
func (c *Chain) Describe(state []uint64) []lang.Variable {
	agent := c.agent(state)
	vars := []lang.Variable{{Name: "agent", Value: int64(agent), Text: c.kernel.States[agent].Name}}
	for s, field := range c.layout.Counts {
		vars = append(vars, lang.Variable{Name: "#" + c.kernel.States[s].Name, Value: int64(field.Get(state))})
	}
	return vars
}

// Action implements [lang.ActionNamer]. It names the selected agent's action.
func (c *Chain) Action(from, to []uint64) string {
	return c.kernel.Likeliest(c.agent(from), c.agent(to), &expr.Point{Layout: c.layout, Packed: from})
}

func (c *Chain) agent(state []uint64) int { return int(c.layout.Agent.Get(state)) }

func (c *Chain) fractions(state []uint64) []number.Ball {
	m := make([]number.Ball, len(c.layout.Counts))
	for s := range m {
		m[s] = c.layout.Fraction(state, s)
	}
	return m
}

// Deviation implements [lang.Approximate].
func (c *Chain) Deviation() lang.Deviation {
	return lang.Deviation{Relative: float64(c.roundings.Load()) * 0x1p-53}
}

func (c *Chain) noteRoundings(count uint64) {
	for old := c.roundings.Load(); old < count && !c.roundings.CompareAndSwap(old, count); {
		old = c.roundings.Load()
	}
}
