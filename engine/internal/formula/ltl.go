package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// An LTL is a compiled pctl.LTL. Equal ones have one address.
type LTL struct {
	// It is State, if that is not nil, or an Until of two Args, or else Op of Args.
	State *Node
	Until bool
	Op    pctl.Op
	Args  []*LTL
	// These are as in a pctl.Temporal.
	First, Last int
	Weak        bool
	Rewards     []pctl.RewardBound

	// Counted lists the rewards that it or any of its parts bounds.
	Counted []*pctl.Reward
	// needsOperators says that evaluating it takes other operators: for an atom, or
	// to rule out a negative reward.
	needsOperators bool
	id             int
}

func (t *Table) internLTL(f LTL) *LTL {
	key := fmt.Appendf(nil, "%p %t %d %d %d %t", f.State, f.Until, f.Op, f.First, f.Last, f.Weak)
	count := func(r *pctl.Reward) {
		if !slices.Contains(f.Counted, r) {
			f.Counted = append(f.Counted, r)
		}
	}
	f.needsOperators = f.State != nil && f.State.Holds == nil
	for _, arg := range f.Args {
		key = fmt.Appendf(key, " %d", arg.id)
		f.needsOperators = f.needsOperators || arg.needsOperators
		for _, r := range arg.Counted {
			count(r)
		}
	}
	for _, b := range f.Rewards {
		key = fmt.Appendf(key, " %p %d %x", b.Reward, b.Op, b.Limit)
		f.needsOperators = f.needsOperators || RewardRange(b.Reward).Lo < 0
		count(b.Reward)
	}
	if t.paths == nil {
		t.paths = map[string]*LTL{}
	}
	if t.paths[string(key)] == nil {
		t.lastID++
		f.id = t.lastID
		t.paths[string(key)] = &f
	}
	return t.paths[string(key)]
}

// LTL compiles a formula about runs.
func (c *Compiler) LTL(f pctl.LTL) *LTL {
	if c.paths[f] != nil {
		return c.paths[f]
	}
	c.depth++
	if c.depth > maxDepth || c.Err != nil {
		return c.table.internLTL(LTL{State: c.fail("it is nested more than %d deep", maxDepth)})
	}
	path := c.table.internLTL(c.translateLTL(f))
	c.depth--
	c.paths[f] = path
	return path
}

func (c *Compiler) translateLTL(f pctl.LTL) LTL {
	switch f := f.(type) {
	case *pctl.Now:
		if f != nil {
			return LTL{State: c.typed(f.Of, true)}
		}
	case *pctl.Connective:
		if f != nil {
			return c.connective(f)
		}
	case *pctl.Temporal:
		if f != nil {
			return c.temporal(f)
		}
	}
	return LTL{State: c.fail(nilPart)}
}

func (c *Compiler) connective(f *pctl.Connective) LTL {
	if !connects(f.Op) && f.Op != pctl.Equal && f.Op != pctl.NotEqual || !takes(f.Op, len(f.Args)) {
		return LTL{State: c.fail("function %d cannot combine %d paths", f.Op, len(f.Args))}
	}
	path := LTL{Op: f.Op}
	for _, arg := range f.Args {
		path.Args = append(path.Args, c.LTL(arg))
	}
	return path
}

func (c *Compiler) temporal(f *pctl.Temporal) LTL {
	if f.First < 0 || f.Last != pctl.Unbounded && f.Last < f.First {
		return LTL{State: c.fail("the steps from %d to %d are no range", f.First, f.Last)}
	}
	for _, b := range f.Rewards {
		switch {
		case b.Reward == nil || b.Reward.Step == nil:
			return LTL{State: c.fail(nilPart)}
		case f.Weak:
			return LTL{State: c.fail("a weak until takes no bound on a reward")}
		case !Compares(b.Op) || b.Op == pctl.NotEqual || math.IsNaN(b.Limit) || math.IsInf(b.Limit, 0):
			return LTL{State: c.fail("function %d with %g is no bound on a reward", b.Op, b.Limit)}
		}
	}
	return LTL{Until: true, Args: []*LTL{c.LTL(f.Stay), c.LTL(f.Goal)}, First: f.First, Last: f.Last, Weak: f.Weak, Rewards: f.Rewards}
}

// OverLTL makes the operator for the runs that satisfy a formula or, if negated, do not.
func (t *Table) OverLTL(path *LTL, negated bool, mode Mode) *Node {
	o := t.Endless()
	o.LTL, o.Logic, o.Extreme = path, mode.Logic, mode.Extreme
	o.Yes, o.No = interval.Truth(!negated).Lo, interval.Truth(negated).Lo
	return t.Operator(o, interval.Unit)
}

func (c *Compiler) someRun(f pctl.LTL, negated bool) *Node {
	return c.table.OverLTL(c.LTL(f), negated, Mode{Logic: solve.SomePath})
}

func (c *Compiler) ltlProb(f *pctl.LTLProb, how measuring) *Node {
	t, path := c.table, c.LTL(f.Path)
	if f.Given == nil {
		return t.OverLTL(path, how.complement, how.Mode)
	}
	if c.model == lang.MDP {
		return c.fail("a conditional probability needs a chain, and this is an MDP")
	}
	given := func(path *LTL) *LTL { return t.internLTL(LTL{Op: pctl.And, Args: []*LTL{path, c.LTL(f.Given)}}) }
	o := t.OverLTL(given(path), false, how.Mode).Operator
	o.Against = given(t.internLTL(LTL{Op: pctl.Not, Args: []*LTL{path}}))
	if how.complement {
		o.LTL, o.Against = o.Against, o.LTL
	}
	return t.Operator(o, interval.Unit)
}

func (c *Compiler) ltlExpected(f *pctl.LTLExpected, extreme pctl.Extreme) *Node {
	reach := c.table.expected(&pctl.Expected{Reward: f.Reward, Horizon: pctl.Reach}, c.table.Boolean(false), extreme)
	o := reach.Operator
	o.LTL = c.LTL(f.Path)
	return c.table.Operator(o, reach.Open)
}
