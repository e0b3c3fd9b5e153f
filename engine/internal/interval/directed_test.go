package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func holds(v Interval, x *big.Rat) bool {
	return (math.IsInf(v.Lo, -1) || new(big.Rat).SetFloat64(v.Lo).Cmp(x) <= 0) &&
		(math.IsInf(v.Hi, 1) || new(big.Rat).SetFloat64(v.Hi).Cmp(x) >= 0)
}

// anyFloat is short or long, and now and then close to underflow or overflow.
func anyFloat(random *rand.Rand) float64 {
	x := []float64{float64(1 + random.IntN(9)), 1 + random.Float64()}[random.IntN(2)]
	exponent := []int{random.IntN(9) - 4, random.IntN(120) - 60, random.IntN(2090) - 1070}[random.IntN(3)]
	return math.Ldexp(x, exponent) * float64(1-2*random.IntN(2))
}

func TestArithmeticRoundsOutward(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		x, y := anyFloat(random), anyFloat(random)
		a, b := new(big.Rat).SetFloat64(x), new(big.Rat).SetFloat64(y)
		cube := new(big.Rat).Mul(a, new(big.Rat).Mul(a, a))
		for name, c := range map[string]struct {
			got  Interval
			want *big.Rat
		}{
			"+": {Add(Point(x), Point(y)), new(big.Rat).Add(a, b)},
			"-": {Sub(Point(x), Point(y)), new(big.Rat).Sub(a, b)},
			"*": {Mul(Point(x), Point(y)), new(big.Rat).Mul(a, b)},
			"/": {Div(Point(x), Point(y)), new(big.Rat).Quo(a, b)},
			"^": {Pow(Point(x), Point(3)), cube},
		} {
			nearest, exact := c.want.Float64()
			exact = exact && math.Abs(nearest) > Tiny && math.Abs(x) > Tiny
			if !holds(c.got, c.want) || exact && !c.got.IsPoint() {
				t.Fatalf("%g %s %g = %v", x, name, y, c.got)
			}
		}
	}
}

func TestDriftCoversASum(t *testing.T) {
	const terms = 100_000
	sum, signed, size := 0.0, 0.0, 0.0
	for range terms {
		sum += 0.1
		signed = signed + 0.1 + 0.2 - 0.3
		size += 0.6
	}
	if got := Roundings(terms).Cover(Point(sum)); sum == terms/10 || !got.Contains(terms/10) || got.Width() > 1e-10*sum {
		t.Errorf("%g is covered by %v", sum, got)
	}
	if got := Roundings(3*terms).CoverSigned(Point(signed), Point(size)); signed == 0 || !got.Contains(0) {
		t.Errorf("%g is covered by %v", signed, got)
	}
	if got := Rounding.Around(0.1); !holds(got, big.NewRat(1, 10)) || !Input.Around(0.375).IsPoint() {
		t.Errorf("0.1 is enclosed by %v", got)
	}
}
