package confidence

import (
	"math"
	"math/rand/v2"
	"testing"
)

func binary(hits, n int) Sample {
	p := float64(hits) / float64(n)
	return Sample{N: float64(n), Mean: p, Variance: p * (1 - p), Binary: true}
}

func TestFixedMatchesClosedForms(t *testing.T) {
	for _, n := range []int{1, 10, 10_000, 1e9} {
		want := -math.Expm1(math.Log(0.005) / float64(n))
		if got := Method(Fixed).Upper(binary(0, n), 0.005); math.Abs(got-want) > 1e-3*want {
			t.Errorf("no hit in %d: the upper end is %g, want %g", n, got, want)
		}
		want = -math.Expm1(math.Log1p(-0.005) / float64(n))
		if got := Fixed(binary(1, n), 0.005); math.Abs(got-want) > 1e-3*want {
			t.Errorf("one hit in %d: the lower end is %g, want %g", n, got, want)
		}
	}
	// For so many draws the normal quantile is right.
	if got := (0.5 - Fixed(binary(5e8, 1e9), 0.005)) / math.Sqrt(0.25/1e9); math.Abs(got-2.5758) > 1e-3 {
		t.Errorf("the lower end is %g standard errors away, want 2.5758", got)
	}
}

var truths = []float64{0, 1e-9, 0.001, 0.02, 0.1, 0.37, 0.5, 0.9, 0.999, 1 - 1e-9, 1}

// The chance that a bound is ever wrong is summed exactly, over all sequences of draws.
func TestCoverageOfBinaryDraws(t *testing.T) {
	const draws, risk = 60, 0.05
	for name, c := range map[string]struct {
		method    Method
		firstLook int
	}{"fixed": {Fixed, draws}, "anytime": {Anytime, 1}} {
		lower := map[[2]int]float64{}
		for n := c.firstLook; n <= draws; n++ {
			for hits := range n + 1 {
				lower[[2]int{hits, n}] = c.method(binary(hits, n), risk)
			}
		}
		for _, p := range truths {
			alive, wrong := []float64{1}, 0.0
			for n := 1; n <= draws; n++ {
				next := make([]float64, n+1)
				for hits, chance := range alive {
					next[hits] += chance * (1 - p)
					next[hits+1] += chance * p
				}
				for hits := range next {
					if lower[[2]int{hits, n}] > p {
						wrong, next[hits] = wrong+next[hits], 0
					}
				}
				alive = next
			}
			if wrong > risk {
				t.Errorf("%s, p=%g: the bound is wrong with chance %g", name, p, wrong)
			}
		}
	}
}

// Nearly all draws are alike, which is where the sample variance misleads.
func TestCoverageOfSkewedDraws(t *testing.T) {
	const draws, runs, risk = 100, 300, 0.05
	random := rand.New(rand.NewPCG(1, 2))
	for _, rare := range []float64{0.002, 0.02, 0.3} {
		for name, method := range map[string]Method{"fixed": Fixed, "anytime": Anytime} {
			truth, wrong, informative := 0.8*(1-rare), 0, 0
			for range runs {
				share := 0.0
				for range draws {
					if random.Float64() >= rare {
						share += 1.0 / draws
					}
				}
				s := Sample{N: draws, Mean: 0.8 * share, Variance: max(0.64*share*(1-share), 0)}
				lower := method(s, risk)
				if lower > truth {
					wrong++
				}
				if lower > truth/3 {
					informative++
				}
			}
			if wrong > risk*runs || informative < runs*0.9 {
				t.Errorf("%s, rare=%g: of %d bounds, %d are wrong and %d say something", name, rare, runs, wrong, informative)
			}
		}
	}
}
