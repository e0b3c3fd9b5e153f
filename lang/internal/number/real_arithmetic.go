package number

import (
	"cmp"
	"math"
	"math/big"
)

// standIn is a float that meets an infinity or NaN as x does.
func (x Real) standIn() float64 {
	if x.IsFloat() {
		return x.float
	}
	return max(-math.MaxFloat64, min(x.float, math.MaxFloat64))
}

// Sign is -1, 0 or 1. It is 0 for NaN.
func (x Real) Sign() int {
	if x.IsNaN() {
		return 0
	}
	return cmp.Compare(x.float, 0)
}

// Neg returns -x.
func (x Real) Neg() Real {
	switch {
	case x.fraction != nil:
		return Real{fraction: new(big.Rat).Neg(x.fraction), float: -x.float}
	case x.rounded != nil:
		return Real{rounded: newFloat().Neg(x.rounded), float: -x.float}
	}
	return FromFloat(-x.float)
}

// Add returns x+y.
func (x Real) Add(y Real) Real {
	sum, lost := twoSum(x.standIn(), y.standIn())
	switch {
	case x.isSpecial(), y.isSpecial(), x.IsFloat() && y.IsFloat() && lost == 0:
		return FromFloat(sum)
	case x.float == 0:
		return y
	case y.float == 0:
		return x
	case x.rounded == nil && y.rounded == nil:
		return fromFraction(new(big.Rat).Add(x.asFraction(), y.asFraction()))
	}
	return addRounded(x.asRounded(), y.asRounded())
}

func addRounded(x, y *big.Float) Real {
	if x.MantExp(nil) < y.MantExp(nil) {
		x, y = y, x
	}
	exponent := x.MantExp(nil)
	if exponent-y.MantExp(nil) > 2*precision { // lining them up could take megabytes
		return fromRounded(x)
	}
	sum := newFloat().Add(x, y)
	if sum.MantExp(nil) < exponent-tieBits {
		return Real{}
	}
	return fromRounded(sum)
}

// Sub returns x-y.
func (x Real) Sub(y Real) Real { return x.Add(y.Neg()) }

// Mul returns x*y.
func (x Real) Mul(y Real) Real {
	switch {
	case x.isSpecial(), y.isSpecial():
		return FromFloat(x.standIn() * y.standIn())
	case x.rounded == nil && y.rounded == nil:
		return fromFraction(new(big.Rat).Mul(x.asFraction(), y.asFraction()))
	}
	return fromRounded(newFloat().Mul(x.asRounded(), y.asRounded()))
}

// Div returns x/y.
func (x Real) Div(y Real) Real {
	switch {
	case x.isSpecial(), y.isSpecial(), y.float == 0:
		return FromFloat(x.standIn() / y.standIn())
	case x.rounded == nil && y.rounded == nil:
		return fromFraction(new(big.Rat).Quo(x.asFraction(), y.asFraction()))
	}
	return fromRounded(newFloat().Quo(x.asRounded(), y.asRounded()))
}

// Compare returns the sign of x-y. Neither may be NaN.
func Compare(x, y Real) int {
	if x.IsFloat() && y.IsFloat() {
		return cmp.Compare(x.float, y.float)
	}
	return x.Sub(y).Sign()
}

// Min returns the lesser number, or NaN if there is one.
func Min(x, y Real) Real {
	if x.IsNaN() || !y.IsNaN() && Compare(x, y) <= 0 {
		return x
	}
	return y
}

// Max returns the greater number, or NaN if there is one.
func Max(x, y Real) Real { return Min(x.Neg(), y.Neg()).Neg() }

// Floor returns the greatest whole number that is not above x.
func (x Real) Floor() Real {
	switch {
	case x.IsFloat():
		return FromFloat(math.Floor(x.float))
	case x.fraction != nil:
		return fromFraction(new(big.Rat).SetInt(new(big.Int).Div(x.fraction.Num(), x.fraction.Denom())))
	case x.rounded.MantExp(nil) > tieBits:
		return x
	}
	truncated, _ := x.rounded.Int(nil)
	whole := fromFraction(new(big.Rat).SetInt(truncated))
	if next := whole.Add(FromFloat(1)); Compare(x, next) == 0 {
		return next
	}
	if Compare(x, whole) < 0 {
		return whole.Add(FromFloat(-1))
	}
	return whole
}

// Ceil returns the least whole number that is not below x.
func (x Real) Ceil() Real { return x.Neg().Floor().Neg() }

// Round returns the nearest whole number. Halves round up.
func (x Real) Round() Real { return x.Add(FromFloat(0.5)).Floor() }

// IsWhole reports whether x is a whole number.
func (x Real) IsWhole() bool { return !x.isSpecial() && Compare(x, x.Floor()) == 0 }

// Mod returns the remainder of x by y, which is never negative.
func (x Real) Mod(y Real) Real {
	if y.Sign() < 0 {
		y = y.Neg()
	}
	if y.isSpecial() && y.Sign() > 0 && x.Sign() >= 0 && !x.isSpecial() {
		return x
	}
	return x.Sub(y.Mul(x.Div(y).Floor()))
}
