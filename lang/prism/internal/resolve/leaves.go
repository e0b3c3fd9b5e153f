package resolve

import (
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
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
	adopted           map[string]int
	// recentSources and olderSources hold the same leaves by their formulas.
	recentSources, olderSources map[pctl.Formula]*expr.Node
	// row, if set, finds the values of a state that does not hold them itself.
	row func(state []uint64) []uint64
}

type leaf struct {
	node    *expr.Node
	formula pctl.Formula
}

// NewLeaves returns the leaves of a model, given the chain compiled from it.
func NewLeaves(m *Model, c *chain.Chain) *Leaves {
	l := &Leaves{
		model: m, chain: c, recent: map[uint64]leaf{}, recentSources: map[pctl.Formula]*expr.Node{}, adopted: map[string]int{},
		rewards: make([]*pctl.Reward, len(m.rewards)), initial: m.scope.builder.Opaque(c.IsInitial()),
	}
	if outline := m.program.outline; outline != nil {
		l.initial, l.deadlock = m.scope.builder.Opaque(outline.Initial), m.scope.builder.Opaque(outline.Deadlock)
		l.row = outline.Row
		for _, r := range outline.Rewards {
			l.rewards = append(l.rewards, r.Reward)
		}
	}
	return l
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
	if len(l.recentSources) == maxLeaves {
		l.older, l.recent = l.recent, map[uint64]leaf{}
		l.olderSources, l.recentSources = l.recentSources, map[pctl.Formula]*expr.Node{}
	}
	l.recent[n.Hash()], l.recentSources[known.formula] = known, known.node
	return known.formula
}

func (l *Leaves) compile(n *expr.Node) pctl.Formula {
	if n.Type == syntax.Bool {
		return &pctl.Atom{Holds: onStates(l, n.Truth(), n.Fallible), OnlyInitial: n.Implies(l.initial)}
	}
	return &pctl.Quantity{Value: onStates(l, n.Quantity(), n.Fallible)}
}

// onStates turns a compiled expression into a function of the model's states.
func onStates[T bool | float64](l *Leaves, f func([]uint64) T, fallible bool) func([]uint64) (T, error) {
	checked, row := chain.Checked(l.chain, f, fallible), l.row
	if row == nil {
		return checked
	}
	return func(state []uint64) (T, error) { return checked(row(state)) }
}

// Annotations compiles all labels and rewards of the model.
func (l *Leaves) Annotations() pctl.Annotations {
	a := pctl.Annotations{Deadlock: onStates(l, l.chain.IsDeadlock(), true), Branches: l.chain.Branches()}
	file := l.model.program.File
	for _, d := range file.Definitions {
		if d.Kind == parse.Label {
			n := l.model.scope.value(d)
			a.Labels = append(a.Labels, pctl.Label{Name: d.Name, Holds: onStates(l, n.Truth(), n.Fallible)})
		}
	}
	for i, r := range file.Rewards {
		a.Rewards = append(a.Rewards, pctl.NamedReward{Name: r.Name, Reward: l.reward(i)})
	}
	return a
}

func (l *Leaves) reward(i int) *pctl.Reward {
	if l.rewards[i] == nil {
		l.rewards[i] = l.chain.Reward(l.model.itemsOf(i))
	}
	return l.rewards[i]
}

// adoptReward returns the number of a reward that a translated property spells
// out. Those with the same key are one.
func (l *Leaves) adoptReward(key string, items func() []chain.RewardItem) int {
	if _, known := l.adopted[key]; !known {
		l.model.rewards = append(l.model.rewards, items())
		l.adopted[key], l.rewards = len(l.rewards), append(l.rewards, nil)
	}
	return l.adopted[key]
}
