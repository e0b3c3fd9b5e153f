package ctmc_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

var soak = flag.Int("soak", 1, "run so many times as many random cases")

func TestMain(m *testing.M) {
	runtime.GOMAXPROCS(4) // a checker uses no more workers than this
	os.Exit(m.Run())
}

// seeds runs a subtest per seed, named after it.
func seeds(t *testing.T, count int, test func(t *testing.T, random *rand.Rand)) {
	t.Helper()
	if testing.Short() {
		count = (count + 9) / 10
	}
	for seed, failures := 0, 0; seed < count**soak && failures < 5; seed++ {
		if !t.Run(fmt.Sprintf("seed=%d", seed), func(t *testing.T) { test(t, rand.New(rand.NewPCG(uint64(seed), 0))) }) {
			failures++
		}
	}
}

// A chain is a CTMC over tuples of numbers, which all start at 0.
type chain struct {
	words int
	// move calls jump for each transition, which adds step to one of the numbers.
	move func(state []uint64, jump func(word, step int, rate float64))
}

func (c *chain) Words() int                 { return c.words }
func (c *chain) NewExpander() lang.Expander { return lang.Jumps(c) }
func (c *chain) NewRater() lang.Rater       { return c }

func (c *chain) Initial(yield func([]uint64) bool) error {
	yield(make([]uint64, c.words))
	return nil
}

func (c *chain) Describe(state []uint64) (variables []lang.Variable) {
	for i, x := range state {
		variables = append(variables, lang.Variable{Name: fmt.Sprint("x", i), Value: int64(x)})
	}
	return variables
}

func (c *chain) Rates(state []uint64, out *lang.Transitions) (err error) {
	first := len(out.Probs)
	c.move(state, func(word, step int, rate float64) {
		if err == nil && rate != 0 {
			if err = out.Add(state, rate); err == nil {
				out.Targets[len(out.Targets)-c.words+word] += uint64(step)
			}
		}
	})
	if err == nil && len(out.Probs) == first {
		return out.Add(state, 1)
	}
	return err
}

// A table is a chain given by the matrix of its rates.
type table struct{ rates [][]float64 }

func (c *table) chain() *chain {
	return &chain{words: 1, move: func(state []uint64, jump func(int, int, float64)) {
		for to, rate := range c.rates[state[0]] {
			jump(0, to-int(state[0]), rate)
		}
	}}
}

func where(holds func(state []uint64) bool) *pctl.Atom {
	return &pctl.Atom{Holds: func(state []uint64) (bool, error) { return holds(state), nil }}
}

func among(set []bool) *pctl.Atom {
	return where(func(state []uint64) bool { return set[state[0]] })
}

func rewardOf(values []float64, bounded bool) *pctl.Reward {
	return &pctl.Reward{
		Step:    func(state []uint64) (float64, error) { return values[state[0]], nil },
		Bounded: bounded, Min: slices.Min(values), Max: slices.Max(values),
	}
}

func within(time float64, goal pctl.Formula) *pctl.TimedProb {
	return &pctl.TimedProb{Path: pctl.Eventually(goal), To: time}
}

func at(time float64, goal pctl.Formula) *pctl.TimedProb {
	return &pctl.TimedProb{Path: pctl.Eventually(goal), From: time, To: time}
}

func open(t testing.TB, model lang.Model, options engine.Options) *engine.Checker {
	t.Helper()
	if options.Memory == 0 {
		options.Memory = 1 << 30
	}
	c := engine.New(model, options)
	t.Cleanup(c.Close)
	return c
}

func check(t testing.TB, c *engine.Checker, f pctl.Formula) engine.Result {
	t.Helper()
	result, err := c.Check(t.Context(), f)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// encloses allows for the noise of the reference alone, relative to its size.
func encloses(b engine.Bounds, want, noise float64) bool {
	if math.IsInf(want, 0) {
		return b.Lower == want || b.Upper == want
	}
	return b.Lower <= want+noise*math.Abs(want) && want-noise*math.Abs(want) <= b.Upper
}

// expect demands a finished result with the usual precision.
func expect(t testing.TB, got engine.Result, want, noise float64) {
	t.Helper()
	b := got.Bounds
	if got.Status != engine.Done || !encloses(b, want, noise) || b.Upper-b.Lower > 1.000001e-6*math.Abs(want) {
		t.Errorf("got %s %v %q %q, want %v", got.Status, b, got.Reason, got.Warnings, want)
	}
}
