package oracle

import (
	"math"
	"math/big"
	"strconv"
)

// rounding is the relative error that floating point is allowed.
const rounding = 1e-11

// A Value is a number, or a truth as 0 or 1.
type Value struct {
	// Float is the nearest float64. It is all that there is to an infinity or NaN.
	Float float64
	// Noise is how far rounding may take a computation from Float.
	Noise float64

	exact *big.Rat
	// loose says that an exact tie with this value need not be recognised.
	loose bool
	// irrational says that exact is only close to the value.
	irrational bool
}

// Holds reads a truth.
func (v Value) Holds() bool { return v.Float == 1 }

// Within reports whether the value lies between two bounds. A fraction gets no
// slack at all, and any other value its Noise.
func (v Value) Within(lower, upper float64) bool {
	if v.exact == nil || v.irrational {
		return lower <= v.Float+v.Noise && v.Float-v.Noise <= upper
	}
	above := func(bound float64, sign int) bool {
		if math.IsInf(bound, 0) || math.IsNaN(bound) {
			return math.IsInf(bound, -sign)
		}
		return v.exact.Cmp(new(big.Rat).SetFloat64(bound))*sign >= 0
	}
	return above(lower, 1) && above(upper, -1)
}

// Exactly returns the value of a fraction.
func Exactly(x *big.Rat) Value {
	v := fraction(x, 0)
	v.Noise = rounding * math.Abs(v.Float)
	return v
}

func isFloat(x *big.Rat) bool {
	_, exact := x.Float64()
	return exact
}

func fraction(x *big.Rat, noise float64) Value {
	nearest, _ := x.Float64()
	return Value{Float: nearest, Noise: noise, exact: x}
}

// number reads x as its shortest decimal, unless it is whole.
func number(x float64) Value {
	if x == math.Trunc(x) || math.IsNaN(x) {
		return Value{Float: x, exact: new(big.Rat).SetFloat64(x)}
	}
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return Value{Float: x, exact: exact}
}

func truth(holds bool) Value {
	if holds {
		return number(1)
	}
	return number(0)
}

// computed makes values of sums, whose terms add up to sizes without their signs.
func computed(sums, sizes vector) []Value {
	values := make([]Value, len(sums))
	for s := range values {
		size, _ := sizes[s].Float64()
		values[s] = fraction(sums[s], rounding*size)
		values[s].loose = size > 2*math.Abs(values[s].Float)
	}
	return values
}
