package engine_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func TestEstimatesAfterAnyBudgetAgreeWithOracle(t *testing.T) {
	estimates := 0
	all := seeds(t, 60, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 4+random.IntN(6), false)
		chain.Initial = []int{0}
		t.Log(showChain(chain))
		g, m := newGenerator(random, chain, true), product(chain, scatter(1<<20, 3))
		c := open(t, m, engine.Options{Memory: logUniform(random, 1<<16, 1<<20), Workers: 1 + seed%2})
		for range 6 {
			f := simulable(g)
			want, err := chain.Check(f)
			if err != nil {
				continue
			}
			got, err := c.CheckOrEstimate(t.Context(), f, engine.Sampling{Samples: 2000, PathLength: 100, Risk: 1e-6, Seed: uint64(seed)})
			if err != nil || (got.Status == engine.Done) != (got.Estimate == nil) {
				t.Fatalf("%s: got %+v, %v", show(f), got, err)
			}
			if e := got.Estimate; e != nil {
				estimates++
				if !covers(e.Interval, want.Min.Float) || e.Interval.Lower < got.Bounds.Lower || e.Interval.Upper > got.Bounds.Upper {
					t.Errorf("%s: got %+v in %v, want %g", show(f), *e, got.Bounds, want.Min.Float)
				}
			}
		}
	})
	if all && estimates < 50 {
		t.Errorf("only %d results needed an estimate", estimates)
	}
}

// leakyTree decides 99% of its mass at once. The rest spreads over a tree of depth 40, at whose leaves a fair coin decides.
func leakyTree() *model {
	const depthBit, yes, no = 56, 1, 2
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		switch depth := at >> depthBit; {
		case at == 0:
			emit(yes, 0.5)
			emit(no, 0.49)
			emit(1<<depthBit, 0.01)
		case depth == 0:
			emit(at, 1)
		case depth == 40:
			emit(yes, 0.5)
			emit(no, 0.5)
		default:
			emit(at+1<<depthBit, 0.5)
			emit(at+1<<depthBit|1<<depth, 0.5)
		}
	}, 0)
}

func TestEstimateShrinksWithTheUndecidedMass(t *testing.T) {
	won := where(func(at uint64) bool { return at == 1 })
	prize := &pctl.Reward{Bounded: true, Max: 1, Step: func(state []uint64) (float64, error) {
		if state[0] == 1 {
			return 1, nil
		}
		return 0, nil
	}}
	for f, want := range map[pctl.Formula]float64{
		prob(pctl.Eventually(won)):                                         0.505,
		prob(pctl.Eventually(won).Within(0, 41)):                           0.505,
		prob(pctl.Eventually(won).Within(0, 40)):                           0.5,
		&pctl.Expected{Reward: prize, Horizon: pctl.Cumulative, Steps: 43}: 0.5*42 + 0.005*2,
	} {
		got, err := open(t, leakyTree(), engine.Options{Memory: 1 << 20}).CheckOrEstimate(t.Context(), f, engine.Sampling{Samples: 4000})
		if err != nil || got.Status != engine.OutOfMemory {
			t.Fatalf("%s: got %+v, %v", show(f), got, err)
		}
		// Paths from the start would leave it 0.04 wide, or 40 times that.
		if v := got.Estimate.Interval; !covers(v, want) || v.Upper-v.Lower > 0.001*max(want, 1) {
			t.Errorf("%s: got %+v, want %g", show(f), *got.Estimate, want)
		}
	}
}

func TestEstimateAfterATimeout(t *testing.T) {
	slow(t)
	c := open(t, leakyTree(), engine.Options{Timeout: 100 * time.Millisecond})
	won := prob(pctl.Eventually(where(func(at uint64) bool { return at == 1 })))
	got, err := c.CheckOrEstimate(t.Context(), above(won, 0.504), engine.Sampling{Width: 0.0005})
	if err != nil || got.Status != engine.TimedOut || got.Estimate == nil || !covers(got.Estimate.Interval, 0.505) {
		t.Errorf("got %+v, %+v, %v", got, got.Estimate, err)
	}
}

func TestMissingEstimateIsExplained(t *testing.T) {
	got, err := open(t, leakyTree(), engine.Options{Memory: 1 << 18}).CheckOrEstimate(t.Context(), &pctl.Share{Of: in(1)}, engine.Sampling{})
	if err != nil || got.Estimate != nil || len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], "long-run") {
		t.Errorf("got %+v, %v", got, err)
	}
}
