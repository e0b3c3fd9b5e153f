package exact

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The draws are compared with the distribution function, as by Kolmogorov's test.
func TestDrawBinomial(t *testing.T) {
	const draws = 20_000
	random := rand.NewPCG(1, 2)
	for _, c := range []struct {
		n    int
		p, q float64
	}{{1, 1, 2}, {7, 0.9, 0.1}, {40, 1, 1}, {1000, 0.3, 0.7}, {100_000, 1e-5, 1}, {100_000, 0.99, 0.01}} {
		weights := make([]float64, c.n+1)
		binomial(weights, c.p, c.q)
		for range draws {
			weights[drawBinomial(uint64(c.n), c.p, c.q, random)] -= 1.0 / draws
		}
		gap := 0.0
		for k, w := range weights {
			if gap += w; math.Abs(gap) > 2/math.Sqrt(draws) {
				t.Fatalf("%+v: the distribution is off by %g at %d", c, gap, k)
			}
		}
	}
}

func TestDrawBinomialOfAHugeCrowd(t *testing.T) {
	const n, draws = MaxAgents, 4000
	random := rand.NewPCG(3, 4)
	var sum, squares float64
	for range draws {
		z := (float64(drawBinomial(n, 1, 3, random)) - n/4) / math.Sqrt(n*3/16)
		sum, squares = sum+z, squares+z*z
	}
	if math.Abs(sum/draws) > 0.07 || math.Abs(squares/draws-1) > 0.1 {
		t.Errorf("the standardised draws have mean %g and variance %g", sum/draws, squares/draws)
	}
}
