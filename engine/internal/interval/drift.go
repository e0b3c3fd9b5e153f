package interval

import "math"

// A Drift bounds the relative error of a computed number: it is the true one
// times a factor between exp(-drift) and exp(drift).
//
// The drifts of a product or a quotient add up. A sum of terms with one sign has
// the greatest drift of its terms, and one Rounding for each addition. So a
// solver computes in plain floating point, counts what a term can meet on its
// way into the result, and then calls Cover. What it stores or returns is an
// enclosure, to which nobody has to add anything.
type Drift float64

// The drifts that solvers count in.
const (
	// Rounding is the drift of one operation whose result does not underflow.
	Rounding Drift = 0x1.0001p-53
	// Input is the drift of a probability, rate or reward as a model hands it over.
	Input = 32 * Rounding
	// Weight is the drift of a stored transition, up to a factor that its whole row
	// shares. It suits a solver that divides by the sum of the row.
	Weight = Input + 18*Rounding
	// Step is the drift of a stored probability that is used as it is.
	Step = 2*Weight + 64*Rounding
)

// Tiny is a size below which underflow may have added more than Rounding to a
// sum of products, or have made it 0. Such a sum needs a second look.
const Tiny = 0x1p-960

// Roundings is the drift of n operations in a row.
func Roundings(n int) Drift { return Drift(n) * Rounding }

// Beyond is the drift of a further relative error, such as a graph's Excess.
func Beyond(excess float64) Drift { return Drift(excess + 2*excess*excess) }

// MeanDrift is what a mean over a stored row adds to the drift of the values: the
// sum of n products, and perhaps a reward, over the sum of the n weights.
func MeanDrift(n int) Drift { return 2*Weight + Roundings(2*n+1) }

// Relative is how far, as a share of its size, a number may lie from the true one.
// It leaves room for the rounding of the operations that apply it.
func (d Drift) Relative() float64 {
	if d > 1 {
		return math.Inf(1)
	}
	return float64(d + d*d + 4*Rounding)
}

// Cover encloses the true ends of v. Each must be a sum of terms with one sign,
// and keeps its sign. An end of 0 is taken to be exact: see Tiny.
func (d Drift) Cover(v Interval) Interval {
	relative := d.Relative()
	if v.Lo >= Tiny && v.Hi <= 1/Tiny && relative < 1 {
		return Interval{v.Lo - v.Lo*relative, v.Hi + v.Hi*relative}
	}
	factors := Interval{max(1-relative, 0), 1 + relative}
	return Interval{v.lowest(factors), 0 - Neg(v).lowest(factors)}
}

// lowest is the least product of the lower end and one of some factors that are not negative.
func (a Interval) lowest(factors Interval) float64 {
	if a.Lo < 0 {
		return productDown(a.Lo, factors.Hi)
	}
	return productDown(a.Lo, factors.Lo)
}

// CoverSigned is Cover for ends whose terms may cancel. The ends of sizes are the
// same sums with every term made positive.
func (d Drift) CoverSigned(v, sizes Interval) Interval {
	relative := d.Relative()
	covered := Interval{sumDown(v.Lo, -productUp(sizes.Lo, relative)), sumUp(v.Hi, productUp(sizes.Hi, relative))}
	if math.IsNaN(covered.Lo) {
		covered.Lo = math.Inf(-1)
	}
	if math.IsNaN(covered.Hi) {
		covered.Hi = math.Inf(1)
	}
	return covered
}

// Around encloses the number that a model or a formula has given as x, with this
// drift. Whole numbers and short binary fractions, such as 0.375, are taken as they are.
func (d Drift) Around(x float64) Interval {
	const shortFraction = 1 << 10
	whole := x == math.Trunc(x) && math.Abs(x) < 1<<52
	short := x*shortFraction == math.Trunc(x*shortFraction) && math.Abs(x) < shortFraction
	if whole || short || math.IsInf(x, 0) || math.IsNaN(x) {
		return Point(x)
	}
	if d <= Rounding {
		return Interval{math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1))}
	}
	return d.Cover(Point(x))
}
