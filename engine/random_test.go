package engine_test

import (
	"errors"
	"flag"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// patience turns an endless loop into a failure that names its seed.
var patience = flag.Duration("patience", 2*time.Minute, "the time for one result")

func randomOptions(g *generator, seed int) engine.Options {
	return engine.Options{
		Workers: workerCounts[seed%len(workerCounts)], Timeout: *patience,
		Epsilon: pick(g, 1e-6, 1e-6, 1e-3, 1e-10), Absolute: g.IntN(6) == 0,
	}
}

func wantFinished(t *testing.T, c *engine.Checker, f pctl.Formula, want oracle.Answer, options engine.Options) engine.Result {
	t.Helper()
	got := check(t, c, f)
	if wantSound(t, f, got, want, options); got.Status != engine.Done {
		t.Fatalf("%s: unfinished: %+v", show(f), got)
	}
	return got
}

// Every formula goes to a new checker, and to one that has seen all before it.
func TestSmallChainsAgreeWithOracle(t *testing.T) {
	var hits, ties, refusals int64
	all := seeds(t, 340, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(9), seed%5 == 0)
		t.Log(showChain(chain))
		g, m := newGenerator(random, chain, false), product(chain, still)
		options := randomOptions(g, seed)
		shared := open(t, m, options)
		for range 20 {
			f := g.property()
			want, err := chain.Check(f)
			if bad := new(oracle.FilterError); errors.As(err, &bad) && f == bad.Filter {
				refusals++
				if got, err := shared.Check(t.Context(), f); err == nil {
					t.Fatalf("%s: got %+v, want an error", show(f), got)
				}
			}
			if err != nil {
				g.truths, g.numbers, g.paths = nil, nil, nil
				continue
			}
			fresh := open(t, m, options)
			ties += int64(len(wantFinished(t, fresh, f, want, options).Warnings))
			fresh.Close()
			hits += wantFinished(t, shared, f, want, options).Stats.CacheHits
		}
	})
	if all && (hits < 100 || ties < 100 || refusals < 10) {
		t.Errorf("only %d cache hits, %d ties and %d bad filters", hits, ties, refusals)
	}
}

// So many formulas make a checker forget the parts of earlier ones.
func TestLongSeriesOnOneChecker(t *testing.T) {
	slow(t)
	seeds(t, 2, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 7, false)
		t.Log(showChain(chain))
		g := newGenerator(random, chain, false)
		options := randomOptions(g, seed)
		c := open(t, product(chain, still), options)
		for range 1500 {
			f, want := g.answerable()
			wantFinished(t, c, f, want, options)
			g.truths, g.numbers, g.paths = g.truths[:min(len(g.truths), 4)], g.numbers[:min(len(g.numbers), 4)], g.paths[:min(len(g.paths), 4)]
		}
	})
}

func agreeOnProducts(t *testing.T, count, formulas int, least, most uint64) (phases map[string]int, all bool) {
	phases = map[string]int{}
	all = seeds(t, count, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 3+random.IntN(5), seed%5 == 0)
		name, b := randomBallast(random, least+random.Uint64N(most-least))
		t.Log(name, "times", showChain(chain))
		g, m := newGenerator(random, chain, true), product(chain, b)
		m.padding = pick(g, 0, 0, 1, 4)
		options := randomOptions(g, seed)
		c := open(t, m, options)
		for range formulas {
			f, want := g.answerable()
			for _, phase := range wantFinished(t, c, f, want, options).Stats.Phases {
				phases[phase.Name]++
			}
		}
	})
	return phases, all
}

func TestMediumChainsAgreeWithOracle(t *testing.T) { agreeOnProducts(t, 90, 12, 2, 400) }

func TestLargeChainsAgreeWithOracle(t *testing.T) {
	phases, all := agreeOnProducts(t, 36, 6, 3000, 20000)
	for _, phase := range []string{"expand", "guide", "step", "sweep", "components"} {
		if all && phases[phase] == 0 {
			t.Errorf("no formula reached the phase %s: %v", phase, phases)
		}
	}
}
