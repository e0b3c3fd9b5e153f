// Package logic rewrites formulas of LTL: into a normal form, and into what is
// left of them after a step of a run.
//
// A [Term] has negations on its atoms only. Its temporal operators are until
// and its dual, release, each with a window of steps and with limits on
// rewards. Without a last step, an until is a promise, which must be kept some
// day, and a release is an invariant, which may go on for ever.
//
// Nothing here is safe for concurrent use, but terms and obligations never change.
package logic

import "github.com/flyfast-mc/flyfast/lang/pctl"

type kind uint8

const (
	constant kind = iota
	literal
	and
	or
	// left U right: right holds at some step in the window, and left at all before it.
	until
	// left R right: right holds at every step in the window, up to the first where left does.
	release
)

// A Term is a formula. Equal terms of one Terms have one address.
type Term struct {
	shape
	id       int32
	class    class
	negation *Term
}

type shape struct {
	kind kind
	// negated tells false from true, and a negated atom from the atom.
	negated     bool
	atom        int32
	left, right *Term
	window
}

// A window says at which steps, counted from now, an operator looks at its right operand.
type window struct {
	first, last int
	limits      *limit
}

var always = window{last: pctl.Unbounded}

// A class places a term in the safety-progress hierarchy, by its syntax.
type class struct {
	hasPromise, hasInvariant bool
	// These two say that one kind of operator lies within the other.
	promiseInInvariant, invariantInPromise bool
}

// Safe reports whether every run that fails t shows it in a finite prefix.
func (t *Term) Safe() bool { return !t.class.hasPromise }

// CoSafe reports whether every run that satisfies t shows it in a finite prefix.
func (t *Term) CoSafe() bool { return !t.class.hasInvariant }

// Persistent reports whether every run that satisfies t comes to a step from
// which only something safe is left of it, as with F G a.
func (t *Term) Persistent() bool { return !t.class.promiseInInvariant }

// recurrent reports whether the negation is persistent, as with G F a.
func (t *Term) recurrent() bool { return !t.class.invariantInPromise }

func (t *Term) temporal() bool    { return t.kind == until || t.kind == release }
func (t *Term) isPromise() bool   { return t.kind == until && t.last == pctl.Unbounded }
func (t *Term) isInvariant() bool { return t.kind == release && t.last == pctl.Unbounded }

func (t *Term) classify() class {
	if t.left == nil {
		return class{}
	}
	l, r := t.left.class, t.right.class
	promise, invariant := l.hasPromise || r.hasPromise, l.hasInvariant || r.hasInvariant
	return class{
		hasPromise:         promise || t.isPromise(),
		hasInvariant:       invariant || t.isInvariant(),
		promiseInInvariant: l.promiseInInvariant || r.promiseInInvariant || promise && t.isInvariant(),
		invariantInPromise: l.invariantInPromise || r.invariantInPromise || invariant && t.isPromise(),
	}
}

// termBytes is what a term takes, with its entry in the table.
const termBytes = 176

// Terms makes terms.
type Terms struct {
	True, False *Term

	account *Account
	byShape map[shape]*Term
	limits  map[limitKey]*limit
}

// NewTerms returns a table that charges account.
func NewTerms(account *Account) *Terms {
	ts := &Terms{account: account, byShape: map[shape]*Term{}, limits: map[limitKey]*limit{}}
	ts.True, ts.False = ts.intern(shape{}), ts.intern(shape{negated: true})
	return ts
}

func (ts *Terms) intern(s shape) *Term {
	t := ts.byShape[s]
	if t == nil {
		t = &Term{shape: s, id: int32(len(ts.byShape))}
		t.class = t.classify()
		ts.byShape[s] = t
		ts.account.Spend(termBytes)
	}
	return t
}

// Atom is the truth with the given number.
func (ts *Terms) Atom(atom int) *Term { return ts.intern(shape{kind: literal, atom: int32(atom)}) }

// Not is the negation of t.
func (ts *Terms) Not(t *Term) *Term {
	if t.negation != nil {
		return t.negation
	}
	s := t.shape
	if s.left == nil {
		s.negated = !s.negated
	} else {
		s.kind, s.left, s.right = duals[s.kind], ts.Not(s.left), ts.Not(s.right)
	}
	t.negation = ts.intern(s)
	t.negation.negation = t
	return t.negation
}

var duals = [...]kind{and: or, or: and, until: release, release: until}

// And is a & b.
func (ts *Terms) And(a, b *Term) *Term {
	switch {
	case a == ts.False, b == ts.True, a == b:
		return a
	case b == ts.False, a == ts.True:
		return b
	}
	return ts.intern(shape{kind: and, left: a, right: b})
}

// Or is a | b.
func (ts *Terms) Or(a, b *Term) *Term { return ts.Not(ts.And(ts.Not(a), ts.Not(b))) }

// Until is stay U goal, from step first to step last, which may be pctl.Unbounded.
func (ts *Terms) Until(stay, goal *Term, first, last int, bounds ...Bound) *Term {
	w := window{first: first, last: last}
	for _, bound := range bounds {
		var possible bool
		w.limits, possible = ts.limit(bound, w.limits)
		if !possible {
			return ts.False
		}
	}
	return ts.until(stay, goal, w)
}

func (ts *Terms) until(stay, goal *Term, w window) *Term {
	fromNow := w.first == 0 && w.limits == nil
	switch {
	case goal == ts.False, stay == ts.False && w.first > 0:
		return ts.False
	case fromNow && (goal == ts.True || stay == ts.False || stay == goal || w.last == 0):
		return goal
	case stay == ts.True && goal == ts.True && w.limits == nil:
		return goal
	case w == always && ts.isEventually(goal):
		return goal
	case w.first > 0 && w.last == pctl.Unbounded && w.limits == nil:
		// The rules of the normal form know only promises that start now.
		before := ts.Not(ts.until(ts.True, ts.Not(stay), window{last: w.first - 1}))
		return ts.And(before, ts.until(ts.True, ts.until(stay, goal, always), window{first: w.first, last: w.first}))
	}
	return ts.intern(shape{kind: until, left: stay, right: goal, window: w})
}

func (ts *Terms) release(left, right *Term, w window) *Term {
	return ts.Not(ts.until(ts.Not(left), ts.Not(right), w))
}

func (ts *Terms) eventually(t *Term) *Term { return ts.until(ts.True, t, always) }
func (ts *Terms) globally(t *Term) *Term   { return ts.release(ts.False, t, always) }

func (ts *Terms) isEventually(t *Term) bool {
	return t.kind == until && t.left == ts.True && t.window == always
}

func (ts *Terms) isGlobally(t *Term) bool {
	return t.kind == release && t.left == ts.False && t.window == always
}

// rebuild returns t with other operands.
func (ts *Terms) rebuild(t, left, right *Term) *Term {
	switch t.kind {
	case and:
		return ts.And(left, right)
	case or:
		return ts.Or(left, right)
	case until:
		return ts.until(left, right, t.window)
	}
	return ts.release(left, right, t.window)
}
