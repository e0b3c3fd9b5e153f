package power

import "math"

// A Number is the sum of two float64s, of which Lo is below the last bit of Hi.
// That gives about 106 bits (Dekker, 1971).
type Number struct{ Hi, Lo float64 }

// Rounding bounds the relative error of one operation on Numbers. That of Add
// is relative to the larger operand.
const Rounding = 0x1p-102

// normal returns hi+lo, where lo is the smaller.
func normal(hi, lo float64) Number {
	sum := hi + lo
	return Number{Hi: sum, Lo: lo - (sum - hi)}
}

// twoSum returns the rounded sum, and what it misses.
func twoSum(a, b float64) (sum, missed float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

// Add returns a+b.
func (a Number) Add(b Number) Number {
	sum, missed := twoSum(a.Hi, b.Hi)
	sum, missed = twoSum(sum, missed+(a.Lo+b.Lo))
	return Number{Hi: sum, Lo: missed}
}

// Mul returns a*b.
func (a Number) Mul(b Number) Number {
	product := float64(a.Hi * b.Hi) // the conversion forbids fusing
	return normal(product, math.FMA(a.Hi, b.Hi, -product)+(a.Hi*b.Lo+a.Lo*b.Hi))
}

// Div returns a/b.
func (a Number) Div(b Number) Number {
	quotient := a.Hi / b.Hi
	rest := a.Add(b.Mul(Number{Hi: -quotient}))
	return normal(quotient, rest.Hi/b.Hi)
}

// AddScaled adds factor times each of terms to sums. None may be negative. To
// save time it lets the Lo of the sums grow, so Normalise must follow. The
// result of n calls then has a relative error of at most SumRounding(n).
func AddScaled(sums []Number, factor Number, terms []Number) {
	sums = sums[:len(terms)]
	for i, term := range terms {
		product := float64(factor.Hi * term.Hi)
		small := math.FMA(factor.Hi, term.Hi, -product) + (factor.Hi*term.Lo + factor.Lo*term.Hi)
		sum, missed := twoSum(sums[i].Hi, product)
		sums[i] = Number{Hi: sum, Lo: sums[i].Lo + (small + missed)}
	}
}

// Normalise ends a series of AddScaled.
func Normalise(sums []Number) {
	for i, sum := range sums {
		sums[i] = normal(sum.Hi, sum.Lo)
	}
}

// SumRounding bounds the relative error of n calls of AddScaled.
func SumRounding(n int) float64 { return Rounding * float64(n+4) * float64(n+4) / 4 }
