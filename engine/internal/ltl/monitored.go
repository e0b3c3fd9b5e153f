package ltl

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Monitored is an operator over LTL, restated for simulation as a plain one over a product.
type Monitored struct {
	Model    lang.Model
	Operator pctl.Formula
	task     task
}

var (
	errSampledCondition = errors.New("a conditional probability cannot be simulated; " +
		"check it exactly, or estimate (path) & (condition), and the condition, on their own")
	errSampledNested  = errors.New("a nested operator cannot be simulated; check the property exactly, or put a label in the operator's place")
	errSampledForEver = errors.New("this path formula cannot be simulated, since finite paths show neither all runs that satisfy it nor all that do not; " +
		"check it exactly, or bound its operators")
)

// Monitor restates a pctl.LTLProb or a pctl.LTLExpected. The automaton grows as
// paths need it, until poll returns an error. Free the result.
func Monitor(call *query.Call, base lang.Model, f pctl.Formula, poll func() error) (*Monitored, error) {
	compiler := formula.NewCompiler(call.Nodes, lang.KindOf(base))
	o := compiler.Compile(f).Operator
	switch {
	case compiler.Err != nil:
		return nil, compiler.Err
	case o.Against != nil:
		return nil, errSampledCondition
	case !isLocal(o.LTL, map[*formula.LTL]bool{}):
		return nil, errSampledNested
	}
	key := taskKey{path: o.LTL, rewarded: o.Reward != nil}
	for _, r := range o.LTL.Counted {
		key.signed = key.signed || formula.RewardRange(r).Lo < 0
	}
	m := &Monitored{}
	t := &m.task
	if err := t.build(call, base, key); err != nil {
		m.Free()
		return nil, err
	}
	t.account.Poll, m.Model = poll, &t.model
	verdict := func(q automaton.State) *pctl.Atom {
		return &pctl.Atom{Holds: func(state []uint64) (bool, error) {
			now, err := t.model.Current(state)
			return now == q, err
		}}
	}
	path := pctl.Until(pctl.Call(pctl.Not, verdict(automaton.Rejected)), verdict(automaton.Accepted))
	switch a := t.model.Automaton; {
	case key.rewarded:
		m.Operator = &pctl.Expected{Reward: t.model.Reward(o.Reward), Horizon: pctl.Reach, Goal: path.Goal}
	case a.CoSafe() || a.Safe():
		path.Weak = !a.CoSafe()
		m.Operator = &pctl.Prob{Path: path}
	default:
		m.Free()
		return nil, errSampledForEver
	}
	return m, nil
}

// Free returns the automaton's memory.
func (m *Monitored) Free() { m.task.free() }

// isLocal reports whether all atoms can be read off a state.
func isLocal(f *formula.LTL, seen map[*formula.LTL]bool) bool {
	if seen[f] {
		return true
	}
	seen[f] = true
	local := f.State == nil || f.State.Holds != nil
	for _, arg := range f.Args {
		local = local && isLocal(arg, seen)
	}
	return local
}
