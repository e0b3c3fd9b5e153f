package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/likeliest"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Witness is the most probable run that satisfies a path formula.
type Witness struct {
	Status Status
	// Steps starts with an initial state. If it is empty and Status is Done,
	// Reason says why: there is no such run, or no finite one can show it.
	Steps       []Step
	Probability float64
	Reason      string
}

// A Step is a state of a Witness, and the transition that led to it.
type Step struct {
	State       []lang.Variable
	Action      string
	Probability float64
}

const (
	reasonNoPath   = "the property has no path formula"
	reasonNoRun    = "no path satisfies the formula"
	reasonInfinite = "no finite path can show it: the formula must hold for ever"
)

// Witness searches for the path formula of f: a P, E or A operator, or a threshold on a P.
func (c *Checker) Witness(ctx context.Context, f pctl.Formula) (witness Witness, err error) {
	path, ok := pathOf(f)
	if !ok {
		return Witness{Status: Done, Reason: reasonNoPath}, nil
	}
	err = c.during(ctx, func() error {
		witness, err = c.witness(path)
		if err = c.call.NoteLimit(err); witness.Status == "" {
			witness.Status = c.call.status()
		}
		return err
	})
	return witness, err
}

func pathOf(f pctl.Formula) (pctl.Path, bool) {
	if apply, ok := f.(*pctl.Apply); ok && apply != nil && apply.Op >= pctl.Equal && apply.Op <= pctl.GreaterEq && len(apply.Args) == 2 {
		f = apply.Args[0]
	}
	if p, ok := f.(*pctl.Prob); ok && p != nil {
		return p.Path, true
	}
	if e, ok := f.(*pctl.Exists); ok && e != nil {
		return e.Path, true
	}
	if a, ok := f.(*pctl.ForAll); ok && a != nil {
		return a.Path, true
	}
	return pctl.Path{}, false
}

var errUndecided = errors.New("an operand is undecided")

func (c *Checker) witness(p pctl.Path) (Witness, error) {
	compiler := c.newCompiler()
	compiler.compile(&pctl.Prob{Path: p})
	stay, goal := compiler.compile(p.Stay), compiler.compile(p.Goal)
	if compiler.err != nil || !c.call.allInitial {
		return Witness{}, compiler.err
	}
	c.call.epsilon, c.call.lastRound = finestEpsilon, true // there is no second round
	survives := p.Weak != p.Negated
	search := likeliest.Search{Run: &c.call.Run, Team: c.team, Graph: c.shelf.newGraph(), CountsUpTo: max(p.First, p.Last), EarlierIsBetter: math.MaxInt}
	defer search.Free()
	if !survives {
		search.EarlierIsBetter = p.First
	}
	search.Judge = func(state []uint64, step int) (likeliest.Verdict, error) {
		ends := func(holds bool) likeliest.Verdict {
			if holds != p.Negated {
				return likeliest.Accept
			}
			return likeliest.Reject
		}
		if step >= p.First {
			if holds, err := c.decide(goal, state); holds || err != nil {
				return ends(true), err
			}
		}
		if holds, err := c.decide(stay, state); !holds || err != nil {
			return ends(false), err
		}
		if step == p.Last {
			return ends(p.Weak), nil
		}
		return likeliest.Continue, nil
	}
	hops, err := search.From(c.call.initial.Data)
	switch {
	case errors.Is(err, errUndecided) && c.call.limited():
		return Witness{}, nil
	case err != nil:
		return Witness{}, err
	case hops != nil:
		return c.describeRun(&search, hops)
	case survives && p.Last == pctl.Unbounded:
		return c.infiniteOnly(p)
	}
	return Witness{Status: Done, Reason: reasonNoRun}, nil
}

// infiniteOnly tells a formula that only infinite runs satisfy from one that none does.
func (c *Checker) infiniteOnly(p pctl.Path) (Witness, error) {
	some := c.nodes.filter(pctl.FilterExists, c.newCompiler().compile(&pctl.Exists{Path: p}), c.nodes.initial())
	holds, err := c.decide(some, c.call.initial.Data[:c.words])
	switch {
	case errors.Is(err, errUndecided):
		return Witness{}, nil
	case holds:
		return Witness{Status: Done, Reason: reasonInfinite}, err
	}
	return Witness{Status: Done, Reason: reasonNoRun}, err
}

func (c *Checker) decide(n *node, state []uint64) (bool, error) {
	if n.holds != nil {
		return n.holds(state)
	}
	var out [1]interval.Interval
	if err := c.evaluate(n, slices.Clone(state), c.request(), out[:]); err != nil {
		return false, err
	}
	if !out[0].IsPoint() {
		return false, errUndecided
	}
	return out[0] == interval.True, nil
}

func (c *Checker) describeRun(search *likeliest.Search, hops []likeliest.Hop) (Witness, error) {
	// The steps go to the caller on the Go heap, so they have to fit the budget too.
	cost := int64(len(hops)) * int64(64+48*len(c.model.Describe(search.Graph.Key(hops[0].State))))
	if err := c.budget.Charge(cost); err != nil {
		return Witness{}, err
	}
	defer func() { _ = c.budget.Charge(-cost) }()
	witness := Witness{Status: Done, Probability: 1, Steps: make([]Step, len(hops))}
	namer, _ := c.model.(lang.ActionNamer)
	for i, hop := range hops {
		state := search.Graph.Key(hop.State)
		witness.Steps[i] = Step{State: c.model.Describe(state), Probability: hop.Probability}
		if namer != nil && i > 0 {
			witness.Steps[i].Action = namer.Action(search.Graph.Key(hops[i-1].State), state)
		}
		witness.Probability *= hop.Probability
	}
	return witness, nil
}
