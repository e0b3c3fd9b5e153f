package engine_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// randomDecider is a small process beside ballast of up to so many states.
func randomDecider(t *testing.T, seed int, random *rand.Rand, most uint64) (*asker, *decider, engine.Options) {
	p := randomProcess(random, 2+random.IntN(6), seed%5 == 0)
	name, ballasts := "", []ballast{still}
	if most > 0 {
		name, ballasts[0] = randomBallast(random, 2+most/4+random.Uint64N(most-most/4))
	}
	if random.IntN(3) == 0 {
		ballasts = append(ballasts, func(at uint64) ([4]uint64, [4]float64) { return [4]uint64{at}, [4]float64{1} })
	}
	t.Log(name, len(ballasts), showProcess(p))
	options := randomOptions(&generator{Rand: random}, seed)
	options.Epsilon = max(options.Epsilon, 1e-9)
	return &asker{Rand: random, process: p, copies: len(ballasts)}, besideBallast(p, ballasts...), options
}

func agreeWithAllStrategies(t *testing.T, count, formulas int, most uint64) {
	seeds(t, count, func(t *testing.T, seed int, random *rand.Rand) {
		a, d, options := randomDecider(t, seed, random, most)
		c := open(t, d, options)
		for range formulas {
			f, want := a.question()
			wantFinished(t, c, f, want, options)
		}
	})
}

func TestSmallProcessesAgreeWithAllStrategies(t *testing.T) { agreeWithAllStrategies(t, 150, 10, 0) }

// The long-run mean of this case is too stiff to narrow, which once never ended.
func TestStiffMeanEnds(t *testing.T) {
	const seed = 5135
	a, d, options := randomDecider(t, seed, rand.New(rand.NewPCG(seed, 0)), 0)
	c := open(t, d, options)
	for range 10 {
		f, want := a.question()
		got := check(t, c, f)
		wantSound(t, f, got, want, options)
		if got.Status != engine.Done && got.Status != engine.Imprecise {
			t.Fatalf("%s: the status is %s", show(f), got.Status)
		}
	}
}

func TestMediumProcessesAgreeWithAllStrategies(t *testing.T) { agreeWithAllStrategies(t, 48, 6, 200) }

func TestLargeProcessesAgreeWithAllStrategies(t *testing.T) { agreeWithAllStrategies(t, 12, 3, 3000) }

func TestStrategiesAttainTheirValues(t *testing.T) {
	seeds(t, 120, func(t *testing.T, seed int, random *rand.Rand) {
		a, d, options := randomDecider(t, seed, random, []uint64{0, 0, 0, 100}[seed%4])
		c := open(t, d, options)
		for range 8 {
			f, values := a.operator(false)
			if f == nil {
				continue
			}
			chain, same := induced(t, c, d, f)
			nearest := oracle.Value{Float: values[0].Float, Noise: values[0].Noise}
			want := oracle.Answer{Min: nearest, Max: nearest}
			loose := engine.Options{Epsilon: 2 * options.Epsilon, Absolute: options.Absolute}
			under := open(t, chain, engine.Options{Epsilon: 1e-10})
			got := check(t, under, same)
			under.Close()
			got.Bounds = engine.Bounds{Lower: want.Min.Float, Upper: want.Min.Float} // only the value is compared
			wantSound(t, f, got, want, loose)
		}
	})
}

func TestProcessesKeepAnyLimit(t *testing.T) {
	stopped := map[engine.Status]int{}
	all := seeds(t, 48, func(t *testing.T, seed int, random *rand.Rand) {
		a, d, options := randomDecider(t, seed, random, 600)
		var running engine.Running
		var fuse fuse
		var c *engine.Checker
		d.onStart, d.onExpand = func() { running = c.Running() }, fuse.tick
		if seed%2 == 0 {
			options.Memory = logUniform(random, 1<<13, 1<<20)
		}
		c = open(t, d, options)
		for range 4 {
			f, want := a.question()
			ctx, cancel := context.WithCancel(t.Context())
			fuse.blow = []func(){cancel, func() { running.Stop() }, func() { running.Expire() }}[random.IntN(3)]
			fuse.left.Store(int64(seed%2) * logUniform(random, 1, 1000))
			got, err := c.Check(ctx, f)
			if optimum, ok := f.(*pctl.Optimum); ok && err == nil {
				_, err = c.Strategy(ctx, optimum, func(engine.Decision) error { return nil })
			}
			if cancel(); err != nil {
				t.Fatalf("%s: %v", show(f), err)
			}
			wantSound(t, f, got, want, options)
			stopped[got.Status]++
		}
	})
	if all && (stopped[engine.OutOfMemory] < 10 || stopped[engine.Interrupted] < 10) {
		t.Errorf("too few runs met a limit: %v", stopped)
	}
}
