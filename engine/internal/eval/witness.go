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
	reasonNoPath   = "the property has no path formula"
	reasonNoRun    = "no path satisfies the formula"
	reasonInfinite = "no finite path can show it: the formula must hold for ever"
)

// A claim is what a formula says about the runs that satisfy a path formula.
type claim struct {
	path pctl.Path
	// extreme is the aim of the strategy that the runs follow, or 0 for any run.
	extreme pctl.Extreme
	// ofAll says that a single finite run that breaks the path formula refutes the claim.
	ofAll bool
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
	case *pctl.Exists:
		if f != nil {
			c.path, ok = f.Path, true
		}
	case *pctl.ForAll:
		if f != nil {
			c.path, c.ofAll, ok = f.Path, true, true
		}
	}
	return c, ok
}

// FindWitness has explainer search for the likeliest run that satisfies the path
// formula of f. If f demands it of every run, one that breaks it is preferred.
func FindWitness(e *Evaluator, explainer query.Explainer, f pctl.Formula) (Witness, error) {
	c, ok := claimOf(f)
	if !ok {
		return Witness{Reason: reasonNoPath}, nil
	}
	e.round.epsilon, e.round.last = finestEpsilon, true // there is no second round
	if c.ofAll {
		refuted, err := someRun(e, c.path.Not())
		if refuted && err == nil {
			witness, err := findRun(e, explainer, claim{path: c.path.Not(), extreme: c.extreme.Opposite()})
			witness.Counterexample = true
			if witness.Hops != nil || err != nil || witness.Reason == "" {
				return witness, err
			}
		}
		if err != nil {
			return Witness{}, unlessLimited(e, err)
		}
	}
	return findRun(e, explainer, c)
}

func findRun(e *Evaluator, explainer query.Explainer, c claim) (Witness, error) {
	compiler := e.newCompiler()
	path := compiler.Path(c.path)
	if compiler.Err != nil || !e.allInitial {
		return Witness{}, compiler.Err
	}
	if lang.KindOf(e.model) != lang.MDP {
		c.extreme = 0
	}
	precision := e.round.request().precision
	n := e.call.Nodes.Path(path, formula.Mode{Extreme: c.extreme})
	hops, err := explainer.Witness(e.query(n, e.initial.Data, &precision), path)
	if hops != nil || err != nil {
		return Witness{Hops: hops}, unlessLimited(e, err)
	}
	if path.Weak == path.Negated || path.Last != pctl.Unbounded {
		return Witness{Reason: reasonNoRun}, nil
	}
	infinite, err := someRun(e, c.path)
	switch {
	case err != nil:
		return Witness{}, unlessLimited(e, err)
	case infinite:
		return Witness{Reason: reasonInfinite}, nil
	}
	return Witness{Reason: reasonNoRun}, nil
}

// someRun reports whether any run from an initial state satisfies p, finite or not.
func someRun(e *Evaluator, p pctl.Path) (bool, error) {
	compiler, nodes := e.newCompiler(), e.call.Nodes
	exists := compiler.Compile(&pctl.Exists{Path: p})
	if compiler.Err != nil || len(e.initial.Data) == 0 {
		return false, compiler.Err
	}
	return query.Decide(operands{e}, nodes.Filter(pctl.FilterExists, exists, nodes.Initial()), e.initial.Data[:e.words])
}

// unlessLimited returns err, unless a limit explains it.
func unlessLimited(e *Evaluator, err error) error {
	if errors.Is(err, query.ErrUndecided) && e.round.limited() {
		return nil
	}
	return e.call.NoteLimit(err)
}
