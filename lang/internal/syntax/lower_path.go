package syntax

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// probability lowers what stands between the brackets of P.
func (l *Lowering) probability(e *Expr) pctl.Formula {
	switch {
	case e.Op == Given:
		return l.conditional(e)
	case l.nests(e):
		return &pctl.LTLProb{Path: l.ltl(e)}
	}
	path, timeBound := l.path(e)
	if timeBound == nil {
		return &pctl.Prob{Path: path}
	}
	from, to := l.times(timeBound)
	if from == 0 && math.IsInf(to, 1) {
		return &pctl.Prob{Path: path}
	}
	return &pctl.TimedProb{Path: path, From: from, To: to}
}

// quantified lowers an E or an A.
func (l *Lowering) quantified(e *Expr) pctl.Formula {
	if l.nests(e.Args[0]) {
		if e.Op == Exists {
			return &pctl.LTLExists{Path: l.ltl(e.Args[0])}
		}
		return &pctl.LTLForAll{Path: l.ltl(e.Args[0])}
	}
	path, timeBound := l.path(e.Args[0])
	if timeBound != nil {
		FailHint(timeBound.Pos, "P>0 [ ... ] and P>=1 [ ... ] take one", "%s takes no time bound", e.Name)
	}
	if e.Op == Exists {
		return &pctl.Exists{Path: path}
	}
	return &pctl.ForAll{Path: path}
}

// path lowers a path formula that does not nest. In continuous time its Bound is returned apart.
func (l *Lowering) path(e *Expr) (_ pctl.Path, timeBound *Expr) {
	inner, negated := e, false
	for inner.Op == Not {
		inner, negated = inner.Args[0], !negated
	}
	if named := l.namedPath(inner); named != nil {
		f, _ := l.whole(named)
		path := f.(*pctl.Prob).Path
		path.Negated = path.Negated != negated
		return path, nil
	}
	if inner.Op != Temporal {
		return pctl.Eventually(l.typed(e, Bool, "a path formula")).Within(0, 0), nil
	}
	path, timeBound := l.temporal(inner)
	if negated {
		path = path.Not()
	}
	return path, timeBound
}

func (l *Lowering) temporal(e *Expr) (_ pctl.Path, timeBound *Expr) {
	operand := func(i int) pctl.Formula { return l.typed(e.Args[i], Bool, "an operand of "+e.Name) }
	var path pctl.Path
	switch e.Name {
	case "X":
		path = pctl.Next(operand(0))
	case "F":
		path = pctl.Eventually(operand(0))
	case "G":
		path = pctl.Globally(operand(0))
	case "U":
		path = pctl.Until(operand(0), operand(1))
	case "W":
		path = pctl.WeakUntil(operand(0), operand(1))
	default:
		path = pctl.Release(operand(0), operand(1))
	}
	bound := e.Args[len(e.Args)-1]
	switch {
	case bound.Op != Bound:
		return path, nil
	case l.kind == lang.CTMC && e.Name != "X":
		return path, bound
	}
	return path.Within(l.window(e, bound)), nil
}

// window returns the steps that a Bound allows an operator.
func (l *Lowering) window(operator, bound *Expr) (first, last int) {
	switch {
	case operator.Name == "X" && l.kind == lang.CTMC:
		FailHint(bound.Pos, "F=t a says that a holds at time t", "X takes no time bound")
	case operator.Name == "X":
		FailHint(bound.Pos, "F=k a says that a holds at step k", "X takes no step bound")
	case operator.Name == "W" && bound.Name[0] != '<':
		FailHint(bound.Pos, "W takes <k or <=k", "W cannot have a lower step bound")
	}
	return l.steps(bound)
}

// steps returns the first and the last step that a Bound allows.
func (l *Lowering) steps(bound *Expr) (first, last int) {
	k := l.step(bound.Args[0])
	switch bound.Name {
	case ">=":
		return k, pctl.Unbounded
	case ">":
		return k + 1, pctl.Unbounded
	case "<=":
		last = k
	case "<":
		last = k - 1
	case "=":
		first, last = k, k
	default:
		first, last = k, l.step(bound.Args[1])
	}
	if last < first {
		Fail(bound.Pos, "this step bound is empty: it runs from %d to %d", first, last)
	}
	return first, last
}

func (l *Lowering) step(e *Expr) int {
	k := l.constant(e, Int, "a step bound")
	if k < 0 {
		Fail(e.Start(), "a step bound cannot be negative, but this is %.0f", k)
	}
	return int(k)
}

// times returns the first and the last time that a Bound allows. Whether the
// ends belong to it makes no difference to a probability.
func (l *Lowering) times(bound *Expr) (from, to float64) {
	switch bound.Name {
	case ">=", ">":
		return l.finiteTime(bound.Args[0]), math.Inf(1)
	case "<=", "<":
		to = l.time(bound.Args[0])
	case "=":
		from = l.finiteTime(bound.Args[0])
		to = from
	default:
		from, to = l.finiteTime(bound.Args[0]), l.time(bound.Args[1])
	}
	if to < from {
		Fail(bound.Pos, "this time bound is empty: it runs from %g to %g", from, to)
	}
	if to == 0 && bound.Name == "<" {
		Fail(bound.Pos, "this time bound is empty: no time is less than 0")
	}
	return from, to
}

func (l *Lowering) time(e *Expr) float64 {
	t := l.constant(e, Double, "a time bound")
	if math.IsNaN(t) {
		Fail(e.Start(), "this time bound is NaN")
	}
	if t < 0 {
		Fail(e.Start(), "a time bound cannot be negative, but this is %g", t)
	}
	return t
}

func (l *Lowering) finiteTime(e *Expr) float64 {
	t := l.time(e)
	if math.IsInf(t, 1) {
		FailHint(e.Start(), "S=? [ a ] and R=? [ S ] ask about the long run", "this time must be finite")
	}
	return t
}
