package ltl

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/logic"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A translation turns a formula into a term, and numbers its atoms and rewards.
type translation struct {
	terms *logic.Terms
	// literal keeps true and false as atoms, so that X true takes its step and G true takes for ever.
	literal bool
	signed  bool

	atoms   []*formula.Node
	rewards []*pctl.Reward
	done    map[*formula.LTL]*logic.Term
}

func (t *translation) term(f *formula.LTL) *logic.Term {
	if t.done[f] == nil {
		t.done[f] = t.translate(f)
	}
	return t.done[f]
}

func (t *translation) translate(f *formula.LTL) *logic.Term {
	ts := t.terms
	switch {
	case f.State != nil:
		return t.atom(f.State)
	case f.Until:
		return t.until(f)
	}
	result := t.term(f.Args[0])
	for _, arg := range f.Args[1:] {
		other := t.term(arg)
		switch f.Op {
		case pctl.And:
			result = ts.And(result, other)
		case pctl.Or:
			result = ts.Or(result, other)
		case pctl.Implies:
			result = ts.Or(ts.Not(result), other)
		default:
			result = ts.Or(ts.And(result, other), ts.And(ts.Not(result), ts.Not(other)))
		}
	}
	if f.Op == pctl.Not || f.Op == pctl.NotEqual {
		return ts.Not(result)
	}
	return result
}

func (t *translation) atom(n *formula.Node) *logic.Term {
	switch {
	case n.Kind != formula.ConstantNode || t.literal:
		t.atoms = append(t.atoms, n)
		return t.terms.Atom(len(t.atoms) - 1)
	case n.Number() == 0:
		return t.terms.False
	}
	return t.terms.True
}

func (t *translation) until(f *formula.LTL) *logic.Term {
	ts := t.terms
	stay := ts.True // also if literal, so that F stays what it is
	if n := f.Args[0].State; n == nil || n.Open != interval.True {
		stay = t.term(f.Args[0])
	}
	goal := t.term(f.Args[1])
	switch {
	case f.Weak && f.First == 0: // it fails where stay does, unless goal has held by then
		return ts.Not(ts.Until(ts.Not(goal), ts.And(ts.Not(goal), ts.Not(stay)), 0, f.Last))
	case f.Weak:
		return ts.Or(ts.Until(stay, goal, f.First, f.Last), ts.Not(ts.Until(ts.True, ts.Not(stay), 0, f.Last)))
	}
	var bounds []logic.Bound
	for _, b := range f.Rewards {
		if !slices.Contains(t.rewards, b.Reward) {
			t.rewards = append(t.rewards, b.Reward)
		}
		bound := logic.Bound{Reward: slices.Index(t.rewards, b.Reward), Op: b.Op, Amount: automaton.Exact(b.Limit), Signed: t.signed}
		if b.Op == pctl.Equal {
			bound.Op = pctl.GreaterEq
			bounds = append(bounds, bound)
			bound.Op = pctl.LessEq
		}
		bounds = append(bounds, bound)
	}
	return ts.Until(stay, goal, f.First, f.Last, bounds...)
}
