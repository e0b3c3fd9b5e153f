package policy

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// phaseShift places the phase above the automaton's state, in the last word.
const phaseShift = 32

// A Chain is what a strategy makes of a product. Where the strategy has no
// move, any will do, and it takes the first choice.
type Chain struct {
	*product.Model
	budget *store.Budget
	graph  *store.Graph
	writer store.Writer
	key    []uint64
	moves  store.Array[move]
}

type move struct{ choice, nextPhase uint32 }

// NewChain returns the chain of a strategy that has no moves yet. The caller must free it.
func NewChain(m *product.Model, budget *store.Budget) *Chain {
	return &Chain{Model: m, budget: budget, graph: store.NewGraph(budget, m.Words(), 1)}
}

// Free returns the memory.
func (c *Chain) Free() {
	c.graph.Free()
	c.moves.Free()
}

// Add adds a move.
func (c *Chain) Add(m Move) error {
	if err := c.writer.Open(c.graph, true); err != nil {
		return err
	}
	defer c.writer.Close()
	c.key = append(c.key[:0], m.State...)
	c.key[len(c.key)-1] |= uint64(m.Phase) << phaseShift
	var id [1]uint32
	if err := errors.Join(c.writer.Insert(c.key, id[:], c.writer.Find(c.key, id[:])), c.moves.Resize(c.budget, c.graph.Len())); err != nil {
		return err
	}
	c.moves.Data[id[0]] = move{choice: uint32(m.Choice), nextPhase: uint32(m.NextPhase)}
	return nil
}

func (c *Chain) moveIn(state []uint64) move {
	if id, known := c.graph.Lookup(state); known {
		return c.moves.Data[id]
	}
	return move{}
}

// Choice returns the one that is taken in a state of the chain.
func (c *Chain) Choice(state []uint64) int { return int(c.moveIn(state).choice) }

// Kind implements lang.Kinded.
func (c *Chain) Kind() lang.Kind { return lang.DTMC }

// NewExpander implements lang.Model.
func (c *Chain) NewExpander() lang.Expander { return &follower{chain: c, chooser: c.NewChooser()} }

type follower struct {
	chain   *Chain
	chooser lang.Chooser
	all     lang.Choices
}

func (f *follower) Successors(state []uint64, out *lang.Transitions) error {
	m := f.chain.moveIn(state)
	// All choices go into the room that is left, and the one that is taken then moves to its front.
	all, words := &f.all, len(state)
	all.Targets, all.Probs, all.Ends = out.Targets[len(out.Targets):], out.Probs[len(out.Probs):], append(all.Ends[:0], 0)
	all.Stop = out.Stop
	if err := f.chooser.Choices(state, all); err != nil {
		return err
	}
	for i := int(all.Ends[m.choice]); i < int(all.Ends[m.choice+1]); i++ {
		target := all.Targets[i*words:][:words]
		target[words-1] = uint64(product.Memory(target)) | uint64(m.nextPhase)<<phaseShift
		if err := out.Add(target, all.Probs[i]); err != nil {
			return err
		}
	}
	return nil
}
