package oracle

import (
	"cmp"
	"math"
	"math/big"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// nearlyExtreme is how far from the extreme, relatively, argmin and argmax accept a value.
const nearlyExtreme = 1e-6

// A calculator does arithmetic on values. It keeps the first error, and goes on with stand-ins.
type calculator struct{ err error }

func (c *calculator) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// order compares two numbers. Unless exactly, those with one float64 are equal.
func (c *calculator) order(a, b Value, exactly bool) int {
	if exactly {
		return a.exact.Cmp(b.exact)
	}
	distance := math.Abs(a.Float - b.Float)
	if math.IsNaN(a.Float) || math.IsNaN(b.Float) || distance <= 16*(a.Noise+b.Noise) && (distance > 0 || a.loose || b.loose) {
		c.fail(ErrUnstable)
	}
	return cmp.Compare(a.Float, b.Float)
}

func satisfies(op pctl.Op, order int) bool {
	return map[pctl.Op]bool{
		pctl.Equal: order == 0, pctl.NotEqual: order != 0,
		pctl.Less: order < 0, pctl.LessEq: order <= 0, pctl.Greater: order > 0, pctl.GreaterEq: order >= 0,
	}[op]
}

func (c *calculator) unary(op pctl.Op, v Value) Value {
	switch op {
	case pctl.Not:
		return truth(!v.Holds())
	case pctl.Neg:
		return c.binary(pctl.Sub, number(0), v)
	case pctl.Floor:
		return c.floor(v)
	case pctl.Ceil:
		return c.unary(pctl.Neg, c.floor(c.unary(pctl.Neg, v)))
	case pctl.Round:
		return c.floor(c.binary(pctl.Add, v, number(0.5)))
	}
	return v
}

func (c *calculator) floor(v Value) Value {
	whole := math.Round(v.Float)
	if c.order(v, number(whole), false) < 0 {
		whole--
	}
	return number(whole)
}

func (c *calculator) binary(op pctl.Op, a, b Value) Value {
	x, y := math.Abs(a.Float), math.Abs(b.Float)
	var v Value
	exactly := func(f func(a, b *big.Rat) *big.Rat, infinite, noise float64) {
		v = number(infinite)
		if a.exact != nil && b.exact != nil {
			v = fraction(f(a.exact, b.exact), noise)
		}
	}
	switch op {
	case pctl.Implies:
		return truth(!a.Holds() || b.Holds())
	case pctl.And, pctl.Min, pctl.Or, pctl.Max:
		less := a.Float < b.Float
		if a.exact != nil && b.exact != nil {
			less = a.exact.Cmp(b.exact) < 0
		}
		v = b
		if less == (op == pctl.And || op == pctl.Min) {
			v = a
		}
		v.Noise = max(a.Noise, b.Noise)
	case pctl.Add:
		exactly(add, a.Float+b.Float, a.Noise+b.Noise)
	case pctl.Sub:
		exactly(sub, a.Float-b.Float, a.Noise+b.Noise)
	case pctl.Mul:
		exactly(mul, a.Float*b.Float, a.Noise*y+b.Noise*x)
		if v.exact == nil && (x <= 16*a.Noise || y <= 16*b.Noise) {
			c.fail(ErrUnstable) // the sign of an infinity
		}
	case pctl.Div:
		if y <= 16*b.Noise {
			c.fail(ErrUnstable) // even for an exact 0, whose sign would count
			return a
		}
		exactly(quo, a.Float/b.Float, (a.Noise+b.Noise*x/y)/y)
	case pctl.Mod:
		exactly(func(a, b *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Mod(a.Num(), b.Num())) }, math.NaN(), 0)
	case pctl.Pow:
		v = approximately(math.Pow, a, b)
	case pctl.Log:
		v = approximately(func(x, base float64) float64 { return math.Log(x) / math.Log(base) }, a, b)
	}
	v.loose = v.loose || a.loose || b.loose
	v.irrational = v.irrational || a.irrational || b.irrational
	if v.Noise > 0 && v.exact != nil {
		v.Noise = max(v.Noise, rounding*math.Abs(v.Float))
	}
	if v.exact != nil && v.Noise == 0 && !isFloat(v.exact) { // plain numbers get no allowance for rounding
		v.Noise, v.loose = rounding*math.Abs(v.Float), true
	}
	if math.IsNaN(x + y + math.Abs(v.Float) + v.Noise) {
		c.fail(ErrUnstable)
		return number(0)
	}
	return v
}

// approximately applies a function that fractions are not closed under.
func approximately(f func(x, y float64) float64, a, b Value) Value {
	v := number(f(a.Float, b.Float))
	v.loose, v.irrational, v.Noise = true, true, rounding*math.Abs(v.Float)
	for _, sign := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		v.Noise += math.Abs(f(a.Float+sign[0]*a.Noise, b.Float+sign[1]*b.Noise) - v.Float)
	}
	return v
}

func (c *calculator) fold(op pctl.Op, values []Value, states []int) Value {
	v := c.binary(pctl.Add, number(0), values[states[0]])
	for _, s := range states[1:] {
		v = c.binary(op, v, values[s])
	}
	return v
}

func (c *calculator) nearly(v, best Value) bool {
	if math.IsInf(v.Float, 0) || math.IsInf(best.Float, 0) {
		return v.Float == best.Float
	}
	margin := math.Abs(v.Float-best.Float) - nearlyExtreme*math.Abs(best.Float)
	if math.Abs(margin) < 16*(v.Noise+best.Noise) {
		c.fail(ErrUnstable)
	}
	return margin <= 0
}
