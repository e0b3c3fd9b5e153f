package number

import (
	"math"
	"sync"
)

// seriesTerms is enough for 32 digits of a sine or a cosine within an eighth of a turn.
const seriesTerms = 30

type ballConstants struct {
	ln2, halfPi       Ball
	inverseFactorials [seriesTerms]Ball
}

var constants = sync.OnceValue(func() *ballConstants {
	c := &ballConstants{ln2: fromRounded(ln2()).Ball(), halfPi: fromRounded(halfPi()).Ball()}
	term := FromFloat(1)
	for k := range c.inverseFactorials {
		c.inverseFactorials[k] = term.Ball()
		term = term.Div(FromFloat(float64(k + 1)))
	}
	return c
})

// series sums x^i / (start + i*stride)! while the factorial is below end. The
// caller allows for the rest.
func (c *ballConstants) series(x Ball, start, stride, end int) Ball {
	var sum Ball
	for k := start + (end-1-start)/stride*stride; k >= start; k -= stride {
		sum = sum.Mul(x).Add(c.inverseFactorials[k])
	}
	return sum
}

// exp returns e to the power a.
func (a Ball) exp() Ball {
	switch {
	case a.IsZero():
		return Exactly(1)
	case a.Hi+a.Radius < -620:
		return Ball{Hi: max(math.Exp(a.Hi), math.SmallestNonzeroFloat64), Radius: 2*math.Exp(a.Upper()) + underflow}
	case !(math.Abs(a.Hi) < 700 && a.Radius < 0.5):
		return unknown(math.Exp(a.Hi))
	}
	// The series is taken at a 32nd of what is left beside a power of two, and squared five times.
	c, k := constants(), math.Round(a.Hi/math.Ln2)
	rest := a.Sub(c.ln2.Mul(Exactly(k))).Mul(Exactly(1.0 / 32))
	power := c.series(rest, 0, 1, 14).Widened(rest.Magnitude() * 0x1p-102)
	for range 5 {
		power = power.Mul(power)
	}
	return power.Mul(Exactly(math.Ldexp(1, int(k))))
}

// Ln returns the natural logarithm.
func (a Ball) Ln() Ball {
	guess := math.Log(a.Hi)
	if !(a.Hi > 0 && a.Within(0.25)) {
		return unknown(guess)
	}
	// For |d| up to 1/2, ln(1+d) is within |d|^3 of d - d^2/2.
	d := a.Mul(Exactly(-guess).exp()).Sub(Exactly(1))
	size := d.Magnitude()
	if !(size <= 0.5) {
		return unknown(guess)
	}
	return Exactly(guess).Add(d.Sub(d.Mul(d).Mul(Exactly(0.5)))).Widened(size * size * size)
}

// Pow returns a to the power b.
func (a Ball) Pow(b Ball) Ball {
	switch {
	case b.Radius == 0 && b.Lo == 0 && b.Hi == math.Floor(b.Hi) && math.Abs(b.Hi) <= 1<<31:
		return a.wholePower(int64(b.Hi))
	case a.IsZero() && b.Lower() > 0:
		return a
	case a.Hi > 0 && a.Within(0.25):
		return a.Ln().Mul(b).exp()
	case a.Hi >= 0 && a.Upper() < 1 && b.Lower() > 0: // a is too vague for a logarithm
		return Ball{Hi: math.Pow(a.Hi, b.Hi), Radius: 2*math.Pow(a.Upper(), b.Lower()) + underflow}
	}
	return unknown(math.Pow(a.Hi, b.Hi))
}

func (a Ball) wholePower(k int64) Ball {
	if k < 0 {
		return Exactly(1).Div(a).wholePower(-k)
	}
	result := Exactly(1)
	for ; k > 0; k >>= 1 {
		if k&1 == 1 {
			result = result.Mul(a)
		}
		if k > 1 {
			a = a.Mul(a)
		}
	}
	return result
}

// Sin returns the sine.
func (a Ball) Sin() Ball { return a.turnedSine(0, math.Sin) }

// Cos returns the cosine.
func (a Ball) Cos() Ball { return a.turnedSine(1, math.Cos) }

// turnedSine returns the sine of a plus so many quarter turns.
func (a Ball) turnedSine(quarters int64, inFloats func(float64) float64) Ball {
	if a.IsZero() {
		return Exactly(inFloats(0))
	}
	if !(math.Abs(a.Hi) < 1<<40 && a.Radius < 0.01) {
		return Ball{Hi: inFloats(a.Hi), Radius: 2}
	}
	c, turns := constants(), math.Round(a.Hi/(math.Pi/2))
	rest := a.Sub(c.halfPi.Mul(Exactly(turns)))
	quadrant := (int64(turns) + quarters) & 3
	result := c.series(rest.Mul(rest).Neg(), int(1-quadrant&1), 2, seriesTerms).Widened(0x1p-110)
	if quadrant&1 == 0 {
		result = result.Mul(rest)
	}
	if quadrant >= 2 {
		return result.Neg()
	}
	return result
}
