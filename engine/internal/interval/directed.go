package interval

import "math"

// Go cannot set the processor's rounding mode. These functions round to nearest,
// find out on which side the exact result lies, and step there if they must. So
// an operation without rounding error still gives a point.

// noUnderflow is the size above which the rounding error of a product or a
// quotient is itself a float64.
const noUnderflow = 0x1p-960

// below returns x, or the float64 before it if the exact result, x+miss, is less.
// A miss that is not known is NaN.
func below(x, miss float64) float64 {
	if miss >= 0 {
		return x
	}
	return math.Nextafter(x, math.Inf(-1))
}

func sumDown(a, b float64) float64 {
	sum := a + b
	part := sum - a
	miss := (a - (sum - part)) + (b - part)
	switch {
	case miss >= 0:
		return sum
	case miss < 0:
		return before(sum)
	case math.IsInf(a, 0) || math.IsInf(b, 0):
		return sum
	}
	return below(sum, miss)
}

// before returns the float64 before a finite x that is not 0.
func before(x float64) float64 {
	bits := math.Float64bits(x)
	return math.Float64frombits(bits - 1 + bits>>63<<1)
}

func sumUp(a, b float64) float64 { return 0 - sumDown(-a, -b) }

// productDown takes 0 times infinity for 0: an infinite end is never attained.
func productDown(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	product := float64(a * b)
	switch {
	case math.IsInf(a, 0) || math.IsInf(b, 0):
		return product
	case math.Abs(product) < noUnderflow:
		return belowTiny(product, a > 0 == (b > 0))
	}
	return below(product, math.FMA(a, b, -product))
}

func productUp(a, b float64) float64 { return 0 - productDown(-a, b) }

func quotientDown(a, b float64) float64 {
	quotient := a / b
	switch {
	case a == 0 || b == 0 || math.IsInf(a, 0) || math.IsInf(b, 0):
		return quotient
	case math.Abs(quotient) < noUnderflow || math.Abs(a) < noUnderflow:
		return belowTiny(quotient, a > 0 == (b > 0))
	}
	return below(quotient, math.FMA(-quotient, b, a)*math.Copysign(1, b))
}

func quotientUp(a, b float64) float64 { return 0 - quotientDown(-a, b) }

// belowTiny steps down from a result whose rounding error is too small to compute.
func belowTiny(x float64, positive bool) float64 {
	if x == 0 && positive {
		return 0
	}
	return math.Nextafter(x, math.Inf(-1))
}
