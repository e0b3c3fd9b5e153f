package report

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/engine"
)

const (
	// maxDigits is as many as people read.
	maxDigits = 12
	// countDigits is the most digits of a whole number that is known exactly.
	countDigits = 15
)

// format rounds x to some significant digits, or to all that matter if -1.
func format(x float64, digits int) string {
	switch {
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	case x == 0:
		return "0"
	}
	if digits > 0 {
		x = round(x, digits)
	}
	if size := math.Abs(x); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}

func round(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}

// supported is the most significant digits to which all numbers within b round alike.
func supported(b engine.Bounds) int {
	if b.Lower == b.Upper && b.Lower == math.Trunc(b.Lower) {
		return countDigits
	}
	digits := maxDigits
	for digits > 0 && round(b.Lower, digits) != round(b.Upper, digits) {
		digits--
	}
	return digits
}

// Supported writes x with the digits that its bounds vouch for. If they vouch
// for none, or it would pass for a whole number that they leave open, it starts with "~".
func Supported(x float64, b engine.Bounds) string {
	digits := supported(b)
	switch {
	case !finite(x):
		return format(x, -1)
	case digits == 0 && b.Lower <= 0 && b.Upper >= 0:
		return "~0"
	case digits == 0:
		return "~" + format(x, 1)
	}
	// 0.9999999 must not pass for certainty, nor 1234567 for 1234600.
	text, rounded := format(x, digits), round(x, digits)
	if !strings.ContainsAny(text, ".e") && !pins(b, rounded) {
		return "~" + text
	}
	return text
}

// pins reports whether no more than the allowance for rounding keeps bounds from a whole number.
func pins(b engine.Bounds, whole float64) bool {
	allowance := min(1e-9*math.Abs(whole), 0.1)
	if whole == 1 {
		allowance = 1e-12
	}
	return b.Lower <= whole && whole <= b.Upper && b.Upper-b.Lower <= allowance
}

// Interval writes bounds, rounded outwards, with two digits of their distance.
func Interval(b engine.Bounds) string {
	digits := supported(b)
	if digits < maxDigits {
		digits = 4
		if width := b.Upper - b.Lower; finite(width) && width > 0 {
			size := max(math.Abs(b.Lower), math.Abs(b.Upper))
			digits = min(max(digits, exponent(size)-exponent(width)+2), maxDigits)
		}
	}
	return "[" + format(-outward(-b.Lower, digits), -1) + ", " + format(outward(b.Upper, digits), -1) + "]"
}

// outward rounds an upper bound up. One that only the allowance for rounding has
// taken past a short number keeps all digits: 0.500000000001 says more than 0.5001.
func outward(x float64, digits int) float64 {
	if short := round(x, digits); short <= x && x-short < 1e-11*math.Abs(x) {
		digits = max(digits, maxDigits)
	}
	return roundUp(x, digits)
}

// exponent is the power of ten of x's first digit.
func exponent(x float64) int {
	_, text, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(text)
	return power
}

func roundUp(x float64, digits int) float64 {
	if !finite(x) {
		return x
	}
	if x > 0.99*math.MaxFloat64 {
		return math.Inf(1)
	}
	rounded := round(x, digits)
	written, _ := new(big.Rat).SetString(format(rounded, -1))
	if written.Cmp(new(big.Rat).SetFloat64(x)) >= 0 {
		return rounded
	}
	return round(max(rounded+math.Pow10(exponent(x)-digits+1), math.Nextafter(x, math.Inf(1))), digits)
}

func finite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }
