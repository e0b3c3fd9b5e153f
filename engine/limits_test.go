package engine_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func logUniform(random *rand.Rand, least, most float64) int64 {
	return int64(least * math.Pow(most/least, random.Float64()))
}

// randomProduct is a small chain, by itself or blown up.
func randomProduct(t *testing.T, seed int, random *rand.Rand) (*generator, *model) {
	chain := randomChain(random, 3+random.IntN(6), seed%5 == 0)
	name, b := randomBallast(random, uint64(logUniform(random, 4, 2000)))
	if seed%4 == 0 {
		name, b = "nothing", still
	}
	t.Log(name, "times", showChain(chain))
	g, m := newGenerator(random, chain, seed%4 != 0), product(chain, b)
	m.padding = pick(g, 0, 0, 2)
	return g, m
}

func TestAnyBudgetGivesSoundBounds(t *testing.T) {
	statuses, informative := map[engine.Status]int{}, 0
	all := seeds(t, 240, func(t *testing.T, seed int, random *rand.Rand) {
		g, m := randomProduct(t, seed, random)
		options := randomOptions(g, seed)
		if options.Memory = logUniform(random, 2<<10, 2<<20); !g.blownUp {
			options.Memory = logUniform(random, 1<<10, 32<<10)
		}
		c := open(t, m, options)
		for range 10 {
			f, want := g.answerable()
			got := check(t, c, f)
			wantSound(t, f, got, want, options)
			statuses[got.Status]++
			if width := got.Bounds.Upper - got.Bounds.Lower; got.Status == engine.OutOfMemory && got.HasBounds && width < 1 {
				informative++
			}
		}
	})
	if statuses[engine.TimedOut] > 0 || all && (statuses[engine.Done] < 400 || statuses[engine.OutOfMemory] < 400 || informative < 20) {
		t.Errorf("the statuses are %v, and %d cut runs said something", statuses, informative)
	}
}

// A fuse cuts a call at the n-th time that the model or a formula is consulted.
type fuse struct {
	left atomic.Int64
	blow func()
}

func (f *fuse) tick() {
	if f.left.Add(-1) == 0 {
		f.blow()
	}
}

func TestAnyMomentGivesSoundBounds(t *testing.T) {
	var cutIn sync.Map
	cut := 0
	all := seeds(t, 120, func(t *testing.T, seed int, random *rand.Rand) {
		g, m := randomProduct(t, seed, random)
		options := randomOptions(g, seed)
		var running engine.Running
		var fuse fuse
		var c *engine.Checker
		m.onStart, m.onExpand, g.onRead = func() { running = c.Running() }, fuse.tick, fuse.tick
		used := open(t, m, options)
		for range 5 {
			fuse.left.Store(0)
			f, want := g.answerable()
			c = open(t, m, options)
			fuse.left.Store(0)
			wantFinished(t, c, f, want, options)
			moments := max(-fuse.left.Load(), 1)
			c.Close()

			c = used
			for range 3 {
				ctx, cancel := context.WithCancel(t.Context())
				end := pick(g, cancel, func() { running.Stop() }, func() { running.Expire() }, func() { running.Expire() })
				fuse.blow = func() {
					cutIn.Store(running.Phase(), true)
					end()
				}
				fuse.left.Store(1 + random.Int64N(moments))
				got, err := c.Check(ctx, f)
				fuse.left.Store(0)
				if cancel(); err != nil {
					t.Fatalf("%s: %v", show(f), err)
				}
				if wantSound(t, f, got, want, options); got.Status == engine.Interrupted {
					cut++
				} else if got.Status != engine.Done {
					t.Fatalf("%s: the status is %s", show(f), got.Status)
				}
			}
			wantFinished(t, c, f, want, options)
		}
	})
	for _, phase := range []string{"evaluate", "expand", "step"} {
		if _, ok := cutIn.Load(phase); all && (!ok || cut < 200) {
			t.Errorf("%d runs were cut; in %s: %v", cut, phase, ok)
		}
	}
}

// A hardCase has a known answer, and spends a good part of its time in one phase.
type hardCase struct {
	name, phase string
	model       *model
	formula     pctl.Formula
	want        oracle.Answer
}

// expireIn checks a case, and ends the call some time after it has reached its phase.
// It reports whether the call was still in that phase.
func expireIn(t *testing.T, h hardCase, options engine.Options, delay time.Duration) (got engine.Result, hit bool) {
	t.Helper()
	m := *h.model
	c := open(t, &m, options)
	defer c.Close()
	var over atomic.Bool
	var watcher sync.WaitGroup
	m.onStart = func() {
		running := c.Running()
		watcher.Go(func() {
			for running.Phase() != h.phase && !over.Load() {
				time.Sleep(100 * time.Microsecond)
			}
			time.Sleep(delay)
			hit = running.Phase() == h.phase
			running.Expire()
		})
	}
	got = check(t, c, h.formula)
	over.Store(true)
	watcher.Wait()
	wantSound(t, h.formula, got, h.want, options)
	return got, hit && got.Status == engine.Interrupted
}

func TestEveryPhaseCanBeCut(t *testing.T) {
	for i, h := range hardCases() {
		t.Run(h.name, func(t *testing.T) {
			delay := 4 * time.Millisecond
			for attempt := range 200 {
				if _, hit := expireIn(t, h, engine.Options{Workers: workerCounts[(i+attempt)%3]}, delay); hit {
					return
				}
				delay /= 2
			}
			t.Errorf("no run was cut in the phase %s", h.phase)
		})
	}
}

// Budgets a little below the need run out in the solvers, after expansion has succeeded.
func TestBudgetsJustBelowTheNeed(t *testing.T) {
	slow(t)
	cases, needs, late := hardCases(), map[string]int64{}, 0
	all := seeds(t, 2*len(cases), func(t *testing.T, seed int, random *rand.Rand) {
		h := cases[seed%len(cases)]
		t.Log(h.name)
		if needs[h.name] == 0 {
			c := open(t, h.model, engine.Options{Workers: 1})
			needs[h.name] = wantAnswer(t, c, h.formula, h.want).Stats.PeakMemory
		}
		options := engine.Options{Workers: workerCounts[random.IntN(3)], Timeout: time.Second / 2}
		options.Memory = logUniform(random, float64(needs[h.name])/8, float64(needs[h.name]))
		got := check(t, open(t, h.model, options), h.formula)
		if wantSound(t, h.formula, got, h.want, options); got.Status != engine.Done && ran(got, h.phase) {
			late++
		}
	})
	if all && late < 3 {
		t.Errorf("only %d runs were cut after reaching their phase", late)
	}
}

// fairWalk never ends its exploration: it returns to 0 surely, but takes for ever on average.
func fairWalk() *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		emit(max(at, 1)-1, 0.5)
		emit(at+1, 0.5)
	}, 1)
}

// endlessTree decides nothing: half of the mass succeeds at once, and the rest spreads for ever.
func endlessTree() (*model, pctl.Formula) {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		if at == 1 {
			emit(0, 0.5)
			emit(2, 0.5)
			return
		}
		emit(scramble(at)|2, 0.5)
		emit(scramble(^at)|2, 0.5)
	}, 1), prob(pctl.Eventually(where(func(at uint64) bool { return at == 0 })))
}

func TestLimitsAreNamed(t *testing.T) {
	m, f := endlessTree()
	soon := func(cancelled bool) context.Context {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		if cancelled {
			cancel()
			ctx, cancel = context.WithCancel(t.Context())
			time.AfterFunc(50*time.Millisecond, cancel)
		}
		t.Cleanup(cancel)
		return ctx
	}
	for _, c := range []struct {
		ctx     func() context.Context
		options engine.Options
		want    engine.Status
	}{
		{t.Context, engine.Options{Memory: 1 << 20}, engine.OutOfMemory},
		{t.Context, engine.Options{Timeout: 50 * time.Millisecond}, engine.TimedOut},
		{func() context.Context { return soon(false) }, engine.Options{}, engine.TimedOut},
		{func() context.Context { return soon(true) }, engine.Options{}, engine.Interrupted},
	} {
		got, err := open(t, m, c.options).Check(c.ctx(), f)
		if err != nil || got.Status != c.want || !got.HasBounds || got.Bounds.Lower > 0.5 || got.Bounds.Upper != 1 {
			t.Errorf("got %+v, %v; want %s", got, err, c.want)
		}
		if c.want == engine.OutOfMemory && got.Bounds.Lower < 0.5-1e-11 {
			t.Errorf("the lower bound is %g, want 0.5", got.Bounds.Lower)
		}
	}
}

func TestCancelledBeforeTheStart(t *testing.T) {
	m, f := endlessTree()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	c := open(t, m, engine.Options{})
	if got, err := c.Check(ctx, f); err != nil || got.Status != engine.Interrupted || got.Bounds != (engine.Bounds{Upper: 1}) {
		t.Errorf("got %+v, %v", got, err)
	}
	wantAnswer(t, c, above(f, 0.4), verdict(true))
}

func TestUnfinishedThresholdShowsItsProbability(t *testing.T) {
	m, f := endlessTree()
	got := check(t, open(t, m, engine.Options{Memory: 1 << 20}), above(f, 0.75))
	if got.Status != engine.OutOfMemory || got.Kind != engine.Truth || !got.HasBounds ||
		got.Bounds.Lower > 0.5 || got.Bounds.Lower < 0.5-1e-11 || got.Bounds.Upper != 1 {
		t.Errorf("got %+v", got)
	}
}

func TestProgressClosesIn(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	enough := errors.New("enough")
	var seen []engine.Progress
	m := fairWalk()
	m.onExpand = func() { time.Sleep(time.Microsecond) }
	options := engine.Options{Epsilon: 1e-12, Timeout: *patience, Progress: func(p engine.Progress) {
		if seen = append(seen, p); len(seen) >= 2 && p.HasBounds && p.Bounds.Lower > 0.9 {
			cancel(enough)
		}
	}}
	got, err := open(t, m, options).Check(ctx, prob(pctl.Eventually(where(func(at uint64) bool { return at == 0 }))))
	if err != nil || !errors.Is(context.Cause(ctx), enough) {
		t.Fatalf("got %+v, %v after %+v", got, err, seen)
	}
	before := engine.Progress{}
	for _, p := range seen {
		if p.Phase == "" || p.Elapsed <= before.Elapsed || p.States < before.States || p.Bounds.Lower < before.Bounds.Lower ||
			p.HasBounds && (p.Bounds.Upper < 1-1e-12 || p.Memory <= 0) {
			t.Errorf("%+v follows %+v", p, before)
		}
		before = p
	}
	if got.Bounds.Lower < before.Bounds.Lower || before.States == 0 || before.Transitions == 0 {
		t.Errorf("the result %+v follows %+v", got, before)
	}
}

func TestASmallEarlierGraphDoesNotCauseASecondAttempt(t *testing.T) {
	m, f := endlessTree()
	c := open(t, m, engine.Options{Memory: 16 << 20})
	check(t, c, prob(f.(*pctl.Prob).Path.Within(0, 1)))
	if got := check(t, c, f); got.Status != engine.OutOfMemory || got.Stats.Generated > got.Stats.States {
		t.Errorf("%s after generating %d states, of which %d were stored", got.Status, got.Stats.Generated, got.Stats.States)
	}
}
