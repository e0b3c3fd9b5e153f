package ltl

import (
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// delayed restates a formula such as X F<=k a, one bounded operator that starts
// some steps from now, without an automaton. The solvers for step bounds keep a
// state once, where the product would keep it for each step. It returns nil for
// any other operator.
func delayed(nodes *formula.Table, o *formula.Operator) *formula.Node {
	f, negated, delay := o.LTL, o.Yes == 0, 0
	isDelay := func() bool {
		stay := f.Args[0].State
		return f.Until && !f.Weak && f.First == f.Last && stay != nil && stay.Open == interval.True && f.Args[1].State == nil
	}
	for f.State == nil && f.Rewards == nil && (!f.Until && f.Op == pctl.Not || isDelay()) {
		negated, delay = negated != !f.Until, delay+f.First
		f = f.Args[len(f.Args)-1]
	}
	if o.Reward != nil || !f.Until || f.Last == pctl.Unbounded || f.Rewards != nil || f.Args[0].State == nil || f.Args[1].State == nil || delay < 0 {
		return nil
	}
	mode := formula.Mode{Logic: o.Logic, Extreme: o.Extreme}
	if mode.Logic == solve.SomePath {
		mode.Logic = solve.Possible // the two differ only on infinite runs
	}
	ahead := nodes.Endless()
	ahead.Logic, ahead.Extreme, ahead.Steps = mode.Logic, mode.Extreme, delay
	ahead.Then = nodes.Path(formula.Path{Stay: f.Args[0].State, Goal: f.Args[1].State, First: f.First, Last: f.Last, Weak: f.Weak, Negated: negated}, mode)
	if delay == 0 {
		return ahead.Then
	}
	return nodes.Operator(ahead, interval.Unit)
}
