package ctmc_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// pools are independent queues with endless servers. From empty, each holds a
// Poisson number at any time, and so do all together.
func pools(arrivals []float64, decay float64) *chain {
	return &chain{words: len(arrivals), move: func(state []uint64, jump func(int, int, float64)) {
		for i, arrival := range arrivals {
			jump(i, 1, arrival)
			jump(i, -1, decay*float64(state[i]))
		}
	}}
}

func poolMean(arrivals []float64, decay, time float64) (mean float64) {
	for _, arrival := range arrivals {
		mean -= arrival / decay * math.Expm1(-decay*time)
	}
	return mean
}

// poissonNoise is the error of poissonFrom.
const poissonNoise = 1e-10

func poissonFrom(mean float64, count int) (p float64) {
	for k := count; k < count+int(mean)+1000; k++ {
		logFactorial, _ := math.Lgamma(float64(k + 1))
		p += math.Exp(float64(k)*math.Log(mean) - mean - logFactorial)
	}
	return p
}

func total(state []uint64) (sum int) {
	for _, x := range state {
		sum += int(x)
	}
	return sum
}

func atLeast(count int) *pctl.Atom {
	return where(func(state []uint64) bool { return total(state) >= count })
}

// counted earns the sum of the numbers. most bounds it, and may be infinite.
func counted(most float64) *pctl.Reward {
	return &pctl.Reward{Step: func(state []uint64) (float64, error) { return float64(total(state)), nil }, Bounded: true, Max: most}
}

func births(rate func(n float64) float64) *chain {
	return &chain{words: 1, move: func(state []uint64, jump func(int, int, float64)) { jump(0, 1, rate(float64(state[0]))) }}
}

func TestInfinitePools(t *testing.T) {
	seeds(t, 20, func(t *testing.T, random *rand.Rand) {
		arrivals := [][]float64{{3}, {200}, {4, 9}}[random.IntN(3)]
		decay, time := 0.5+random.Float64(), []float64{0.01, 2, 30, 2000}[random.IntN(4)]
		mean := poolMean(arrivals, decay, time)
		count := 1 + int(mean+random.Float64()*12*math.Sqrt(mean))
		checker := open(t, pools(arrivals, decay), engine.Options{Workers: 1 + random.IntN(4)})
		expect(t, check(t, checker, at(time, atLeast(count))), poissonFrom(mean, count), poissonNoise)
		expect(t, check(t, checker, &pctl.TimedExpected{Reward: counted(0x1p31), Horizon: pctl.Instant, Time: time}), mean, 1e-14)
		area := poolMean(arrivals, decay, math.Inf(1))*time - mean/decay
		expect(t, check(t, checker, &pctl.TimedExpected{Reward: counted(0x1p31), Horizon: pctl.Cumulative, Time: time}), area, 1e-12)
	})
}

func TestInfinitePoolsUnderLimits(t *testing.T) {
	stopped := 0
	seeds(t, 20, func(t *testing.T, random *rand.Rand) {
		arrivals, count := []float64{6, 9, 12}, 20+random.IntN(30)
		options := engine.Options{Workers: 1 + random.IntN(4), Memory: int64(math.Exp2(15 + 7*random.Float64()))}
		f := at(2, atLeast(count))
		if random.IntN(2) == 0 { // a goal with an operator in it, which is the same set
			f.Path.Goal = pctl.Call(pctl.Greater, within(0, f.Path.Goal), pctl.Number(0.5))
		}
		got, want := check(t, open(t, pools(arrivals, 1), options), f), poissonFrom(poolMean(arrivals, 1, 2), count)
		if !encloses(got.Bounds, want, poissonNoise) || got.Stats.PeakMemory > options.Memory {
			t.Errorf("%+v: got %+v, want %v", options, got, want)
		}
		if got.Status == engine.OutOfMemory {
			stopped++
		}
	})
	if stopped == 0 {
		t.Error("no limit was hit")
	}
}

func TestInnerOperatorOnAnInfiniteChain(t *testing.T) {
	// From n, a count of 40 is reached in time 3 with the probability of 40-n arrivals. That is above 0.01 from 28 on.
	inner := pctl.Call(pctl.Greater, within(3, atLeast(40)), pctl.Number(0.01))
	checker := open(t, births(func(float64) float64 { return 2 }), engine.Options{})
	expect(t, check(t, checker, within(10, inner)), poissonFrom(20, 28), poissonNoise)
	inner = pctl.Call(pctl.Greater, at(3, atLeast(40)), pctl.Number(0.01))
	expect(t, check(t, checker, at(10, inner)), poissonFrom(20, 28), poissonNoise)
}

func TestTinyValues(t *testing.T) {
	steady := births(func(float64) float64 { return 2 })
	for _, time := range []float64{1000, 736, 500} {
		expect(t, check(t, open(t, steady, engine.Options{}), within(time, atLeast(2000))), poissonFrom(2*time, 2000), poissonNoise)
	}
	never := &pctl.TimedProb{Path: pctl.Globally(pctl.Call(pctl.Not, atLeast(1))), To: 45}
	expect(t, check(t, open(t, steady, engine.Options{}), never), math.Exp(-90), 1e-14)
}

func TestRatesThatGrowWithoutBound(t *testing.T) {
	yule := births(func(n float64) float64 { return n + 1 }) // geometric at any time
	expect(t, check(t, open(t, yule, engine.Options{}), at(5, atLeast(300))), math.Pow(-math.Expm1(-5), 300), 1e-12)
}

// flicker is a switch that is on for a quarter of the time, and then counts at the rate 0.01.
func flicker(rate float64) *chain {
	return &chain{words: 2, move: func(state []uint64, jump func(int, int, float64)) {
		if state[0] == 0 {
			jump(0, 1, rate)
			return
		}
		jump(0, -1, 3*rate)
		jump(1, 1, 0.01)
	}}
}

func TestRatesFarApart(t *testing.T) {
	checker := open(t, flicker(1e7), engine.Options{})
	for _, count := range []uint64{1, 12} {
		got := check(t, checker, at(1000, where(func(state []uint64) bool { return state[1] >= count })))
		expect(t, got, poissonFrom(2.5, int(count)), 1e-7)
	}
}

func TestLongHorizonsStopEarly(t *testing.T) {
	// The window is too large to square, and there are 10^13 steps to go.
	arrivals := []float64{20, 25}
	got := check(t, open(t, pools(arrivals, 1), engine.Options{}), &pctl.TimedExpected{Reward: counted(1e3), Horizon: pctl.Instant, Time: 1e11})
	expect(t, got, 45, 0)
}

func TestTimeAfterTheLastJumpCostsNoPrecision(t *testing.T) {
	fork := &table{rates: [][]float64{{0, 1e9, 3e9}, {0, 0, 0}, {0, 0, 0}}}
	for _, time := range []float64{1e8, 1e100} {
		expect(t, check(t, open(t, fork.chain(), engine.Options{}), within(time, atLeast(2))), 0.75, 0)
	}
}

func TestExplosionIsExplained(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	// By time 1 a path has taken infinitely many jumps with a probability of about 0.3.
	checker := open(t, births(func(n float64) float64 { return (n + 1) * (n + 1) }), engine.Options{})
	escaped := 1.0
	for k := 1.0; k < 9; k++ {
		escaped += 2 * math.Pow(-1, k) * math.Exp(-k*k)
	}
	got := check(t, checker, at(1, atLeast(1)))
	if width := got.Bounds.Upper - got.Bounds.Lower; got.Status != engine.Imprecise || !strings.Contains(got.Reason, "explode") || math.Abs(width-escaped) > 0.01 {
		t.Errorf("got %+v, want bounds %v apart, and the reason", got, escaped)
	}
	// A path that ends cannot explode.
	expect(t, check(t, checker, within(1, atLeast(1))), -math.Expm1(-1), 1e-15)
}

func TestRewardWithoutARangeHasNoUpperBound(t *testing.T) {
	f := &pctl.TimedExpected{Reward: counted(math.Inf(1)), Horizon: pctl.Instant, Time: 2}
	got, want := check(t, open(t, pools([]float64{5}, 1), engine.Options{Memory: 4 << 20}), f), poolMean([]float64{5}, 1, 2)
	if b := got.Bounds; got.Status == engine.Done || !math.IsInf(b.Upper, 1) || b.Lower > want || b.Lower < want*(1-1e-6) {
		t.Errorf("got %+v, want [%v, infinity]", got, want)
	}
}

func TestCurvesInAnyOrder(t *testing.T) {
	arrivals, goal := []float64{30}, atLeast(45)
	checker, curve := open(t, pools(arrivals, 0.5), engine.Options{}), []float64{0.1, 0.2, 0.5, 1, 3, 10, 400, 2, 0.05, 401}
	for _, time := range curve {
		expect(t, check(t, checker, at(time, goal)), poissonFrom(poolMean(arrivals, 0.5, time), 45), poissonNoise)
	}
	// Each later point of a curve needs no state that the one before has not generated.
	if got := check(t, checker, at(402, goal)); got.Stats.Generated != 0 {
		t.Errorf("the walk did not go on: %+v", got.Stats)
	}
}

func TestImpossiblePathsHaveExactlyZero(t *testing.T) {
	ring := &table{rates: [][]float64{{0, 1, 0}, {0, 0, 2}, {3, 0, 0}}}
	first, last := among([]bool{true, false, false}), among([]bool{false, false, true})
	for _, f := range []*pctl.TimedProb{
		within(5, atLeast(3)),
		{Path: pctl.Until(last, first), From: 2, To: math.Inf(1)},
		{Path: pctl.Until(first, last), From: 2, To: 3},
	} {
		if got := check(t, open(t, ring.chain(), engine.Options{}), f); got.Bounds != (engine.Bounds{}) || got.Warnings != nil {
			t.Errorf("%+v: got %+v", f, got)
		}
	}
}

func TestTimedValuesAreComparedWithZeroExactly(t *testing.T) {
	// By time 1 the mass is nowhere near the last state, and the one after it cannot be reached.
	const last = 9000
	long := births(func(n float64) float64 { return min(last-n, 1) })
	for _, earner := range []uint64{last, last + 1} {
		reward := &pctl.Reward{Bounded: true, Max: 1, Step: func(state []uint64) (float64, error) {
			if state[0] == earner {
				return 1, nil
			}
			return 0, nil
		}}
		avoids := &pctl.TimedProb{Path: pctl.Globally(pctl.Call(pctl.Not, atLeast(int(earner)))), To: 1}
		for i, value := range []pctl.Formula{
			&pctl.TimedExpected{Reward: reward, Horizon: pctl.Cumulative, Time: 1},
			&pctl.TimedExpected{Reward: reward, Horizon: pctl.Instant, Time: 1},
			pctl.Call(pctl.Sub, pctl.Number(1), avoids),
		} {
			positive := earner == last
			for op, want := range map[pctl.Op]bool{pctl.Greater: positive, pctl.Equal: !positive, pctl.LessEq: !positive, pctl.GreaterEq: true, pctl.Less: false} {
				got := check(t, open(t, long, engine.Options{}), pctl.Call(op, value, pctl.Number(0)))
				if got.Status != engine.Done || got.Holds != want || got.Warnings != nil {
					t.Errorf("state %d earns, value %d, comparison %d: got %+v, want %t", earner, i, op, got, want)
				}
			}
		}
	}
}

// hasty starts with 3000 fast jumps, which take about 0.003 in all.
func hasty() *chain {
	return births(func(n float64) float64 {
		if n < 3000 {
			return 1e6
		}
		return 2
	})
}

func TestAFastStartDoesNotSlowTheRest(t *testing.T) {
	// At the first rate there would be 5e8 steps, over thousands of states.
	expect(t, check(t, open(t, hasty(), engine.Options{}), within(500, atLeast(4050))), poissonFrom(2*(500-0.003), 1050), 1e-9)
}

func TestTwoTimesOnAnInfiniteChain(t *testing.T) {
	checker := open(t, births(func(float64) float64 { return 2 }), engine.Options{})
	for _, from := range []float64{400, 480, 520, 300} {
		f := &pctl.TimedProb{Path: pctl.Eventually(where(func(state []uint64) bool { return state[0] == 1000 })), From: from, To: from + 10}
		expect(t, check(t, checker, f), poissonFrom(2*(from+10), 1000)-poissonFrom(2*from, 1001), 1e-9)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	steady := births(func(float64) float64 { return 2 })
	for want, f := range map[string]pctl.Formula{
		"the times from 2 to 1 are no range":  &pctl.TimedProb{Path: pctl.Eventually(atLeast(1)), From: 2, To: 1},
		"the times from 0 to -1 are no range": within(-1, atLeast(1)),
		"a reward has the time NaN":           &pctl.TimedExpected{Reward: counted(1), Horizon: pctl.Instant, Time: math.NaN()},
		"bounded by time, not by steps":       &pctl.Expected{Reward: counted(1), Horizon: pctl.Cumulative, Steps: 3},
	} {
		if _, err := open(t, steady, engine.Options{}).Check(t.Context(), f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, rate := range []float64{-1, math.Inf(1), math.NaN()} {
		_, err := open(t, births(func(float64) float64 { return rate }), engine.Options{}).Check(t.Context(), within(1, atLeast(1)))
		if err == nil || !strings.Contains(err.Error(), "x0=0") || !strings.Contains(err.Error(), "has rate") {
			t.Errorf("rate %v: got %v", rate, err)
		}
	}
}
