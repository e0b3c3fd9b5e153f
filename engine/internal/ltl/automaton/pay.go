package automaton

import (
	"math"
	"math/big"
	"strconv"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/logic"
)

type payment struct {
	from   State
	reward int32
	earned float64
}

// What a payment and an amount take in their tables.
const (
	paymentBytes = 40
	amountBytes  = 128
)

// Counts lists the rewards for which Pay can change q.
func (a *Automaton) Counts(q State) []int { return a.state(q).counts }

// A Payer makes payments for one worker. It remembers the latest, since the
// automaton's own table is behind a lock.
type Payer struct {
	Automaton *Automaton
	recent    [1 << recentBits]struct {
		payment
		target State
	}
}

const recentBits = 10

// Pay returns the state that q goes to when a reward earns a finite number.
// What a step earns is paid after its source is read, and before its target is.
func (p *Payer) Pay(q State, reward int, earned float64) (State, error) {
	if earned == 0 || q.Decided() {
		return q, nil
	}
	key := payment{from: q, reward: int32(reward), earned: earned}
	bits := math.Float64bits(earned)
	slot := &p.recent[(bits^bits>>32+uint64(q)<<8+uint64(reward))*0x9E3779B97F4A7C15>>(64-recentBits)]
	if slot.payment != key {
		target, err := p.Automaton.pay(key)
		if err != nil {
			return Rejected, err
		}
		slot.payment, slot.target = key, target
	}
	return slot.target, nil
}

func (a *Automaton) pay(p payment) (State, error) {
	a.building.Lock()
	defer a.building.Unlock()
	if target, known := a.payments[p]; known {
		return target, nil
	}
	amount := a.amounts[p.earned]
	if amount == nil {
		amount = Exact(p.earned)
		a.amounts[p.earned] = amount
		a.account.Spend(amountBytes)
	}
	a.account.Spend(paymentBytes)
	target, err := a.move(a.state(p.from), false, func(o *logic.Obligation) *logic.Obligation {
		return a.obligations.Pay(o, int(p.reward), amount)
	})
	if err == nil {
		a.payments[p] = target
	}
	return target, err
}

const (
	// slack is the relative error that a few operations in floating point leave.
	slack = 0x1p-50
	// A decimal of so few digits, or a fraction with so small a denominator,
	// hardly comes that close to a number by chance.
	shortDigits      = 13
	smallDenominator = 1 << 20
)

// Exact returns the number that a finite x stands for: the short decimal or the
// simple fraction that it is within rounding of, or else the decimal that it prints as.
func Exact(x float64) *big.Rat {
	if x == math.Trunc(x) && math.Abs(x) <= 1<<53 {
		return big.NewRat(int64(x), 1)
	}
	near := func(y float64) bool { return math.Abs(x-y) <= slack*math.Abs(x) }
	text := strconv.FormatFloat(x, 'e', shortDigits-1, 64)
	if short, _ := strconv.ParseFloat(text, 64); !near(short) {
		// The convergents of the continued fraction are the only candidates.
		p, q, lastP, lastQ := math.Floor(x), 1.0, 1.0, 0.0
		for rest := x - p; rest > 0 && q <= smallDenominator && math.Abs(p)*q <= smallDenominator*smallDenominator; {
			if near(p / q) {
				return big.NewRat(int64(p), int64(q))
			}
			whole := math.Floor(1 / rest)
			p, q, lastP, lastQ = whole*p+lastP, whole*q+lastQ, p, q
			rest = max(1/rest-whole, math.SmallestNonzeroFloat64)
		}
		text = strconv.FormatFloat(x, 'e', -1, 64)
	}
	exact, _ := new(big.Rat).SetString(text)
	return exact
}
