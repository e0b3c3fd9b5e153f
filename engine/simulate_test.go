package engine_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func simulated(t *testing.T, c *engine.Checker, f pctl.Formula, sampling engine.Sampling) engine.Result {
	t.Helper()
	result, err := c.Simulate(t.Context(), f, sampling)
	if err != nil {
		t.Fatalf("%s: %v", show(f), err)
	}
	result.Stats = engine.Stats{}
	return result
}

func covers(b engine.Bounds, x float64) bool {
	slack := 1e-12 * min(math.Abs(x), 1e6)
	return b.Lower <= x+slack && x-slack <= b.Upper
}

// coin ends in state 1 with probability p, and else in state 2.
func coin(p float64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		if at > 0 {
			emit(at, 1)
			return
		}
		emit(1, p)
		emit(2, 1-p)
	}, 0)
}

// simulable returns a random operator over atoms.
func simulable(g *generator) pctl.Formula {
	a, b := pick(g, g.atoms...), pick(g, g.atoms...)
	if g.IntN(3) == 0 {
		return &pctl.Expected{Reward: pick(g, g.rewards...), Horizon: pick(g, pctl.Reach, pctl.Cumulative, pctl.Instant), Steps: g.steps(), Goal: b}
	}
	p := pick(g, pctl.Until(a, b), pctl.Eventually(b), pctl.Globally(b), pctl.WeakUntil(a, b), pctl.Release(a, b))
	first := g.steps()
	return prob(pick(g, p, p, p.Not(), p.Within(0, first), p.Within(first, pctl.Unbounded), p.Within(first, first+g.steps())))
}

func TestSimulationAgreesWithOracle(t *testing.T) {
	seeds(t, 60, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(9), false)
		chain.Initial = []int{0}
		t.Log(showChain(chain))
		g, c := newGenerator(random, chain, false), open(t, product(chain, still), engine.Options{Workers: 1})
		for range 8 {
			f := simulable(g)
			want, err := chain.Check(f)
			if err != nil {
				continue
			}
			got := simulated(t, c, f, engine.Sampling{Samples: 1000, Risk: 1e-6, Seed: uint64(seed)})
			if e := got.Estimate; got.Status != engine.Done || e.Cut > 0 || !covers(e.Interval, want.Min.Float) || !covers(got.Bounds, want.Min.Float) {
				t.Errorf("%s: got %+v in %v, want %g", show(f), *e, got.Bounds, want.Min.Float)
			}
		}
	})
}

func TestIntervalsCoverWhateverStopsTheRun(t *testing.T) {
	slow(t)
	const runs, risk = 100, 0.1
	heads := prob(pctl.Eventually(in(1)))
	for _, p := range []float64{0, 1e-9, 0.01, 0.3, 0.99, 1 - 1e-9, 1} {
		c := open(t, coin(p), engine.Options{Workers: 1})
		for name, run := range map[string]struct {
			pctl.Formula
			engine.Sampling
		}{
			"paths":     {heads, engine.Sampling{Samples: 200}},
			"width":     {heads, engine.Sampling{Width: 0.04}},
			"threshold": {pctl.Call(pctl.Greater, heads, pctl.Number(p)), engine.Sampling{Width: 0.1}},
			"reward":    {&pctl.Expected{Reward: paying(0, 1, 0), Horizon: pctl.Instant, Steps: 1}, engine.Sampling{Width: 0.1}},
		} {
			misses := 0
			for run.Risk = risk; run.Seed < runs; run.Seed++ {
				v := simulated(t, c, run.Formula, run.Sampling).Estimate.Interval
				if !covers(v, p) {
					misses++
				}
				if width := v.Upper - v.Lower; width <= 0 || (name == "width" || name == "reward") && width > 2*run.Width {
					t.Fatalf("%s, p=%g, seed %d: the interval is %v", name, p, run.Seed, v)
				}
			}
			if misses > 14 { // a rate of 0.1 would give more in one case of 14; these intervals are more cautious
				t.Errorf("%s, p=%g: %d of %d intervals miss", name, p, misses, runs)
			}
		}
	}
}

func TestThresholdStopsWhenDecided(t *testing.T) {
	c, heads := open(t, coin(0.6), engine.Options{}), prob(pctl.Eventually(in(1)))
	for f, want := range map[pctl.Formula]bool{
		pctl.Call(pctl.Greater, heads, pctl.Number(0.5)):                                      true,
		pctl.Call(pctl.Greater, pctl.Number(0.5), heads):                                      false,
		pctl.Call(pctl.Not, pctl.Call(pctl.GreaterEq, heads, pctl.Number(1))):                 true,
		pctl.Call(pctl.Less, pctl.Call(pctl.Sub, pctl.Number(1), heads), pctl.Number(0.5)):    true,
		pctl.Call(pctl.LessEq, &pctl.Optimum{Extreme: pctl.Least, Of: heads}, pctl.Number(0)): false,
	} {
		if got := simulated(t, c, f, engine.Sampling{}); got.Status != engine.Done || got.Kind != engine.Truth || got.Holds != want || got.Estimate.Samples > 2000 {
			t.Errorf("got %+v after %d paths, want %v", got, got.Estimate.Samples, want)
		}
	}
	tie := simulated(t, c, pctl.Call(pctl.Greater, heads, pctl.Number(0.6)), engine.Sampling{Width: 0.02})
	if tie.Status != engine.Imprecise || tie.Reason == "" {
		t.Errorf("a tie gives %+v", tie)
	}
}

func TestWorkersAndShardsChangeNothing(t *testing.T) {
	walk, far := fairWalk(), where(func(at uint64) bool { return at == 6 })
	cost := paying(0.1, 1e-9, 7.3)
	for f, width := range map[pctl.Formula]float64{
		prob(pctl.Eventually(far).Within(0, 40)):                          0.03,
		&pctl.Expected{Reward: cost, Horizon: pctl.Cumulative, Steps: 40}: 5,
		&pctl.Expected{Reward: cost, Horizon: pctl.Reach, Goal: far}:      20,
	} {
		for _, sampling := range []engine.Sampling{{Width: width, Seed: 7}, {Samples: 1001, Seed: 7, PathLength: 30}} {
			want := simulated(t, open(t, walk, engine.Options{Workers: 1}), f, sampling)
			if got := simulated(t, open(t, walk, engine.Options{Workers: 5}), f, sampling); !reflect.DeepEqual(got, want) {
				t.Errorf("%s: 5 workers give %+v, and one %+v", show(f), *got.Estimate, *want.Estimate)
			}
			if sampling.Samples == 0 {
				continue
			}
			shards := runShards(t, walk, f, sampling, 7)
			if got, err := engine.MergeShards(shards...); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: shards give %+v, %v; want %+v", show(f), got.Estimate, err, *want.Estimate)
			}
			if got, err := engine.MergeShards(shards[1:]...); err != nil || got.Status != engine.Interrupted || got.Estimate.Samples != 858 {
				t.Errorf("%s: without one shard: %+v, %v", show(f), got, err)
			}
			sampling.Seed++
			if _, err := engine.MergeShards(shards[0], runShards(t, walk, f, sampling, 7)[1]); err == nil {
				t.Errorf("%s: shards of two seeds were merged", show(f))
			}
		}
	}
}

// runShards passes each shard through JSON.
func runShards(t *testing.T, m lang.Model, f pctl.Formula, sampling engine.Sampling, count int) (shards []*engine.Shard) {
	for sampling.Shard, sampling.Shards = 1, count; sampling.Shard <= count; sampling.Shard++ {
		text, err := json.Marshal(simulated(t, open(t, m, engine.Options{Workers: sampling.Shard}), f, sampling).Estimate.Shard)
		shard := new(engine.Shard)
		if err := errors.Join(err, json.Unmarshal(text, shard)); err != nil {
			t.Fatal(err)
		}
		shards = append(shards, shard)
	}
	return shards
}

func TestCutPathsCountForBothOutcomes(t *testing.T) {
	tree, root := endlessTree()
	got := simulated(t, open(t, tree, engine.Options{}), root, engine.Sampling{PathLength: 20})
	if v := got.Estimate.Interval; !covers(v, 0.5) || v.Upper != 1 || v.Lower < 0.4 || len(got.Warnings) != 1 || got.Estimate.Samples > 1e5 {
		t.Errorf("got %+v, %v", *got.Estimate, got.Warnings)
	}
}

// A path that circles among a few states for ever is decided, and not cut off.
func TestTrappedPathsEnd(t *testing.T) {
	c := open(t, product(chainOf("1:1/4 2:3/4", "1:1", "3:1", "2:1/2 4:1/2", "2:1"), still), engine.Options{})
	sampling := engine.Sampling{Samples: 500, PathLength: math.MaxInt}
	if got := simulated(t, c, prob(pctl.Eventually(in(1))), sampling).Estimate; got.Cut > 0 || !covers(got.Interval, 0.25) || got.Interval.Upper > 0.35 {
		t.Errorf("got %+v, want 0.25", *got)
	}
	if got := simulated(t, c, &pctl.Expected{Reward: paying(1), Horizon: pctl.Reach, Goal: in(1)}, sampling); !math.IsInf(got.Bounds.Lower, 1) {
		t.Errorf("got %+v, want a sure infinity", got)
	}
	if got := simulated(t, c, &pctl.Expected{Reward: paying(2, 0, 0, 0, 0), Horizon: pctl.Total}, sampling); got.Value != 2 || !got.Estimate.Approximate {
		t.Errorf("got %+v, want 2", *got.Estimate)
	}
}

// A clockwork leaves state 0 for 1 at rate 2, and 1 for 2 at rate 1 beside a loop of rate 3.
type clockwork struct{ *model }

func (c clockwork) NewExpander() lang.Expander { return lang.Jumps(c) }
func (c clockwork) NewRater() lang.Rater       { return c }

func (clockwork) Rates(state []uint64, out *lang.Transitions) error {
	if state[0] == 1 {
		return errors.Join(out.Add(state, 3), out.Add([]uint64{2}, 1))
	}
	return out.Add([]uint64{min(state[0]+1, 2)}, 2)
}

func TestContinuousTimeIsSimulated(t *testing.T) {
	c := open(t, clockwork{modelOf(nil, 0)}, engine.Options{})
	inOne := func(t float64) float64 { return 2 * (math.Exp(-t) - math.Exp(-2*t)) }
	busy := paying(0, 1, 0)
	for i, test := range []struct {
		f    pctl.Formula
		want float64
	}{
		{&pctl.TimedProb{Path: pctl.Eventually(in(1)), To: 0.5}, 1 - math.Exp(-1)},
		{&pctl.TimedProb{Path: pctl.Eventually(in(1)), From: 1, To: 1}, inOne(1)},
		{&pctl.TimedProb{Path: pctl.Eventually(in(2)), From: 9, To: math.Inf(1)}, 1},
		{&pctl.TimedProb{Path: pctl.Until(in(0), in(1)), From: 0.5, To: 1}, math.Exp(-1) - math.Exp(-2)},
		{&pctl.TimedProb{Path: pctl.Globally(in(0)), To: 0.25}, math.Exp(-0.5)},
		{prob(pctl.Eventually(in(2)).Within(2, 2)), 0.25},
		{&pctl.TimedExpected{Reward: busy, Horizon: pctl.Instant, Time: 0.7}, inOne(0.7)},
		{&pctl.TimedExpected{Reward: busy, Horizon: pctl.Cumulative, Time: 1}, 1 - 2*math.Exp(-1) + math.Exp(-2)},
		{&pctl.Expected{Reward: paying(1), Horizon: pctl.Reach, Goal: in(2)}, 1.5},
	} {
		got, err := c.Simulate(t.Context(), test.f, engine.Sampling{Width: 0.03, Risk: 1e-4})
		if err != nil || !covers(got.Estimate.Interval, test.want) || got.Estimate.Interval.Upper-got.Estimate.Interval.Lower > 0.06 {
			t.Errorf("case %d: got %+v, %v; want %g", i, got.Estimate, err, test.want)
		}
	}
}

func TestWhatCannotBeSimulatedIsRefused(t *testing.T) {
	heads := prob(pctl.Eventually(in(1)))
	for _, test := range []struct {
		f        pctl.Formula
		sampling engine.Sampling
		want     string
	}{
		{f: &pctl.Share{Of: in(1)}, want: "long-run"},
		{f: &pctl.Expected{Reward: paying(1), Horizon: pctl.LongRun}, want: "long-run"},
		{f: prob(pctl.Eventually(pctl.Call(pctl.And, in(1), above(heads, 0.5)))), want: "nested"},
		{f: &pctl.Exists{Path: pctl.Eventually(in(1))}, want: "E and A"},
		{f: &pctl.Filter{Op: pctl.FilterMax, Of: heads}, want: "filter"},
		{f: pctl.Call(pctl.Add, heads, heads), want: "only one"},
		{f: (*pctl.Prob)(nil), want: "invalid"},
		{f: heads, sampling: engine.Sampling{Risk: 1}, want: "chance of error"},
		{f: heads, sampling: engine.Sampling{Width: math.NaN()}, want: "width"},
		{f: heads, sampling: engine.Sampling{Shard: 1, Shards: 2}, want: "fixed number"},
	} {
		if _, err := open(t, coin(0.5), engine.Options{}).Simulate(t.Context(), test.f, test.sampling); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want an error about %q", err, test.want)
		}
	}
	if _, err := open(t, modelOf(coin(0.5).move, 0, 1), engine.Options{}).Simulate(t.Context(), heads, engine.Sampling{}); err == nil {
		t.Error("several initial states were simulated")
	}
}

func TestStoppedSimulationKeepsItsPaths(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	m, steps := coin(0.3), 0
	m.onExpand = func() {
		if steps++; steps == 5000 {
			cancel()
			time.Sleep(10 * time.Millisecond)
		}
	}
	got, err := open(t, m, engine.Options{Workers: 1}).Simulate(ctx, prob(pctl.Eventually(in(1))), engine.Sampling{Width: 1e-9})
	if err != nil || got.Status != engine.Interrupted || got.Estimate.Samples < 1000 || !covers(got.Estimate.Interval, 0.3) {
		t.Errorf("got %+v, %+v, %v", got, got.Estimate, err)
	}
}

func TestLTLIsSimulatedAsItIsChecked(t *testing.T) {
	c := open(t, product(chainOf("1:1/2 2:1/2", "0:1/4 2:1/4 3:1/2", "1:1/3 4:2/3", "3:1", "5:1", "4:1"), still), engine.Options{})
	always := &pctl.Now{Of: pctl.Bool(true)}
	at := func(states ...uint64) pctl.LTL { return &pctl.Now{Of: in(states...)} }
	later := func(f pctl.LTL, first, last int) *pctl.Temporal {
		return &pctl.Temporal{Stay: always, Goal: f, First: first, Last: last}
	}
	ever := func(f pctl.LTL) *pctl.Temporal { return later(f, 0, pctl.Unbounded) }
	twice := ever(pctl.Connect(pctl.And, at(2), later(at(1), 1, 1)))
	cheaply := ever(at(3))
	cheaply.Rewards = []pctl.RewardBound{{Reward: paying(1, 2, 0.5), Op: pctl.LessEq, Limit: 3.2}}
	for i, f := range []pctl.Formula{
		&pctl.LTLProb{Path: twice},
		&pctl.LTLProb{Path: pctl.Connect(pctl.Not, twice)},
		pctl.Call(pctl.Sub, pctl.Number(1), &pctl.LTLProb{Path: cheaply}),
		&pctl.LTLExpected{Reward: paying(1), Path: ever(later(at(3, 4), 2, 2))},
	} {
		want := check(t, c, f).Value
		got, err := c.Simulate(t.Context(), f, engine.Sampling{Samples: 4000, Risk: 1e-4})
		if err != nil || got.Estimate.Cut > 0 || !covers(got.Estimate.Interval, want) || math.Abs(got.Value-want) > 0.03*max(want, 1) {
			t.Errorf("case %d: got %+v, %v; want %g", i, got.Estimate, err, want)
		}
	}
	for _, f := range []pctl.Formula{&pctl.LTLProb{Path: ever(pctl.Connect(pctl.Not, ever(at(4))))}, &pctl.LTLProb{Path: twice, Given: cheaply}} {
		if _, err := c.Simulate(t.Context(), f, engine.Sampling{}); err == nil || !strings.Contains(err.Error(), "cannot be simulated") {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}
