package logic

import (
	"math/big"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Bound compares what a reward earns from now on with a number.
type Bound struct {
	// Reward is the number of the reward, and Op is Less, LessEq, Greater or GreaterEq.
	Reward int
	Op     pctl.Op
	Amount *big.Rat
	// Signed says that the reward may be negative, so that a sum that has
	// passed Amount can come back.
	Signed bool
}

func (b *Bound) upper() bool { return b.Op == pctl.Less || b.Op == pctl.LessEq }

// metNow reports whether earning nothing more meets the bound.
func (b *Bound) metNow() bool {
	if b.Amount.Sign() == 0 {
		return b.Op == pctl.LessEq || b.Op == pctl.GreaterEq
	}
	return b.upper() == (b.Amount.Sign() > 0)
}

// A limit is a list of bounds. Equal lists have one address.
type limit struct {
	Bound
	rest *limit
	id   int32
}

type limitKey struct {
	reward int
	op     pctl.Op
	amount string
	rest   *limit
}

// limitBytes is what a limit takes beside its digits.
const limitBytes = 208

// limit puts a bound before rest, unless it is met for good. It reports whether
// the bound can still be met.
func (ts *Terms) limit(b Bound, rest *limit) (_ *limit, possible bool) {
	if met := b.metNow(); !b.Signed && met != b.upper() {
		return rest, met
	}
	key := limitKey{reward: b.Reward, op: b.Op, amount: b.Amount.RatString(), rest: rest}
	l := ts.limits[key]
	if l == nil {
		l = &limit{Bound: b, rest: rest, id: int32(len(ts.limits)) + 1}
		ts.limits[key] = l
		ts.account.Spend(limitBytes + 2*len(key.amount))
	}
	return l, true
}

// HasLimits reports whether any term so far bounds a reward.
func (ts *Terms) HasLimits() bool { return len(ts.limits) > 0 }

// pay returns the list after a reward has earned an amount, and whether it can still be met.
func (ts *Terms) pay(l *limit, reward int, amount *big.Rat) (_ *limit, possible bool) {
	if l == nil {
		return nil, true
	}
	rest, possible := ts.pay(l.rest, reward, amount)
	if !possible {
		return nil, false
	}
	b := l.Bound
	if b.Reward == reward {
		b.Amount = new(big.Rat).Sub(b.Amount, amount)
	}
	return ts.limit(b, rest)
}

func (l *limit) allMetNow() bool { return l == nil || l.metNow() && l.rest.allMetNow() }

func (l *limit) number() int32 {
	if l == nil {
		return 0
	}
	return l.id
}
