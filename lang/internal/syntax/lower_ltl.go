package syntax

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// namedPath returns the definition of the path that e is the name of, or nil.
func (l *Lowering) namedPath(e *Expr) *Expr {
	if named := l.definition(e); named != nil && named.Op == Prob && named.Name == namedPath {
		return named
	}
	return nil
}

// isPath reports whether e is about a run, rather than about one state.
func (l *Lowering) isPath(e *Expr) bool {
	switch e.Op {
	case Not, And, Or, Implies, Iff:
		return !l.isLeaf(e) && slices.ContainsFunc(e.Args, l.isPath)
	}
	return e.Op == Temporal || l.namedPath(e) != nil
}

// nests reports whether a path is more than a pctl.Path can hold.
func (l *Lowering) nests(e *Expr) bool {
	for e.Op == Not {
		e = e.Args[0]
	}
	if named := l.namedPath(e); named != nil {
		return named.Args[0].Op == Given || l.nests(named.Args[0])
	}
	if e.Op != Temporal {
		return l.isPath(e)
	}
	return slices.ContainsFunc(e.Args, func(arg *Expr) bool { return l.isPath(arg) || arg.Op == RewardBound || arg.Op == StepBound })
}

func (l *Lowering) conditional(e *Expr) pctl.Formula {
	if condition := e.Args[1]; !l.isPath(condition) && condition.Op != BoolLit {
		FailHint(e.Pos, `write | instead, if "or" is meant`, "|| makes a conditional probability, but no temporal operator follows it")
	}
	if l.kind == lang.MDP {
		FailHint(e.Pos, "divide two probabilities if one strategy suits both", "a conditional probability needs a chain, and this is an MDP")
	}
	return &pctl.LTLProb{Path: l.ltl(e.Args[0]), Given: l.ltl(e.Args[1])}
}

// ltl lowers a path in which operators may nest.
func (l *Lowering) ltl(e *Expr) pctl.LTL {
	if l.paths[e] == nil {
		l.paths[e] = l.newLTL(e)
	}
	return l.paths[e]
}

func (l *Lowering) newLTL(e *Expr) pctl.LTL {
	switch named := l.namedPath(e); {
	case !l.isPath(e):
		return &pctl.Now{Of: l.typed(e, Bool, "a path formula")}
	case named != nil && named.Args[0].Op == Given:
		Fail(e.Pos, "%s has a condition, so it cannot be part of another path", e.Name)
	case named != nil:
		return l.ltl(named.Args[0])
	case e.Op == Temporal:
		return l.nestedTemporal(e)
	}
	connective := pctl.Connect(symbolFunctions[e.Op])
	for _, arg := range l.groupLeaves(e) {
		connective.Args = append(connective.Args, l.ltl(arg))
	}
	return connective
}

// operands splits the arguments of a Temporal.
func operands(e *Expr) (paths, bounds []*Expr) {
	if isInfixTemporal(e.Name) {
		return e.Args[:2], e.Args[2:]
	}
	return e.Args[:1], e.Args[1:]
}

// isDual reports whether an operator is an until with everything negated.
func isDual(e *Expr) bool { return e.Name == "G" || e.Name == "R" }

func (l *Lowering) nestedTemporal(e *Expr) pctl.LTL {
	dual := func(path pctl.LTL) pctl.LTL {
		if isDual(e) {
			return pctl.Connect(pctl.Not, path)
		}
		return path
	}
	paths, bounds := operands(e)
	until := &pctl.Temporal{Stay: &pctl.Now{Of: pctl.Bool(true)}, Last: pctl.Unbounded, Weak: e.Name == "W"}
	if len(paths) == 2 {
		until.Stay = dual(l.ltl(paths[0]))
	}
	until.Goal = dual(l.ltl(paths[len(paths)-1]))
	if e.Name == "X" {
		until.First, until.Last = 1, 1
	}
	for _, bound := range bounds {
		switch {
		case bound.Op == RewardBound:
			until.Rewards = append(until.Rewards, l.rewardBounds(e, bound)...)
		case bound.Op == StepBound:
			l.narrow(until, e, bound.Args[0])
		case l.kind == lang.CTMC && e.Name != "X":
			FailHint(bound.Pos, "give it a P of its own, as in F P>0.5 [ F<=2 a ]",
				"a time bound is not supported where paths are nested, combined or conditional")
		default:
			l.narrow(until, e, bound)
		}
	}
	return dual(until)
}

// narrow keeps an until to the steps that a Bound of its operator allows.
func (l *Lowering) narrow(until *pctl.Temporal, operator, bound *Expr) {
	first, last := l.window(operator, bound)
	until.First = max(until.First, first)
	if until.Last == pctl.Unbounded || last != pctl.Unbounded && last < until.Last {
		until.Last = last
	}
	if until.Last != pctl.Unbounded && until.Last < until.First {
		Fail(bound.Pos, "this step bound is empty: it runs from %d to %d", until.First, until.Last)
	}
}

func (l *Lowering) rewardBounds(operator, e *Expr) []pctl.RewardBound {
	if operator.Name == "X" || operator.Name == "W" {
		FailHint(e.Pos, "F, U, G and R take one", "%s takes no bound on a reward", operator.Name)
	}
	reward, bound := l.language.Reward(e), e.Args[0]
	compare := func(op pctl.Op, amount *Expr) pctl.RewardBound {
		limit := l.constant(amount, Double, "a bound on a reward")
		if math.IsNaN(limit) || math.IsInf(limit, 0) {
			Fail(amount.Start(), "a bound on a reward must be finite, but this is %g", limit)
		}
		return pctl.RewardBound{Reward: reward, Op: op, Limit: limit}
	}
	if bound.Name != "[" {
		op, _ := infix(bound.Name)
		return []pctl.RewardBound{compare(symbolFunctions[op], bound.Args[0])}
	}
	from, to := compare(pctl.GreaterEq, bound.Args[0]), compare(pctl.LessEq, bound.Args[1])
	if to.Limit < from.Limit {
		Fail(bound.Pos, "this bound on a reward is empty: it runs from %g to %g", from.Limit, to.Limit)
	}
	return []pctl.RewardBound{from, to}
}

// task lowers the path of a Horizon.
func (l *Lowering) task(horizon *Expr) pctl.LTL {
	path := horizon.Args[0]
	if horizon.Name == "F" {
		path = &Expr{Op: Temporal, Pos: horizon.Pos, Name: "F", Args: horizon.Args}
	}
	task := l.ltl(path)
	l.requireCoSafe(path, false, map[signedPath]bool{})
	return task
}

type signedPath struct {
	path    *Expr
	negated bool
}

// requireCoSafe fails at the first operator that, under its negations, can hold without ever being done.
func (l *Lowering) requireCoSafe(e *Expr, negated bool, seen map[signedPath]bool) {
	if seen[signedPath{e, negated}] || !l.isPath(e) {
		return
	}
	seen[signedPath{e, negated}] = true
	parts := e.Args
	if named := l.namedPath(e); named != nil {
		parts = named.Args
	}
	if e.Op == Temporal && (isDual(e) || e.Name == "W") != negated && l.lasts(e) {
		operator := e.Name
		if negated {
			operator = "negated " + operator
		}
		FailHint(e.Pos, "once negations are pushed inward, only X, F, U and operators with a last step may be left",
			"the path of a reward must be co-safe, but this %s can hold without ever being done", operator)
	}
	for i, part := range parts {
		l.requireCoSafe(part, negated != (e.Op == Not || e.Op == Implies && i == 0), seen)
		if e.Op == Iff {
			l.requireCoSafe(part, !negated, seen)
		}
	}
}

// lasts reports whether a Temporal has no last step.
func (l *Lowering) lasts(e *Expr) bool {
	path := l.ltl(e)
	if negation, ok := path.(*pctl.Connective); ok {
		path = negation.Args[0]
	}
	return path.(*pctl.Temporal).Last == pctl.Unbounded
}
