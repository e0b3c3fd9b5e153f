package engine_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// farValues is the value in each state of k steps that earn rewards, and end with
// final. It squares in 256 bits. A state in stop is never left.
func farValues(c *oracle.Chain, k int, rewards, final []float64, stop int) []*big.Float {
	n := len(c.Rows)
	long := func(x float64) *big.Float {
		decimal, _, _ := big.ParseFloat(fmt.Sprint(x), 10, 256, big.ToNearestEven)
		return decimal
	}
	times := func(matrix [][]*big.Float, column []*big.Float) (product []*big.Float) {
		for _, row := range matrix {
			sum := long(0)
			for j, x := range row {
				if term := new(big.Float).Mul(x, column[j]); term.MantExp(nil) > -5000 {
					sum.Add(sum, term)
				}
			}
			product = append(product, sum)
		}
		return product
	}
	// The last row and column add up the rewards.
	matrix, column := make([][]*big.Float, n+1), make([]*big.Float, n+1)
	for s := range matrix {
		for range n + 1 {
			matrix[s] = append(matrix[s], long(0))
		}
		if s == n || s == stop {
			matrix[s][s], column[s] = long(1), long(1)
			continue
		}
		for _, edge := range c.Rows[s] {
			matrix[s][edge.To].SetRat(edge.P)
		}
		matrix[s][n], column[s] = long(rewards[s%len(rewards)]), long(final[s%len(final)])
	}
	for ; k > 0; k /= 2 {
		if k%2 == 1 {
			column = times(matrix, column)
		}
		square := make([][]*big.Float, n+1)
		for j := range n + 1 {
			var old []*big.Float
			for _, row := range matrix {
				old = append(old, row[j])
			}
			for i, x := range times(matrix, old) {
				square[i] = append(square[i], x)
			}
		}
		matrix = square
	}
	return column
}

// near is the answer for a number that is known to far more digits than a float64 has.
func near(x *big.Float) oracle.Answer {
	fraction, _ := new(big.Float).SetPrec(100).Set(x).Rat(nil)
	return fractionOf(fraction.String())
}

func agreeOnFarBounds(t *testing.T, chain *oracle.Chain, c *engine.Checker, k int) {
	t.Helper()
	last, none := len(chain.Rows)-1, []float64{0}
	isLast := append(make([]float64, last), 1)
	rewards := []float64{0.1, 2, 0, -0.01}
	cases := map[pctl.Formula]*big.Float{
		prob(pctl.Eventually(in(uint64(last))).Within(k, k)):                           farValues(chain, k, none, isLast, -1)[0],
		prob(pctl.Eventually(in(uint64(last))).Within(0, k)):                           farValues(chain, k, none, none, last)[0],
		&pctl.Expected{Reward: paying(rewards...), Horizon: pctl.Instant, Steps: k}:    farValues(chain, k, none, rewards, -1)[0],
		&pctl.Expected{Reward: paying(rewards...), Horizon: pctl.Cumulative, Steps: k}: farValues(chain, k, rewards, none, -1)[0],
	}
	for f, want := range cases {
		wantAnswer(t, c, f, near(want))
	}
}

func TestFarBoundsOnSmallChains(t *testing.T) {
	seeds(t, 40, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(6), seed%2 == 0)
		chain.Initial = []int{0}
		k := int(logUniform(random, 1e5, 1e12))
		t.Log(k, "steps of", showChain(chain))
		agreeOnFarBounds(t, chain, open(t, product(chain, still), engine.Options{Workers: 1, Timeout: *patience}), k)
	})
}

// These have too many states to square. One has period 3, and one has two closed classes.
func TestFarBoundsOnChainsThatMix(t *testing.T) {
	slow(t)
	for _, chain := range []*oracle.Chain{
		chainOf("1:1", "2:1/3 3:2/3", "0:1", "0:1"),
		chainOf("0:1/2 1:1/5 2:3/10", "1:1", "2:1/4 3:3/4", "2:1"),
	} {
		agreeOnFarBounds(t, chain, open(t, product(chain, scatter(120, 1)), engine.Options{Workers: 1, Timeout: *patience}), 1_000_000_001)
	}
}

// States 0 and 1 mix. They are rarely left: for the trap 2, or by way of 3 for the goal 4.
func TestFarBoundsOnAChainThatIsRarelyLeft(t *testing.T) {
	slow(t)
	const k = 1_000_000_000
	chain := chainOf("0:1/2 1:499999999/1000000000 2:1/1000000000", "0:999999998/1000000000 3:2/1000000000", "2:1", "3:1/2 4:1/2", "4:1")
	c := open(t, product(chain, scatter(150, 1)), engine.Options{Workers: 1, Timeout: *patience})
	soon, want := pctl.Eventually(in(4)).Within(0, k), farValues(chain, k, []float64{0}, []float64{0}, 4)
	wantAnswer(t, c, prob(soon), near(want[0]))
	wantAnswer(t, c, prob(soon.Not()), near(new(big.Float).Sub(big.NewFloat(1), want[0])))
	wantAnswer(t, c, &pctl.Filter{Op: pctl.FilterMin, Of: prob(soon), States: in(1)}, near(want[1]))
}

func TestFarBoundsInsideOtherOperators(t *testing.T) {
	const k = 1_000_000_000_000_000_001
	c := open(t, product(chainOf("1:1", "2:1", "3:1/4 4:3/4", "5:1", "5:1", "0:1"), still), engine.Options{Timeout: *patience})
	// The period is 5, so state 3 is k steps from state 2 alone.
	then := prob(pctl.Eventually(in(3)).Within(k, k))
	wantAnswer(t, c, &pctl.Filter{Op: pctl.FilterSum, Of: then}, fractionOf("1/4"))
	wantAnswer(t, c, &pctl.Filter{Op: pctl.FilterCount, Of: above(then, 0)}, fractionOf("1"))
	wantAnswer(t, c, &pctl.Share{Of: above(then, 0.2)}, fractionOf("1/5"))
	wantAnswer(t, c, above(then, 0), verdict(false))
}

// The small chains are all but still, beside a ballast that is too large to eliminate.
func TestChainsThatNearlyFallApart(t *testing.T) {
	slow(t)
	const rare, rest = "1/1000000000", "999999999/1000000000"
	const twice, twiceRest = "2/1000000000", "999999998/1000000000"
	ring := chainOf("0:"+rest+" 1:"+rare, "1:"+twiceRest+" 2:"+twice, "2:"+rest+" 0:"+rare)
	leaky := chainOf("0:"+twiceRest+" 1:"+rare+" 2:"+rare, "1:"+twiceRest+" 0:"+rare+" 3:"+rare, "2:1", "3:1")
	for chain, formulas := range map[*oracle.Chain][]pctl.Formula{
		ring:  {&pctl.Share{Of: in(1)}, &pctl.Expected{Reward: paying(0.1, -2, 3), Horizon: pctl.LongRun}},
		leaky: {prob(pctl.Eventually(in(3))), &pctl.Expected{Reward: paying(0.1, 2, 0, 0), Horizon: pctl.Total}},
	} {
		c := open(t, product(chain, scatter(6000, 1)), engine.Options{Workers: 1, Timeout: *patience})
		for _, f := range formulas {
			want, err := chain.Check(f)
			if err != nil {
				t.Fatal(err)
			}
			wantAnswer(t, c, f, want)
		}
	}
}
