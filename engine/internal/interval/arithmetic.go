package interval

import "math"

// Neg encloses -a.
func Neg(a Interval) Interval { return Interval{0 - a.Hi, 0 - a.Lo} }

// Add encloses a+b.
func Add(a, b Interval) Interval { return enclose(sumDown(a.Lo, b.Lo), sumUp(a.Hi, b.Hi)) }

// Sub encloses a-b.
func Sub(a, b Interval) Interval { return Add(a, Neg(b)) }

// Min encloses the lesser of a and b.
func Min(a, b Interval) Interval { return Interval{min(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

// Max encloses the greater of a and b.
func Max(a, b Interval) Interval { return Interval{max(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Mul encloses a*b.
func Mul(a, b Interval) Interval {
	switch {
	case a.IsNaN() || b.IsNaN() || a.IsPoint() && b.IsPoint() && math.IsNaN(a.Lo*b.Lo):
		return Point(math.NaN())
	case b.Lo >= 0:
		return a.Times(b)
	}
	return corners(a, b, func(x, y float64) Interval { return Interval{productDown(x, y), productUp(x, y)} })
}

// Times multiplies by a weight that is not negative, such as a probability.
// Weight 0 gives 0, even for an infinite interval: what is never reached adds nothing.
func (a Interval) Times(weight Interval) Interval {
	return Interval{a.lowest(weight), 0 - Neg(a).lowest(weight)}
}

// Scale is Times for a weight that is known exactly.
func (a Interval) Scale(weight float64) Interval {
	return Interval{productDown(a.Lo, weight), productUp(a.Hi, weight)}
}

// Div encloses a/b.
func Div(a, b Interval) Interval {
	switch {
	case a.IsNaN() || b.IsNaN() || a.IsPoint() && b.IsPoint():
		return quotient(a.Lo, b.Lo)
	case b.Lo == 0 && b.Hi > 0:
		return Mul(a, Interval{quotientDown(1, b.Hi), math.Inf(1)})
	case b.Contains(0) && !b.IsPoint():
		return All
	case b.Contains(0) && a.Contains(0):
		return All
	}
	return corners(a, b, quotient)
}

func quotient(x, y float64) Interval { return Interval{quotientDown(x, y), quotientUp(x, y)} }

// Pow encloses a to the power b.
func Pow(a, b Interval) Interval {
	switch {
	case a.IsPoint() && b.IsPoint():
		return power(a.Lo, b.Lo)
	case a.Lo >= 0:
		return corners(a, b, power)
	case !b.IsPoint():
		return All
	case b.Lo != math.Floor(b.Lo) && a.Hi < 0 && !math.IsInf(a.Lo, -1):
		return Point(math.NaN())
	case b.Lo != math.Floor(b.Lo):
		return All
	case a.Hi < 0:
		return corners(a, b, power)
	case b.Lo >= 0:
		return Hull(corners(a, b, power), power(0, b.Lo))
	}
	return All
}

// power encloses x to the power y. The whole part of y is done by squaring, so
// that exact powers stay points.
func power(x, y float64) Interval {
	nearest := math.Pow(x, y)
	if x == 0 || x == 1 || math.IsNaN(nearest) || math.IsInf(x, 0) || math.IsInf(y, 0) {
		return Point(nearest)
	}
	whole, fraction := math.Modf(math.Abs(y))
	base, result := Point(math.Abs(x)), Point(1)
	if y < 0 {
		base = Div(result, base)
	}
	if fraction != 0 {
		exponent := math.Copysign(fraction, y) * logarithm(x)
		result = Roundings(8 * (1 + int(math.Abs(exponent)))).Cover(Point(math.Exp(exponent)))
		result = Interval{max(min(result.Lo, math.MaxFloat64)-0x1p-1073, 0), result.Hi + 0x1p-1073}
	}
	for ; whole > 0; whole = math.Floor(whole / 2) {
		if math.Mod(whole, 2) == 1 {
			result = result.Times(base)
		}
		base = base.Times(base)
	}
	if math.Signbit(nearest) {
		return Neg(result)
	}
	return result
}

// Log encloses the logarithm of a to the given base.
func Log(a, base Interval) Interval { return Div(ln(a), ln(base)) }

func ln(a Interval) Interval {
	return Roundings(4).Cover(enclose(logarithm(a.Lo), logarithm(a.Hi)))
}

// logarithm is math.Log, whose assembly versions mistake subnormal numbers.
func logarithm(x float64) float64 {
	if x > 0 && x < Tiny {
		return math.Log(x*0x1p128) - 128*math.Ln2
	}
	return math.Log(x)
}

// Mod encloses the remainder, never negative, of whole numbers a and b > 0.
func Mod(a, b Interval) Interval {
	if !a.IsPoint() || !b.IsPoint() {
		return Interval{0, max(sumUp(b.Hi, -1), 0)}
	}
	remainder := Point(math.Mod(a.Lo, b.Lo) + 0)
	if remainder.Lo < 0 {
		return Add(remainder, b)
	}
	return remainder
}

// corners encloses a function that is monotone in each argument.
func corners(a, b Interval, f func(x, y float64) Interval) Interval {
	p, q, r, s := f(a.Lo, b.Lo), f(a.Lo, b.Hi), f(a.Hi, b.Lo), f(a.Hi, b.Hi)
	hull := Interval{min(p.Lo, q.Lo, r.Lo, s.Lo), max(p.Hi, q.Hi, r.Hi, s.Hi)}
	if hull.IsNaN() {
		return All
	}
	return hull
}
