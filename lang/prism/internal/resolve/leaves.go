package resolve

import (
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// maxLeaves keeps a long sweep from holding on to the atoms of all its points.
const maxLeaves = 1024

// Leaves makes the atoms, quantities and rewards of one compiled model. Equal
// ones are the same pointer, which is how the checker knows them for equal.
type Leaves struct {
	model *Model
	chain *chain.Chain
	// A leaf that is not used while recent fills up twice is forgotten.
	recent, older     map[uint64]leaf
	rewards           []*pctl.Reward
	initial, deadlock *expr.Node
}

type leaf struct {
	node    *expr.Node
	formula pctl.Formula
}

// NewLeaves returns the leaves of a model, given the chain compiled from it.
func NewLeaves(m *Model, c *chain.Chain) *Leaves {
	return &Leaves{
		model: m, chain: c, recent: map[uint64]leaf{},
		rewards: make([]*pctl.Reward, len(m.rewards)), initial: m.scope.builder.Opaque(c.IsInitial()),
	}
}

func (l *Leaves) formula(n *expr.Node) pctl.Formula {
	if value, ok := n.Constant(); ok {
		if n.Type == syntax.Bool {
			return pctl.Bool(value != 0)
		}
		return pctl.Number(n.Exact().NeverFalselyExact())
	}
	known, ok := l.recent[n.Hash()]
	if !ok {
		known, ok = l.older[n.Hash()]
	}
	if !ok || !expr.Same(known.node, n) {
		known = leaf{n, l.compile(n)}
	}
	if len(l.recent) == maxLeaves {
		l.older, l.recent = l.recent, map[uint64]leaf{}
	}
	l.recent[n.Hash()] = known
	return known.formula
}

func (l *Leaves) compile(n *expr.Node) pctl.Formula {
	if n.Type == syntax.Bool {
		return &pctl.Atom{Holds: chain.Checked(l.chain, n.Truth(), n.Fallible), OnlyInitial: n.Implies(l.initial)}
	}
	return &pctl.Quantity{Value: chain.Checked(l.chain, n.Real(), n.Fallible)}
}

func (l *Leaves) reward(i int) *pctl.Reward {
	if l.rewards[i] == nil {
		l.rewards[i] = l.chain.Reward(l.model.rewards[i])
	}
	return l.rewards[i]
}
