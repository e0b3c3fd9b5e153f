// Package number computes with numbers as they are written. A [Real] is an
// exact fraction for as long as that is affordable. A [Ball] is much quicker:
// it has about 30 digits, and a bound on its error.
package number

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

const (
	// maxBits is the size past which a fraction is rounded.
	maxBits = 8192
	// precision is the bits that a rounded Real keeps.
	precision = 1280
	// tieBits is how many of them are trusted. Rounded values that agree so far
	// are equal, which makes log(8, 2) be 3.
	tieBits = 1200
	// maxExponent is the power of two at which a Real is infinite, or stops shrinking.
	maxExponent = 1 << 29
)

// A Real is an immutable number. The zero value is 0. Division by 0 gives an
// infinity or NaN, which then behave as they do among floats.
type Real struct {
	// At most one of these is set. If neither is, the value is exactly float.
	fraction *big.Rat
	rounded  *big.Float
	// float is the nearest float64, but never 0 for a value that is not.
	float float64
}

// FromFloat returns exactly x.
func FromFloat(x float64) Real { return Real{float: x + 0} } // adding 0 turns -0 into 0

// Shortest returns the shortest decimal that rounds to x: 7/10 for 0.7.
func Shortest(x float64) Real {
	if decimal, ok := Parse(strconv.FormatFloat(x, 'g', -1, 64)); ok {
		return decimal
	}
	return FromFloat(x)
}

// Parse reads a decimal such as -1.5e-3.
func Parse(text string) (x Real, ok bool) {
	nearest, err := strconv.ParseFloat(text, 64)
	if strings.Trim(text, "0123456789+-.eE") != "" || err != nil && !math.IsInf(nearest, 0) {
		return Real{}, false
	}
	digits, exponentText, scaled := strings.Cut(strings.ToLower(text), "e")
	if !scaled && len(text) <= 15 && !strings.Contains(text, ".") {
		return FromFloat(nearest), true
	}
	exponent, _ := strconv.ParseFloat(exponentText, 64)
	whole, decimals, _ := strings.Cut(strings.TrimLeft(digits, "+-"), ".")
	digits = strings.TrimLeft(whole+decimals, "0")
	exponent -= float64(len(decimals))
	// Digits past the size of a fraction would take quadratic time, and be rounded away.
	if extra := len(digits) - maxBits; extra > 0 {
		digits, exponent = digits[:maxBits], exponent+float64(extra)
	}
	if digits == "" {
		return Real{}, true
	}
	mantissa, _ := new(big.Rat).SetString(digits)
	if text[0] == '-' {
		mantissa.Neg(mantissa)
	}
	return fromFraction(mantissa).Mul(Pow(FromFloat(10), FromFloat(exponent))), true
}

// ParseFraction reads a decimal, or a fraction of two, that a float can hold.
func ParseFraction(text string) (x Real, ok bool) {
	above, below, isFraction := strings.Cut(text, "/")
	x, ok = Parse(strings.TrimSpace(above))
	if ok && isFraction {
		var divisor Real
		divisor, ok = Parse(strings.TrimSpace(below))
		x = x.Div(divisor)
	}
	return x, ok && isFinite(x.float)
}

func fromFraction(r *big.Rat) Real {
	if r.Num().BitLen()+r.Denom().BitLen() > maxBits {
		return fromRounded(newFloat().SetRat(r))
	}
	nearest, exact := r.Float64()
	if r.Sign() == 0 || exact && math.Abs(nearest) >= 0x1p-1022 { // an underflow may pass for exact
		return FromFloat(nearest)
	}
	return Real{fraction: r, float: keepSign(nearest, r.Sign())}
}

func fromRounded(f *big.Float) Real {
	switch exponent := f.MantExp(nil); {
	case f.Sign() == 0:
		return Real{}
	case f.IsInf() || exponent > maxExponent:
		return FromFloat(math.Inf(f.Sign()))
	case exponent < -maxExponent:
		f = newFloat().SetMantExp(f, -maxExponent-exponent)
	}
	nearest, _ := f.Float64()
	return Real{rounded: f, float: keepSign(nearest, f.Sign())}
}

func keepSign(nearest float64, sign int) float64 {
	if nearest == 0 {
		return float64(sign) * math.SmallestNonzeroFloat64
	}
	return nearest
}

func newFloat() *big.Float { return new(big.Float).SetPrec(precision) }

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Float returns the nearest float64, but the least one in place of a wrong 0.
func (x Real) Float() float64 { return x.float }

// NeverFalselyExact is like Float, but returns the other neighbour of x in place of
// a multiple of 2^-20 that x is not. The checker takes those numbers for exact.
func (x Real) NeverFalselyExact() float64 {
	if x.IsFloat() || !LooksExact(x.float) {
		return x.float
	}
	side := Compare(x, FromFloat(x.float))
	if side == 0 || math.IsInf(x.float, 0) {
		return x.float
	}
	return math.Nextafter(x.float, math.Inf(side))
}

// LooksExact reports whether x is a multiple of 2^-20.
func LooksExact(x float64) bool {
	scaled := x * (1 << 20)
	return scaled == math.Floor(scaled)
}

// IsFloat reports whether Float loses nothing.
func (x Real) IsFloat() bool { return x.fraction == nil && x.rounded == nil }

// IsNaN reports whether x is no number.
func (x Real) IsNaN() bool { return math.IsNaN(x.float) }

// isSpecial reports whether x is infinite or NaN.
func (x Real) isSpecial() bool { return x.IsFloat() && !isFinite(x.float) }

// Ratio returns x as a fraction of whole numbers, if floats can hold both.
func (x Real) Ratio() (numerator, denominator float64, ok bool) {
	if x.rounded != nil || x.isSpecial() {
		return 0, 0, false
	}
	r := x.asFraction()
	return float64(r.Num().Int64()), float64(r.Denom().Int64()), r.Num().BitLen() <= 53 && r.Denom().BitLen() <= 53
}

// Bytes estimates the memory that x points to.
func (x Real) Bytes() int {
	switch {
	case x.fraction != nil:
		return 160 + (x.fraction.Num().BitLen()+x.fraction.Denom().BitLen())/8
	case x.rounded != nil:
		return 96 + precision/4
	}
	return 0
}

// AppendKey appends bytes that only equal numbers share.
func (x Real) AppendKey(key []byte) []byte {
	switch {
	case x.fraction != nil:
		return x.fraction.Denom().Append(append(x.fraction.Num().Append(key, 16), '/'), 16)
	case x.rounded != nil:
		return x.rounded.Append(key, 'p', 0)
	}
	return strconv.AppendFloat(key, x.float, 'x', -1, 64)
}

// asFraction is for a finite x that is not rounded. The result must not be changed.
func (x Real) asFraction() *big.Rat {
	if x.fraction != nil {
		return x.fraction
	}
	return new(big.Rat).SetFloat64(x.float)
}

// asRounded is for a finite x. The result must not be changed.
func (x Real) asRounded() *big.Float {
	switch {
	case x.rounded != nil:
		return x.rounded
	case x.fraction != nil:
		return newFloat().SetRat(x.fraction)
	}
	return newFloat().SetFloat64(x.float)
}
