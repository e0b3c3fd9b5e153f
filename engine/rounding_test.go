package engine_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// line steps from 0 to n, and stays there.
func line(n uint64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) { emit(min(at+1, n), 1) }, 0)
}

// ladder climbs from 1 to n with the chance up at each rung. Otherwise, and from the top, it falls to 0 for good.
func ladder(n uint64, up float64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		if at == 0 || at == n {
			emit(0, 1)
			return
		}
		emit(at+1, up)
		emit(0, 1-up)
	}, 1)
}

// Adding 0.1 again and again errs to the same side for long stretches.
func TestRoundingThatDriftsOneWayIsEnclosed(t *testing.T) {
	const n = 20_000
	tenth := paid(func(at uint64) float64 { return 0.1 * float64(min(n-at, 1)) }, 0, 0.1)
	for _, f := range []pctl.Formula{
		&pctl.Expected{Reward: tenth, Goal: is(n)},
		&pctl.Expected{Reward: tenth, Horizon: pctl.Cumulative, Steps: n},
	} {
		c := open(t, line(n), engine.Options{})
		wantAnswer(t, c, f, fractionOf("2000"))
		wantTie(t, c, f, 2000)
		wantAnswer(t, c, pctl.Call(pctl.Ceil, f), fractionOf("2000"))
	}
}

func TestOnlyExactValuesHaveEqualBounds(t *testing.T) {
	c := open(t, product(chainOf("1:1/10 2:9/10", "3:1", "3:1", "3:1"), still), engine.Options{})
	for _, path := range []pctl.Path{pctl.Eventually(in(3)), pctl.Eventually(in(3)).Within(0, 5), pctl.Next(in(3))} {
		if got := check(t, c, prob(path)).Bounds; got.Lower != got.Upper {
			t.Errorf("%s: the graph shows the value, but the bounds are %v", show(prob(path)), got)
		}
	}
	got := wantAnswer(t, c, prob(pctl.Next(in(1))), fractionOf("1/10"))
	if got.Bounds.Lower == got.Bounds.Upper || got.Value != 0.1 {
		t.Errorf("got %+v", got)
	}
}

// A model hands over 3 for a reward of 3 + 1e-20, or of 3 - 1e-20.
func TestARewardThatLooksWholeMayBeRounded(t *testing.T) {
	three := paid(func(uint64) float64 { return 3 }, 0, 9)
	byChoice := *three
	byChoice.Choices = func(_ []uint64, earned []float64) ([]float64, error) { return append(earned, 3), nil }
	for _, ring := range []uint64{1, 2} {
		c := open(t, deciderOf(func(at uint64) []mover { return []mover{goTo((at + 1) % ring)} }, 0), engine.Options{})
		for _, f := range []*pctl.Expected{
			{Reward: three, Horizon: pctl.Instant},
			{Reward: three, Horizon: pctl.Instant, Steps: 2},
			{Reward: three, Horizon: pctl.Cumulative, Steps: 1},
			{Reward: three, Horizon: pctl.LongRun},
			{Reward: &byChoice, Horizon: pctl.Cumulative, Steps: 1},
			{Reward: &byChoice, Horizon: pctl.LongRun},
		} {
			if got := wantAnswer(t, c, greatest(f), exactly(3)).Bounds; !(got.Lower < 3 && 3 < got.Upper) {
				t.Errorf("%s on a ring of %d: the bounds are %v", show(greatest(f)), ring, got)
			}
		}
	}
}

func TestUnderflowGivesNoZero(t *testing.T) {
	const n = 1101
	c := open(t, ladder(n, 0.5), engine.Options{})
	top := paid(func(at uint64) float64 { return float64(at / n) }, 0, 1)
	for _, f := range []pctl.Formula{
		prob(pctl.Eventually(is(n))),
		prob(pctl.Eventually(is(n)).Within(0, 2*n)),
		&pctl.Expected{Reward: top, Goal: is(0)},
		&pctl.Expected{Reward: top, Horizon: pctl.Cumulative, Steps: 2 * n},
		&pctl.Expected{Reward: top, Horizon: pctl.Instant, Steps: n - 1},
	} {
		wantAnswer(t, c, f, fractionOf("0x1p-1100"))
		wantAnswer(t, c, above(f, 0), verdict(true))
	}
	ratio := pctl.Call(pctl.Div, prob(pctl.Eventually(is(n))), prob(pctl.Eventually(is(n-30))))
	got := check(t, c, ratio)
	wantSound(t, ratio, got, fractionOf("0x1p-30"), engine.Options{})
	if got.Status != engine.Imprecise || got.Bounds.Upper > 1 {
		t.Errorf("got %+v", got)
	}
}

// The rung x is reached with the chance 4^-x, and pays 2^x.
func TestTheLeastMassTimesAHugeRewardIsSmall(t *testing.T) {
	pay := paid(func(at uint64) float64 { return math.Ldexp(float64(min(at, 1)), int(at)-1) }, 0, 0x1p1023)
	c := open(t, ladder(1024, 0.25), engine.Options{})
	wantAnswer(t, c, &pctl.Expected{Reward: pay, Horizon: pctl.Cumulative, Steps: 2000}, exactly(2))
	wantAnswer(t, c, &pctl.Expected{Reward: pay, Horizon: pctl.Total}, exactly(2))
}

// The least float64 stands for any smaller probability, here for 1e-400.
func TestAProbabilityThatHasUnderflowedIsNoLowerBound(t *testing.T) {
	m := modelOf(func(at uint64, emit func(uint64, float64)) {
		if at >= 2 {
			emit(at, 1)
			return
		}
		emit(1-at, 0.5)
		emit(2, 0.5)
		emit(3, 0x1p-1022)
	}, 0)
	for _, path := range []pctl.Path{pctl.Eventually(is(3)), pctl.Eventually(is(3)).Within(0, 5000)} {
		wantAnswer(t, open(t, m, engine.Options{}), prob(path), fractionOf("2e-400"))
	}
}

func TestRewardsThatCancelForLongAreImprecise(t *testing.T) {
	chain := chainOf("1:1", "2:1", "0:999999999999/1000000000000 3:1/1000000000000", "3:1")
	f := pctl.Call(pctl.Add, &pctl.Expected{Reward: paying(0.1, 0.2, -0.3, 0), Goal: in(3)}, pctl.Number(1))
	got := check(t, open(t, product(chain, still), engine.Options{}), f)
	wantSound(t, f, got, fractionOf("1"), engine.Options{})
	if got.Status != engine.Imprecise || got.Reason == "" || got.Bounds.Upper-got.Bounds.Lower > 0.1 {
		t.Errorf("got %+v", got)
	}
}

func TestAnAbsolutePrecisionMakesNoFalseTie(t *testing.T) {
	within := func(rung uint64) pctl.Formula { return prob(pctl.Eventually(is(rung)).Within(0, 200)) }
	c := open(t, ladder(300, 0.5), engine.Options{Absolute: true})
	if got := wantAnswer(t, c, pctl.Call(pctl.Less, within(100), within(90)), verdict(true)); len(got.Warnings) > 0 {
		t.Errorf("got %+v", got)
	}
}

func TestManyTiesGiveFewWarnings(t *testing.T) {
	const n = 5000
	share := &pctl.Quantity{Value: func(state []uint64) (float64, error) { return float64(state[0]) / n, nil }}
	f := &pctl.Filter{Op: pctl.FilterForAll, Of: pctl.Call(pctl.Equal, prob(pctl.Eventually(is(n))), share)}
	if got := wantAnswer(t, open(t, ruin(n, 1, 0.5), engine.Options{}), f, verdict(true)); len(got.Warnings) == 0 || len(got.Warnings) > 4 {
		t.Errorf("%d warnings", len(got.Warnings))
	}
}

// The first walk may leave the unlikely states out. The second, which resumes it, needs them.
func TestAResumedWalkWinsBackWhatItSpared(t *testing.T) {
	const running, finishing, over, rare = 1, 2, 3, 1024
	m := modelOf(func(at uint64, emit func(uint64, float64)) {
		switch at {
		case 0:
			emit(running, 1-rare*0x1p-50)
			for i := range uint64(rare) {
				emit(over+1+i, 0x1p-50)
			}
		case finishing, over:
			emit(over, 1)
		default:
			emit(running, 0.5)
			emit(finishing, 0.25)
			emit(over, 0.25)
		}
	}, 0)
	c := open(t, m, engine.Options{})
	wantAnswer(t, c, prob(pctl.Eventually(is(finishing)).Within(3, 103)), exactly(0x1p-2))
	wantAnswer(t, c, prob(pctl.Eventually(is(finishing)).Within(63, 163)), exactly(0x1p-62))
}

func TestAPrecisionBeyondRoundingEndsOnAnInfiniteChain(t *testing.T) {
	options := engine.Options{Epsilon: 1e-16, Timeout: *patience}
	// Half of the steps end the run, in state 0 or 1. The others go on through endless states.
	queue := modelOf(func(at uint64, emit func(uint64, float64)) {
		if at < 2 {
			emit(at, 1)
			return
		}
		emit(0, 0.125)
		emit(1, 0.375)
		emit(at+1, 0.25)
		emit(max(at-1, 2), 0.25)
	}, 2)
	if got := wantFinished(t, open(t, queue, options), prob(pctl.Eventually(is(0))), fractionOf("1/4"), options); len(got.Warnings) == 0 {
		t.Errorf("got %+v", got)
	}
}

func TestTheOrderOfPropertiesChangesNoResult(t *testing.T) {
	seeds(t, 48, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 3+random.IntN(6), seed%3 == 0)
		name, b := randomBallast(random, 1+random.Uint64N(200))
		t.Log(name, "times", showChain(chain))
		g, m := newGenerator(random, chain, true), product(chain, b)
		options := engine.Options{Workers: 1, Timeout: *patience, Absolute: seed%4 == 0}
		formulas, results := make([]pctl.Formula, 12), make([]engine.Result, 12)
		forward, shuffled := open(t, m, options), open(t, m, options)
		for i := range formulas {
			formulas[i], _ = g.answerable()
			results[i] = check(t, forward, formulas[i])
		}
		for _, i := range random.Perm(len(formulas)) {
			a, b := results[i], check(t, shuffled, formulas[i])
			apart := a.Bounds.Lower > b.Bounds.Upper || b.Bounds.Lower > a.Bounds.Upper
			if a.Status != b.Status || a.Holds != b.Holds || apart {
				t.Fatalf("%s:\n%+v\n%+v", show(formulas[i]), a, b)
			}
		}
	})
}
