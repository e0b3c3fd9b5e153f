package population

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/meanfield"
)

// A chain is one of the two semantics.
type chain interface {
	lang.Model
	lang.ActionNamer
	lang.Approximate
	Formula(e *expr.Expr) func(state []uint64) float64
}

// compiled is what the models of all starting ticks share.
type compiled struct {
	semantics Semantics
	system    string
	agents    float64

	mu       sync.Mutex // guards the compiler, and the formulas of each model
	compiler *compiler
}

// A Model is a compiled chain. It is a [lang.Model] and a [lang.ActionNamer],
// and goroutines may share it.
type Model struct {
	chain    chain
	shared   *compiled
	formulas *formulas
}

func (c *compiled) model(ch chain) *Model {
	c.mu.Lock()
	defer c.mu.Unlock()
	return &Model{chain: ch, shared: c, formulas: newFormulas(c.compiler, ch)}
}

// Semantics says whether results are exact or an approximation.
func (m *Model) Semantics() Semantics { return m.shared.semantics }

// System names the system that gave the initial counts.
func (m *Model) System() string { return m.shared.system }

// Agents is the size of the population.
func (m *Model) Agents() float64 { return m.shared.agents }

// At returns the chain that starts at the given tick, with the selected agent
// in its initial state. It shares m's trajectory, but needs formulas of its own.
// A tick is reached by computing those before it, until the fractions repeat;
// At gives up when ctx ends, or after 20 million ticks. The exact semantics
// has only tick 0.
func (m *Model) At(ctx context.Context, tick int64) (*Model, error) {
	start, isMeanField := m.chain.(*meanfield.Chain)
	switch {
	case tick < 0:
		return nil, fmt.Errorf("the starting tick cannot be negative, but it is %d", tick)
	case !isMeanField && tick > 0:
		return nil, errors.New("a later starting tick needs the mean-field semantics: under the exact one, the counts at that tick are a matter of chance")
	case !isMeanField:
		return m, nil
	}
	merged, settled, err := start.Trajectory.Seek(ctx, tick)
	if err != nil {
		return nil, err
	}
	return m.shared.model(start.At(merged, settled)), nil
}

// Trajectory calls yield with the mean-field fractions at each tick from 0 to
// last, in the order of [Summary].States. It reuses the slice, and stops at the
// first error. The exact semantics has no trajectory.
func (m *Model) Trajectory(last int64, yield func(tick int64, fractions []float64) error) error {
	start, isMeanField := m.chain.(*meanfield.Chain)
	if !isMeanField {
		return errors.New("a trajectory needs the mean-field semantics: under the exact one, the fractions are a matter of chance")
	}
	return start.Trajectory.Walk(last, yield)
}

// Deviation implements [lang.Approximate].
func (m *Model) Deviation() lang.Deviation { return m.chain.Deviation() }

// Settled implements [lang.Settling]. Under the exact semantics it returns nil.
func (m *Model) Settled() lang.Model {
	if c, isMeanField := m.chain.(*meanfield.Chain); isMeanField && c.Settled() != c {
		return c.Settled()
	}
	return nil
}

// Words implements [lang.Model].
func (m *Model) Words() int { return m.chain.Words() }

// Initial implements [lang.Model]. There is one initial state.
func (m *Model) Initial(yield func(state []uint64) bool) error { return m.chain.Initial(yield) }

// NewExpander implements [lang.Model].
func (m *Model) NewExpander() lang.Expander { return m.chain.NewExpander() }

// Describe implements [lang.Model]. A mean-field state has "tick", "agent" and
// "frc(X)" for each agent state X; an exact one has "agent" and "#X".
func (m *Model) Describe(state []uint64) []lang.Variable { return m.chain.Describe(state) }

// Action implements [lang.ActionNamer]. It names the selected agent's action.
func (m *Model) Action(from, to []uint64) string { return m.chain.Action(from, to) }
