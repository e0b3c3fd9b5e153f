package report

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
)

func TestDigits(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		x, lower, upper float64
		value, interval string
	}{
		{0.07692308, 0.0769230511, 0.0769231089, "0.0769231", "[0.076923051, 0.076923109]"},
		{0.5, 0.5, 0.5, "0.5", "[0.5, 0.5]"},
		{0.30000000000000004, 0.30000000000000004, 0.30000000000000004, "0.3", "[0.3, 0.300000000001]"},
		{1.0 / 3, 1.0 / 3, 1.0 / 3, "0.333333333333", "[0.333333333333, 0.333333333334]"},
		{0.5, 0.499999801, 0.500000199, "0.5", "[0.4999998, 0.5000002]"},
		{0.9999997, 0.999999601, 0.999999799, "~1", "[0.9999996, 0.9999998]"},
		{0.9999996, 0.9999992001, 1, "~1", "[0.9999992, 1]"},
		{0.98, 0.96, 1, "~1", "[0.959999999999, 1]"},
		{1 - 1e-13, 1 - 1e-13, 1 - 1e-13, "~1", "[0.999999999999, 1]"},
		{6, 6 - 1e-12, 6 + 1e-12, "6", "[5.99999999999, 6.00000000001]"},
		{1, 1 - 1e-13, 1, "1", "[0.999999999999, 1]"},
		{1, 1 - 1e-10, 1, "~1", "[0.999999999899, 1]"},
		{0, 0, 5e-324, "~0", "[0, 5e-324]"},
		{1e12 + 0.5, 1e12 + 0.5, 1e12 + 0.5, "~1000000000000", "[1000000000000, 1000000000010]"},
		{1234567, 1234561, 1234573, "~1234600", "[1234561, 1234573]"},
		{12345678901234, 12345678901234, 12345678901234, "12345678901234", "[12345678901234, 12345678901234]"},
		{1.2345678e-40, 1.23456721e-40, 1.23456839e-40, "1.23457e-40", "[1.2345672e-40, 1.2345684e-40]"},
		{-2.5001, -2.500209, -2.499991, "-2.5", "[-2.50021, -2.49999]"},
		{5e-8, 0, 1e-7, "~0", "[0, 1e-07]"},
		{0.4, 0.123456, 0.712345, "~0.4", "[0.1234, 0.7124]"},
		{inf, inf, inf, "Infinity", "[Infinity, Infinity]"},
		{inf, 3.14159, inf, "Infinity", "[3.141, Infinity]"},
		{math.NaN(), math.NaN(), math.NaN(), "NaN", "[NaN, NaN]"},
	} {
		b := engine.Bounds{Lower: c.lower, Upper: c.upper}
		if value, interval := Supported(c.x, b), Interval(b); value != c.value || interval != c.interval {
			t.Errorf("%v in %v shows as %s in %s, want %s in %s", c.x, b, value, interval, c.value, c.interval)
		}
	}
}

func TestShownBoundsEncloseTheTrueOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		lower := (random.Float64() - 0.2) * math.Pow10(random.IntN(80)-60)
		b := engine.Bounds{Lower: lower, Upper: lower + math.Abs(lower)*math.Pow10(2-random.IntN(18))}
		first, second, _ := strings.Cut(strings.Trim(Interval(b), "[]"), ", ")
		low, _ := strconv.ParseFloat(first, 64)
		high, _ := strconv.ParseFloat(second, 64)
		noise := 1e-14 * max(math.Abs(b.Lower), math.Abs(b.Upper))
		if low > b.Lower || high < b.Upper || high-low > 1.3*(b.Upper-b.Lower)+3000*noise {
			t.Fatalf("%v shows as %s", b, Interval(b))
		}
	}
}

func TestAnEstimateIsShownInsideItsInterval(t *testing.T) {
	for want, s := range map[string]Sampled{
		"0.577": {Estimate: new(Number(0.57641)), Interval: &[2]Number{0.57641, 0.6072}},
		"0.423": {Estimate: new(Number(0.42359)), Interval: &[2]Number{0.391, 0.42359}},
		"0.5":   {Estimate: new(Number(0.5)), Interval: &[2]Number{0.5, 0.5}},
	} {
		if got := s.shownEstimate(); got != want {
			t.Errorf("%v in %v is shown as %s, want %s", *s.Estimate, *s.Interval, got, want)
		}
	}
}
