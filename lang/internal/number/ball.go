package number

import "math"

const (
	// roundUp makes up for the rounding in a few operations on radii.
	roundUp = 1 + 0x1p-49
	// roundoff bounds the error in the low part of a product or a quotient, relative
	// to its terms. So 1 plus something tiny keeps the digits of that.
	roundoff = 0x1p-50
	// Below tiny, the low part of a centre loses digits. That costs at most underflow.
	tiny      = 0x1p-900
	underflow = 0x1p-1000
)

// A Ball is a number that lies within Radius of the centre Hi+Lo, where Hi is the
// float nearest to the centre. A Radius of 0 means that it is exact, and an
// infinite one that nothing is known. Hi is then what floats would give.
//
// A centre does not underflow to 0, and a sum that cancels to less than its radius
// gets the centre 0. So the centre has the likely sign even where the radius is larger.
type Ball struct{ Hi, Lo, Radius float64 }

// Exactly returns the ball that holds only x.
func Exactly(x float64) Ball { return Ball{Hi: x} }

func unknown(guess float64) Ball { return Ball{Hi: guess + 0, Radius: math.Inf(1)} }

// Ball returns a ball that holds x.
func (x Real) Ball() Ball {
	switch {
	case !isFinite(x.float):
		return unknown(x.float)
	case x.IsFloat():
		return Exactly(x.float)
	case math.Abs(x.float) < tiny:
		return Ball{Hi: x.float, Radius: underflow + math.Abs(x.float)*0x1p-52}
	}
	return Ball{Hi: x.float, Lo: x.Sub(FromFloat(x.float)).float, Radius: math.Abs(x.float) * 0x1p-105}
}

// NeverFalselyExact returns Hi, or its neighbour if the checker would take Hi for
// exact and the ball holds more than that. A centre of 0 stays 0.
func (a Ball) NeverFalselyExact() float64 {
	if a == Exactly(a.Hi) || a.Hi == 0 || !isFinite(a.Hi) || !LooksExact(a.Hi) {
		return a.Hi
	}
	return math.Nextafter(a.Hi, math.Copysign(math.Inf(1), a.Lo))
}

// Centre returns the ball that holds only the centre of a.
func (a Ball) Centre() Ball { return Ball{Hi: a.Hi, Lo: a.Lo} }

// Widened adds to the radius.
func (a Ball) Widened(extra float64) Ball {
	a.Radius = (a.Radius + extra) * roundUp
	return a
}

// IsZero reports whether a is certainly 0.
func (a Ball) IsZero() bool { return a.Hi == 0 && a.Radius == 0 }

// HasSign reports whether all numbers in a have the sign of Hi, be it 0.
func (a Ball) HasSign() bool { return a.Radius == 0 || a.Radius*roundUp < math.Abs(a.Hi) }

// Within reports whether the radius is at most the given share of the centre.
func (a Ball) Within(share float64) bool {
	return a.Radius <= share*math.Abs(a.Hi) && a.Radius <= math.MaxFloat64
}

// Magnitude bounds the absolute value.
func (a Ball) Magnitude() float64 { return (math.Abs(a.Hi) + a.Radius) * roundUp }

// Upper returns a float that is not below any number in a.
func (a Ball) Upper() float64 {
	if a.Lo+a.Radius <= 0 {
		return a.Hi
	}
	return math.Nextafter(a.Hi+(a.Lo+a.Radius)*roundUp, math.Inf(1))
}

// Lower returns a float that is not above any number in a.
func (a Ball) Lower() float64 { return -a.Neg().Upper() + 0 }

// twoSum returns a+b, and what rounding took from it.
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	fromB := sum - a
	return sum, (a - (sum - fromB)) + (b - fromB)
}

// Neg returns -a.
func (a Ball) Neg() Ball { return Ball{Hi: 0 - a.Hi, Lo: -a.Lo, Radius: a.Radius} }

// Add returns a+b.
func (a Ball) Add(b Ball) Ball {
	high, carry := twoSum(a.Hi, b.Hi)
	low, lost := twoSum(a.Lo, b.Lo)
	low, lostToo := twoSum(carry, low)
	hi, lo := twoSum(high, low)
	radius := (a.Radius + b.Radius + math.Abs(lost) + math.Abs(lostToo)) * roundUp
	switch {
	case !(radius <= math.MaxFloat64):
		return unknown(high)
	case math.Abs(hi) <= radius && (a.Hi < 0 && b.Hi > 0 || a.Hi > 0 && b.Hi < 0):
		return Ball{Radius: (radius + math.Abs(hi)) * roundUp}
	}
	return Ball{Hi: hi, Lo: lo, Radius: radius}
}

// Sub returns a-b.
func (a Ball) Sub(b Ball) Ball { return a.Add(b.Neg()) }

// Mul returns a*b.
func (a Ball) Mul(b Ball) Ball {
	product := float64(a.Hi * b.Hi) // the conversion keeps it from being fused with a sum
	size := math.Abs(product)
	radius := math.Abs(a.Hi)*b.Radius + (math.Abs(b.Hi)+b.Radius)*a.Radius
	if !(size >= tiny && size+radius <= 0x1p1023) {
		return extremeProduct(a, b, product, radius)
	}
	low := math.FMA(a.Hi, b.Hi, -product)
	if a.Lo != 0 || b.Lo != 0 {
		radius += (math.Abs(low)+math.Abs(a.Hi*b.Lo)+math.Abs(a.Lo*b.Hi))*roundoff + underflow
		low += a.Hi*b.Lo + a.Lo*b.Hi
	}
	hi := product + low
	return Ball{Hi: hi, Lo: low - (hi - product), Radius: radius * roundUp}
}

// extremeProduct finishes a product or a quotient that is near an end of the floats.
func extremeProduct(a, b Ball, result, radius float64) Ball {
	switch {
	case !(math.Abs(result)+radius <= 0x1p1023):
		return unknown(result)
	case a.IsZero() || b.IsZero():
		return Ball{}
	case result == 0 && a.Hi != 0 && b.Hi != 0:
		result = math.Copysign(math.SmallestNonzeroFloat64, result)
	}
	return Ball{Hi: result + 0, Radius: (radius + math.Abs(result)*0x1p-50 + underflow) * roundUp}
}

// Div returns a/b.
func (a Ball) Div(b Ball) Ball {
	quotient := a.Hi / b.Hi
	least := math.Abs(b.Hi)/roundUp - b.Radius
	if !(least > 0) {
		return unknown(quotient)
	}
	size := math.Abs(quotient)
	radius := (a.Radius + size*b.Radius) / least
	if !(size >= tiny && math.Abs(a.Hi) >= tiny && size+radius <= 0x1p1023) {
		return extremeProduct(a, b, quotient, radius)
	}
	rest := math.FMA(-quotient, b.Hi, a.Hi)
	if rest != 0 || a.Lo != 0 || b.Lo != 0 {
		radius += (math.Abs(rest)+math.Abs(a.Lo)+math.Abs(quotient*b.Lo))/least*roundoff + underflow
	}
	low := (rest + a.Lo - quotient*b.Lo) / b.Hi
	hi := quotient + low
	return Ball{Hi: hi, Lo: low - (hi - quotient), Radius: radius * roundUp}
}

// Min returns the lesser number.
func (a Ball) Min(b Ball) Ball {
	if math.IsNaN(a.Hi) || math.IsNaN(b.Hi) {
		return unknown(math.NaN())
	}
	if b.Hi < a.Hi || b.Hi == a.Hi && b.Lo < a.Lo {
		a, b = b, a
	}
	if !a.Sub(b).HasSign() {
		a.Radius = max(a.Radius, b.Radius)
	}
	return a
}

// Max returns the greater number.
func (a Ball) Max(b Ball) Ball { return a.Neg().Min(b.Neg()).Neg() }

// Floor returns the greatest whole number that is not above a. It is not certain
// if a holds a whole number and more, and a then counts as that number.
func (a Ball) Floor() (floor Ball, certain bool) {
	if !isFinite(a.Hi) {
		return a, false
	}
	nearest := Exactly(math.Round(a.Hi))
	if nearest.Hi == a.Hi {
		nearest.Lo = math.Round(a.Lo)
	}
	gap := a.Sub(nearest)
	if gap.Hi < 0 {
		nearest = nearest.Sub(Exactly(1))
	}
	return nearest, gap.HasSign()
}
