package logic

import (
	"math/big"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Of returns the obligation to satisfy t.
func (os *Obligations) Of(t *Term) *Obligation {
	defer os.forget()
	done := map[*Term]*Obligation{}
	var visit func(*Term) *Obligation
	visit = func(t *Term) *Obligation {
		switch {
		case done[t] != nil:
		case t.kind == constant:
			return truth(!t.negated)
		case t.kind == literal:
			return os.single(shape{kind: until, left: os.terms.True, right: t}) // F<=0 t
		case t.temporal():
			return os.single(t.shape)
		default:
			done[t] = os.join(t.kind == and, visit(t.left), visit(t.right))
		}
		return done[t]
	}
	return visit(t)
}

// After returns what is left of o for the run after its first state, whose
// atoms holds gives. It asks only for those that matter, and always in the same
// order as long as the answers are the same.
func (os *Obligations) After(o *Obligation, holds func(atom int) bool) *Obligation {
	u := unfolding{Obligations: os, holds: holds, done: map[*Term]*Obligation{}}
	return os.substitute(o, u.after)
}

type unfolding struct {
	*Obligations
	holds func(atom int) bool
	done  map[*Term]*Obligation
}

func (u *unfolding) after(t *Term) *Obligation {
	switch t.kind {
	case constant:
		return truth(!t.negated)
	case literal:
		return truth(u.holds(int(t.atom)) != t.negated)
	}
	o := u.done[t]
	switch {
	case o != nil:
		return o
	case t.temporal():
		o = u.operator(t)
	default:
		o = u.after(t.left)
		if o != decisive(t.kind == and) {
			o = u.join(t.kind == and, o, u.after(t.right))
		}
	}
	u.done[t] = o
	return o
}

// operator unfolds a U b into b | (a & X (a U b)), and a R b into b & (a | X (a R b)).
func (u *unfolding) operator(t *Term) *Obligation {
	isRelease := t.kind == release
	now := truth(isRelease)
	if t.first == 0 && t.limits.allMetNow() {
		now = u.after(t.right)
	}
	if t.last == 0 || now == decisive(isRelease) {
		return now
	}
	later := u.after(t.left)
	if later != decisive(!isRelease) {
		next := t.shape
		next.first = max(next.first-1, 0)
		if next.last != pctl.Unbounded {
			next.last--
		}
		later = u.join(!isRelease, later, u.single(next))
	}
	return u.join(isRelease, now, later)
}

// Pay returns what is left of o once a reward has earned an amount.
func (os *Obligations) Pay(o *Obligation, reward int, amount *big.Rat) *Obligation {
	return os.substitute(o, func(t *Term) *Obligation {
		next := t.shape
		limits, possible := os.terms.pay(t.limits, reward, amount)
		if !possible {
			return truth(t.kind == release)
		}
		next.limits = limits
		return os.single(next)
	})
}

// SafePart returns the ways to meet o that need no promise any more.
func (os *Obligations) SafePart(o *Obligation) *Obligation {
	return os.substitute(o, func(t *Term) *Obligation {
		if t.Safe() {
			return os.single(t.shape)
		}
		return Failed
	})
}

// Assign returns the obligation of a term without temporal operators, once
// some of its atoms are known: those for which value is Met or Failed.
func (os *Obligations) Assign(o *Obligation, value func(atom int) *Obligation) *Obligation {
	return os.substitute(o, func(t *Term) *Obligation {
		if v := value(int(t.right.atom)); v.Decided() {
			return v
		}
		return os.single(t.shape)
	})
}
