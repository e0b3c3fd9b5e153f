package number

import (
	"math"
	"math/big"
	"sync"
)

// Pow returns x to the power y. It is exact for a whole y, up to the size of a fraction.
func Pow(x, y Real) Real {
	switch {
	case x.isSpecial(), y.isSpecial(), x.float == 0, y.float == 0:
		return FromFloat(math.Pow(x.standIn(), y.standIn()))
	case y.IsWhole() && math.Abs(y.float) <= 1<<31:
		return wholePower(x, int64(y.float))
	case x.Sign() > 0:
		return fromRounded(exp(y.Mul(x.Ln())))
	case !y.IsWhole():
		return FromFloat(math.NaN())
	case y.Mod(FromFloat(2)).Sign() == 0:
		return Pow(x.Neg(), y)
	}
	return Pow(x.Neg(), y).Neg()
}

func wholePower(x Real, k int64) Real {
	if k < 0 {
		x, k = FromFloat(1).Div(x), -k
	}
	if x.rounded == nil {
		r := x.asFraction()
		if k*int64(r.Num().BitLen()+r.Denom().BitLen()-2) <= maxBits {
			power := func(base *big.Int) *big.Int { return new(big.Int).Exp(base, big.NewInt(k), nil) }
			return fromFraction(new(big.Rat).SetFrac(power(r.Num()), power(r.Denom())))
		}
	}
	result := FromFloat(1)
	for square := fromRounded(x.asRounded()); k > 0; k >>= 1 {
		if k&1 == 1 {
			result = result.Mul(square)
		}
		square = square.Mul(square)
	}
	return result
}

// Log returns the logarithm of x to the given base.
func Log(x, base Real) Real { return x.Ln().Div(base.Ln()) }

// Ln returns the natural logarithm.
func (x Real) Ln() Real {
	if x.isSpecial() || x.Sign() <= 0 {
		return FromFloat(math.Log(x.standIn()))
	}
	// With x = m * 2^k and m close to 1, the series is short, and no digit is lost near x = 1.
	k := newFloat().Mul(x.asRounded(), big.NewFloat(math.Sqrt2/2)).MantExp(nil)
	m := x
	if k != 0 {
		m = fromRounded(newFloat().SetMantExp(x.asRounded(), -k))
	}
	one := FromFloat(1)
	ln := oddSeries(m.Sub(one).Div(m.Add(one)).asRounded(), 1)
	ln.Add(ln, ln)
	return fromRounded(ln.Add(ln, newFloat().Mul(ln2(), big.NewFloat(float64(k)))))
}

// oddSeries returns atanh(x) if sign is 1, and atan(x) if it is -1, for |x| up to 1/3.
func oddSeries(x *big.Float, sign float64) *big.Float {
	ratio := newFloat().Mul(x, x)
	ratio.Mul(ratio, big.NewFloat(sign))
	sum, power, term := newFloat().Set(x), newFloat().Set(x), newFloat()
	for k := 3.0; ; k += 2 {
		term.Quo(power.Mul(power, ratio), big.NewFloat(k))
		if isNegligible(term, sum) {
			return sum
		}
		sum.Add(sum, term)
	}
}

func isNegligible(term, sum *big.Float) bool {
	return term.Sign() == 0 || term.MantExp(nil) < sum.MantExp(nil)-precision
}

func reciprocal(k float64) *big.Float { return newFloat().Quo(big.NewFloat(1), big.NewFloat(k)) }

var ln2 = sync.OnceValue(func() *big.Float {
	half := oddSeries(reciprocal(3), 1)
	return half.Add(half, half)
})

// halfPi comes from Machin's formula.
var halfPi = sync.OnceValue(func() *big.Float {
	a, b := oddSeries(reciprocal(5), -1), oddSeries(reciprocal(239), -1)
	return a.Sub(a.SetMantExp(a, 3), b.SetMantExp(b, 1))
})

func exp(x Real) *big.Float {
	k := math.Round(x.float / math.Ln2)
	if math.Abs(k) > maxExponent {
		return newFloat().SetMantExp(big.NewFloat(1), 2*maxExponent*x.Sign())
	}
	rest := x.Sub(fromRounded(ln2()).Mul(FromFloat(k))).asRounded()
	sum := factorialSeries(newFloat().SetInt64(1), rest, 0, 1)
	return sum.SetMantExp(sum, int(k))
}

// factorialSeries sums first * ratio^i * start! / (start + i*stride)! over all i from 0.
func factorialSeries(first, ratio *big.Float, start, stride int) *big.Float {
	sum, term := newFloat().Set(first), newFloat().Set(first)
	for k := start; ; {
		term.Mul(term, ratio)
		for range stride {
			k++
			term.Quo(term, big.NewFloat(float64(k)))
		}
		if isNegligible(term, sum) {
			return sum
		}
		sum.Add(sum, term)
	}
}

// Sin returns the sine.
func (x Real) Sin() Real { return x.turnedSine(0) }

// Cos returns the cosine.
func (x Real) Cos() Real { return x.turnedSine(1) }

// turnedSine returns the sine of x plus so many quarter turns.
func (x Real) turnedSine(quarters float64) Real {
	if !isFinite(x.float) {
		return FromFloat(math.NaN())
	}
	quarter := fromRounded(halfPi())
	turns := x.Div(quarter).Round()
	rest := x.Sub(turns.Mul(quarter)).asRounded()
	ratio := newFloat().Mul(rest, rest)
	ratio.Neg(ratio)
	quadrant := int(turns.Add(FromFloat(quarters)).Mod(FromFloat(4)).float)
	first, start := rest, 1
	if quadrant%2 == 1 {
		first, start = big.NewFloat(1), 0
	}
	result := fromRounded(factorialSeries(first, ratio, start, 2))
	if quadrant >= 2 {
		return result.Neg()
	}
	return result
}
