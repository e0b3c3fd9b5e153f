package eval

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Witness is a run that shows a path formula, or the reason why there is none.
// Both are empty if a limit ended the search.
type Witness struct {
	Hops   []query.Hop
	Reason string
	// Counterexample says that the run breaks a formula that every run must satisfy.
	Counterexample bool
}

const (
	reasonNoPath = "the property has no path formula"
	reasonNoRun  = "no path satisfies the formula"
)

// A claim is what a formula says about the runs that satisfy a path formula.
type claim struct {
	// The path formula is ltl, unless that is nil.
	path pctl.Path
	ltl  pctl.LTL
	// extreme is the aim of the strategy that the runs follow, or 0 for any run.
	extreme pctl.Extreme
	// ofAll says that it demands the path formula of every run, or with probability 1.
	ofAll bool
}

// opposite is the claim about the other runs.
func (c claim) opposite() claim {
	other := claim{path: c.path.Not(), extreme: c.extreme.Opposite()}
	if c.ltl != nil {
		other.ltl = pctl.Connect(pctl.Not, c.ltl)
	}
	return other
}

// claimOf finds the path formula of a P, E or A operator, or of a threshold on a P.
func claimOf(f pctl.Formula) (c claim, ok bool) {
	compared := formula.Compared(f)
	if compared != nil {
		comparison := f.(*pctl.Apply)
		c.ofAll = comparison.Args[1] == pctl.Number(1) && (comparison.Op == pctl.GreaterEq || comparison.Op == pctl.Equal)
		f = compared
	}
	optimum, _ := f.(*pctl.Optimum)
	if optimum != nil {
		f, c.extreme = optimum.Of, optimum.Extreme
	}
	switch f := f.(type) {
	case *pctl.Prob:
		if f != nil {
			c.path, ok = f.Path, true
		}
	case *pctl.TimedProb:
		if f != nil {
			c.path, ok = jumpsOf(f), true
		}
	case *pctl.Exists:
		if f != nil {
			c.path, ok = f.Path, true
		}
	case *pctl.ForAll:
		if f != nil {
			c.path, c.ofAll, ok = f.Path, true, true
		}
	case *pctl.LTLProb:
		if f != nil {
			c.ltl, ok = f.Path, true
		}
	case *pctl.LTLExists:
		if f != nil {
			c.ltl, ok = f.Path, true
		}
	case *pctl.LTLForAll:
		if f != nil {
			c.ltl, c.ofAll, ok = f.Path, true, true
		}
	}
	return c, ok
}

// conditionOf returns what the runs of a conditional probability must satisfy as well, or nil.
func conditionOf(f pctl.Formula) pctl.LTL {
	switch f := f.(type) {
	case *pctl.Apply:
		return conditionOf(formula.Compared(f))
	case *pctl.Optimum:
		return conditionOf(f.Of)
	case *pctl.LTLProb:
		return f.Given
	}
	return nil
}

// FindWitness has explainer search for the likeliest run that satisfies the path
// formula of f. If f demands it of every run and is false, the run breaks it instead.
func FindWitness(e *Evaluator, explainer query.Explainer, f pctl.Formula) (Witness, error) {
	c, ok := claimOf(f)
	if !ok {
		return Witness{Reason: reasonNoPath}, nil
	}
	e.round.epsilon, e.round.last = finestEpsilon, true // there is no second round
	refuted := false
	if c.ofAll {
		var err error
		if refuted, err = failsSomewhere(e, f); err != nil {
			return Witness{}, unlessLimited(e, err)
		}
	}
	if refuted {
		c = c.opposite()
	}
	if given := conditionOf(f); given != nil {
		c.ltl = pctl.Connect(pctl.And, c.ltl, given)
	}
	witness, err := findRun(e, explainer, c)
	witness.Counterexample = refuted
	return witness, err
}

func findRun(e *Evaluator, explainer query.Explainer, c claim) (Witness, error) {
	if lang.KindOf(e.model) != lang.MDP {
		c.extreme = 0
	}
	compiler, nodes, mode := e.newCompiler(), e.call.Nodes, formula.Mode{Extreme: c.extreme}
	var n *formula.Node
	var path formula.Path
	mayLast := c.ltl == nil && c.path.Weak != c.path.Negated && c.path.Last == pctl.Unbounded
	if mayLast && c.path.Negated && c.path.Stay == pctl.Bool(true) { // no finite run shows a G
		c.ltl, mayLast = c.path.LTL(), false
	}
	if c.ltl != nil {
		n = nodes.OverLTL(compiler.LTL(c.ltl), false, mode)
	} else if path = compiler.Path(c.path); compiler.Err == nil {
		n = nodes.Path(path, mode)
	}
	if compiler.Err != nil || !e.allInitial {
		return Witness{}, compiler.Err
	}
	precision := e.round.precision()
	hops, err := explainer.Witness(e.query(n, e.initial.Data, &precision), path)
	switch {
	case hops != nil || err != nil:
		return Witness{Hops: hops}, unlessLimited(e, err)
	case mayLast:
		c.ltl = c.path.LTL()
		return findRun(e, explainer, c)
	case c.extreme != 0:
		return Witness{Reason: reasonNoRun + " under the best strategy"}, nil
	}
	return Witness{Reason: reasonNoRun}, nil
}

// failsSomewhere reports whether a truth is false in some initial state.
func failsSomewhere(e *Evaluator, f pctl.Formula) (bool, error) {
	compiler, nodes := e.newCompiler(), e.call.Nodes
	n := compiler.Compile(f)
	if compiler.Err != nil || len(e.initial.Data) == 0 {
		return false, compiler.Err
	}
	return query.Decide(operands{e}, nodes.Filter(pctl.FilterExists, nodes.Not(n), nodes.Initial()), e.initial.Data[:e.words])
}

// unlessLimited returns err, unless a limit explains it.
func unlessLimited(e *Evaluator, err error) error {
	if errors.Is(err, query.ErrUndecided) && e.round.limited() {
		return nil
	}
	return e.call.NoteLimit(err)
}
