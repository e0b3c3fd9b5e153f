package logic

import "errors"

// ErrNestedBound reports a formula that has no normal form here.
var ErrNestedBound = errors.New("a bound on a reward is not supported where F or U and G, W or R alternate three deep")

// Normal returns an equivalent of t in which, below the outermost & and |, each
// part or its negation is persistent. Most formulas are like that as written.
// The rules are those of Esparza, Rubio and Sickert, "A Simple Rewrite System
// for the Normalization of Linear Temporal Logic" (2022).
func (ts *Terms) Normal(t *Term) (*Term, error) {
	n := normalizer{Terms: ts, normalized: map[*Term]*Term{}, flattened: map[*Term]*Term{}}
	t = n.normal(t)
	if err := ts.account.Settle(); err != nil {
		return nil, err
	}
	return t, n.err
}

type normalizer struct {
	*Terms
	normalized, flattened map[*Term]*Term
	err                   error
}

// once applies a rule to t, unless done has the result.
func (n *normalizer) once(done map[*Term]*Term, t *Term, rule func(*Term) *Term) *Term {
	if n.err != nil || n.account.failed() {
		return n.False
	}
	if done[t] == nil {
		done[t] = rule(t)
	}
	return done[t]
}

func (n *normalizer) normal(t *Term) *Term { return n.once(n.normalized, t, n.normalize) }

func (n *normalizer) normalize(t *Term) *Term {
	if t.Persistent() || t.recurrent() {
		return t
	}
	if !t.temporal() {
		return n.rebuild(t, n.normal(t.left), n.normal(t.right))
	}
	// G F x and F G x have one truth at all steps, so a case split takes them out.
	if inner := find(t, func(part *Term) bool { return part != t && n.isLimit(part) }); inner != nil {
		return n.normal(n.Or(n.And(inner, n.replace(t, inner, n.True)), n.replace(t, inner, n.False)))
	}
	switch {
	case !n.isLimit(t):
		return n.normal(n.flat(t))
	case t.kind == until:
		return n.Not(n.normal(n.Not(t)))
	}
	// In G F x, an invariant either holds for good from some step on, or is always released.
	invariant := n.plain(find(t.right, (*Term).isInvariant))
	released := n.until(invariant.right, n.And(invariant.left, invariant.right), always)
	forGood := n.eventually(n.globally(invariant.right))
	return n.normal(n.Or(n.replace(t, invariant, released), n.And(forGood, n.replace(t, invariant, n.True))))
}

// flat returns an equivalent of t that is persistent but for its parts G F x and F G x.
func (n *normalizer) flat(t *Term) *Term { return n.once(n.flattened, t, n.flatten) }

func (n *normalizer) flatten(t *Term) *Term {
	if t.Persistent() || n.isLimit(t) {
		return t
	}
	if !t.isInvariant() {
		return n.rebuild(t, n.flat(t.left), n.flat(t.right))
	}
	left, right := n.plain(t).left, t.right
	both := n.And(left, right)
	if left.class.hasPromise {
		return n.flat(n.Or(n.until(right, both, always), n.globally(right)))
	}
	// A promise either has its goal again and again, and then need not insist on
	// it, or is false for good from some step on.
	promise := n.plain(find(right, (*Term).isPromise))
	weak := n.release(promise.right, n.Or(promise.left, promise.right), always)
	recurs := n.And(n.globally(n.eventually(promise.right)), n.release(left, n.replace(right, promise, weak), always))
	ceases := n.until(right, n.Or(both, n.globally(n.replace(right, promise, n.False))), always)
	return n.flat(n.Or(recurs, ceases))
}

// plain returns an operator that a rule is about to take apart. The rules would lose its limits.
func (n *normalizer) plain(t *Term) *Term {
	if t.limits != nil {
		n.err = ErrNestedBound
	}
	return t
}

func (ts *Terms) isLimit(t *Term) bool {
	return ts.isGlobally(t) && ts.isEventually(t.right) || ts.isEventually(t) && ts.isGlobally(t.right)
}

// find returns the first part of t that is wanted, outermost first, or nil.
func find(t *Term, wanted func(*Term) bool) *Term {
	seen := map[*Term]bool{}
	for queue := []*Term{t}; len(queue) > 0; queue = queue[1:] {
		part := queue[0]
		if part == nil || seen[part] {
			continue
		}
		if wanted(part) {
			return part
		}
		seen[part] = true
		queue = append(queue, part.left, part.right)
	}
	return nil
}

// replace returns t with by wherever it has old.
func (ts *Terms) replace(t, old, by *Term) *Term {
	done := map[*Term]*Term{old: by}
	var visit func(*Term) *Term
	visit = func(part *Term) *Term {
		if done[part] == nil && part.left == nil {
			return part
		}
		if done[part] == nil {
			done[part] = ts.rebuild(part, visit(part.left), visit(part.right))
		}
		return done[part]
	}
	return visit(t)
}

// Split takes a term in normal form apart at its outermost & and |. It returns
// the parts, and how they combine, as a term whose atoms are their positions.
func (ts *Terms) Split(t *Term) (parts []*Term, combination *Term) {
	done := map[*Term]*Term{ts.True: ts.True, ts.False: ts.False}
	var visit func(*Term) *Term
	visit = func(part *Term) *Term {
		switch {
		case done[part] != nil:
		case part.temporal() || part.Safe() || part.CoSafe():
			done[part] = ts.Atom(len(parts))
			parts = append(parts, part)
		default:
			done[part] = ts.rebuild(part, visit(part.left), visit(part.right))
		}
		return done[part]
	}
	combination = visit(t)
	return parts, combination
}
