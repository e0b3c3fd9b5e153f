package engine_test

import (
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

var (
	soak      = flag.Int("soak", 1, "run so many times as many random cases")
	firstSeed = flag.Int("seed", 0, "the first seed of the random cases")
)

var workerCounts = []int{1, 2, 16}

// workersFor is workerCounts or, with -short, one of those above 1 for the i-th case.
func workersFor(i int) []int {
	if testing.Short() {
		return workerCounts[1+i%2:][:1]
	}
	return workerCounts
}

func TestMain(m *testing.M) {
	runtime.GOMAXPROCS(16) // a checker uses no more workers than this
	// With more threads than cores, frequent collections would take most of the time.
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(256 << 20)
	os.Exit(m.Run())
}

// seeds runs a subtest per seed, named after it. It reports whether all of the
// usual ones ran and passed, so that the caller may assert what they reached.
func seeds(t *testing.T, count int, test func(t *testing.T, seed int, random *rand.Rand)) (all bool) {
	t.Helper()
	usual, ran := count, 0
	if testing.Short() {
		count = (count + 11) / 12
	}
	for seed, failures := *firstSeed, 0; seed < *firstSeed+count**soak && failures < 5; seed++ {
		if !t.Run(fmt.Sprintf("seed=%d", seed), func(t *testing.T) {
			ran++
			test(t, seed, rand.New(rand.NewPCG(uint64(seed), 0)))
		}) {
			failures++
		}
	}
	return ran >= usual && *firstSeed == 0 && !t.Failed()
}

// slow skips, with -short, a test that is long and adds nothing for the race detector.
func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow")
	}
}

// open returns a checker that must have given all its memory back when the test ends.
func open(t *testing.T, model lang.Model, options engine.Options) *engine.Checker {
	t.Helper()
	if options.Memory == 0 {
		options.Memory = 1 << 30
	}
	c := engine.New(model, options)
	t.Cleanup(func() {
		if c.Close(); c.Held() != 0 {
			t.Errorf("%d bytes are still charged after Close", c.Held())
		}
	})
	return c
}

func check(t *testing.T, c *engine.Checker, f pctl.Formula) engine.Result {
	t.Helper()
	result, err := c.Check(t.Context(), f)
	if err != nil {
		t.Fatalf("%s: %v", show(f), err)
	}
	if result.Stats.Elapsed > time.Second {
		t.Logf("%s is slow: %+v", show(f), result)
	}
	return result
}

// exactly is the answer for a number that is known in closed form.
func exactly(x float64) oracle.Answer {
	v := oracle.Value{Float: x}
	if !math.IsInf(x, 0) {
		v.Noise = 1e-10 * math.Abs(x)
	}
	return oracle.Answer{Min: v, Max: v}
}

// fractionOf is the answer for a fraction such as "1/3", which bounds must hold with no slack.
func fractionOf(text string) oracle.Answer {
	x, _ := new(big.Rat).SetString(text)
	return oracle.Answer{Min: oracle.Exactly(x), Max: oracle.Exactly(x)}
}

func verdict(holds bool) oracle.Answer {
	answer := exactly(0)
	if holds {
		answer = exactly(1)
	}
	answer.Truth = true
	return answer
}

func encloses(b engine.Bounds, v oracle.Value) bool { return v.Within(b.Lower, b.Upper) }

// fault says what is wrong with a result, finished or not, or returns "".
func fault(got engine.Result, want oracle.Answer, options engine.Options) string {
	done := got.Status == engine.Done
	tolerance := func(v oracle.Value) float64 {
		epsilon := options.Epsilon
		if epsilon == 0 {
			epsilon = 1e-6
		}
		if !options.Absolute {
			epsilon *= math.Abs(v.Float)
		}
		if len(got.Warnings) > 0 {
			epsilon = max(epsilon, 1e-9*max(math.Abs(v.Float), 1))
		}
		return epsilon + 2*v.Noise
	}
	near := func(x float64, v oracle.Value) bool {
		return x == v.Float || !math.IsInf(v.Float, 0) && math.Abs(x-v.Float) <= tolerance(v)
	}
	least, most := got.Value, got.Value
	if got.Kind == engine.Range {
		least, most = got.Min, got.Max
	}
	switch {
	case options.Memory > 0 && got.Stats.PeakMemory > options.Memory:
		return "the peak is over the budget"
	case want.Truth != (got.Kind == engine.Truth):
		return "wrong kind"
	case want.Truth && done && got.Holds != want.Min.Holds():
		return "wrong verdict"
	case want.Truth:
		return ""
	case math.IsNaN(want.Min.Float):
		if done && !math.IsNaN(got.Value) {
			return "a number for NaN"
		}
	case !got.HasBounds || !encloses(got.Bounds, want.Min) || !encloses(got.Bounds, want.Max):
		return "the bounds miss the value"
	case done && (!near(least, want.Min) || !near(most, want.Max)):
		return "wrong value"
	case done && got.Kind == engine.Number && got.Bounds.Upper-got.Bounds.Lower > tolerance(want.Min):
		return "the bounds are too wide"
	}
	return ""
}

func wantSound(t *testing.T, f pctl.Formula, got engine.Result, want oracle.Answer, options engine.Options) {
	t.Helper()
	what := fault(got, want, options)
	switch f.(type) {
	case *pctl.Prob, *pctl.Share:
		if got.Bounds.Lower < 0 || got.Bounds.Upper > 1 {
			what = "no probability"
		}
	}
	if what != "" {
		t.Fatalf("%s: %s\n got %+v\nwant %v to %v\nwith %+v", show(f), what, got, want.Min.Float, want.Max.Float, options)
	}
}

// wantAnswer checks f to the end, with the default precision.
func wantAnswer(t *testing.T, c *engine.Checker, f pctl.Formula, want oracle.Answer) engine.Result {
	t.Helper()
	got := check(t, c, f)
	if wantSound(t, f, got, want, engine.Options{}); got.Status != engine.Done {
		t.Fatalf("%s: unfinished: %+v", show(f), got)
	}
	return got
}

func ran(result engine.Result, phase string) bool {
	return slices.ContainsFunc(result.Stats.Phases, func(p engine.Phase) bool { return p.Name == phase })
}
