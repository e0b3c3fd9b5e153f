package engine_test

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A layered model has four fields above the bits of a small chain.
type layered struct{ *model }

const fieldBits = 12

func (layered) Fields() []lang.Field {
	fields := []lang.Field{{Name: "s", Width: baseBits}}
	for i, name := range []string{"a", "b", "c", "d"} {
		fields = append(fields, lang.Field{Name: name, Shift: baseBits + i*fieldBits, Width: fieldBits})
	}
	return fields
}

type counters struct{ a, b, c, d uint64 }

func countersOf(at uint64) counters {
	field := func(i int) uint64 { return at >> (baseBits + i*fieldBits) & (1<<fieldBits - 1) }
	return counters{field(0), field(1), field(2), field(3)}
}

func (c counters) state() uint64 {
	return (c.a | c.b<<fieldBits | c.c<<(2*fieldBits) | c.d<<(3*fieldBits)) << baseBits
}

func counting(start counters, move func(at counters, emit func(counters, float64))) layered {
	return layered{modelOf(func(at uint64, emit func(uint64, float64)) {
		move(countersOf(at), func(to counters, p float64) { emit(to.state(), p) })
	}, start.state())}
}

// coins counts n tosses in a, and the heads in b. With again, it then starts anew.
func coins(n uint64, again bool) layered {
	return counting(counters{}, func(at counters, emit func(counters, float64)) {
		switch {
		case at.a < n:
			emit(counters{a: at.a + 1, b: at.b}, 0.5)
			emit(counters{a: at.a + 1, b: at.b + 1}, 0.5)
		case again:
			emit(counters{}, 1)
		default:
			emit(at, 1)
		}
	})
}

func counted(holds func(counters) bool) *pctl.Atom {
	return where(func(at uint64) bool { return holds(countersOf(at)) })
}

func applied(result engine.Result, method string) bool {
	return slices.ContainsFunc(result.Stats.Reductions, func(r engine.Reduction) bool { return r.Method == method })
}

// randomLayers has a falling counter a, a counter b that a resets, and a variable c that
// wanders: on a line, at random, or with rare exits. d rises now and then, or is trapped.
func randomLayers(random *rand.Rand) (m layered, rounds uint64) {
	width, phases, salt := 2+random.Uint64N(40), 1+random.Uint64N(4), random.Uint64()
	rounds = min(8000/(width*phases), 4000)
	leave, scattered, traps := []float64{1, 0.5, 0.01, 1e-9}[random.IntN(4)], random.IntN(2) == 0, random.IntN(3) == 0
	return counting(counters{a: rounds}, func(at counters, emit func(counters, float64)) {
		h := scramble(at.state() ^ salt)
		if at.a == 0 || at.d == 3 { // a closed class, of one state or of several
			at.c = (at.c + at.d%2) % width
			emit(at, 1)
			return
		}
		up, down, next := at, at, at
		up.c, down.c = (at.c+1)%width, max(at.c, 1)-1
		if scattered {
			down.c = h % width
		}
		emit(up, (1-leave)*0.375)
		emit(down, (1-leave)*0.625)
		if next.b++; next.b == phases {
			next.a, next.b = at.a-1, 0
		}
		emit(next, leave*0.75)
		if next.c = h >> 16 % width; h>>32%512 == 0 && (traps || next.d < 2) {
			next.d++
		}
		emit(next, leave*0.25)
	}), rounds
}

func layeredQuestions(random *rand.Rand, rounds uint64) (unbounded, bounded []pctl.Formula) {
	salt, steps := random.Uint64(), min(int(rounds), 100)+random.IntN(50)
	end := counted(func(at counters) bool { return at.a == 0 })
	good := counted(func(at counters) bool { return at.a == 0 && at.c%2 == 0 })
	safe := counted(func(at counters) bool { return at.a%(rounds/4) != 1 || scramble(at.state()^salt)%16 != 0 })
	odd := counted(func(at counters) bool { return at.c%2 == 1 })
	reward := &pctl.Reward{Bounded: random.IntN(2) == 0, Min: -0.25, Max: 2, Step: func(state []uint64) (float64, error) {
		if at := countersOf(state[0]); at.a > 0 && at.d < 3 {
			return []float64{0, 0.1, 2, -0.25}[scramble(state[0])%(3+salt%2)], nil
		}
		return 0, nil
	}}
	unbounded = []pctl.Formula{
		prob(pctl.Eventually(good)), prob(pctl.Until(safe, end)), prob(pctl.Globally(safe)), prob(pctl.WeakUntil(safe, good)),
		above(prob(pctl.Eventually(good)), 0.3), above(prob(pctl.Until(safe, good)), 0),
		pctl.Call(pctl.GreaterEq, prob(pctl.Eventually(end)), pctl.Number(1)),
		&pctl.Share{Of: odd},
		&pctl.Expected{Reward: reward, Horizon: pctl.Reach, Goal: end}, &pctl.Expected{Reward: reward, Horizon: pctl.Total},
	}
	return unbounded, []pctl.Formula{
		prob(pctl.Eventually(odd).Within(steps, steps+3)), prob(pctl.Globally(safe).Within(0, 2*steps)),
		prob(pctl.Until(safe, good).Within(steps, pctl.Unbounded)),
		&pctl.Expected{Reward: reward, Horizon: pctl.Cumulative, Steps: steps}, &pctl.Expected{Reward: reward, Horizon: pctl.Instant, Steps: steps / 2},
	}
}

func wantSame(t *testing.T, f pctl.Formula, got, want engine.Result) {
	t.Helper()
	apart := got.Bounds.Lower > want.Bounds.Upper || got.Bounds.Upper < want.Bounds.Lower
	if got.Kind == engine.Truth {
		apart = got.Status == engine.Done && want.Status == engine.Done && got.Holds != want.Holds
	}
	if apart {
		t.Fatalf("%s:\n got %+v\nwant %+v", show(f), got, want)
	}
}

func TestForgettingChangesNoResult(t *testing.T) {
	sweeps, walks := 0, 0
	all := seeds(t, 12, func(t *testing.T, seed int, random *rand.Rand) {
		m, rounds := randomLayers(random)
		m.padding = seed % 2
		small := open(t, m, engine.Options{Memory: logUniform(random, 200<<10, 400<<10), Workers: 1 + seed%2})
		large := open(t, m, engine.Options{NoReduce: true, Workers: 1})
		forgets := func(f pctl.Formula) bool {
			got := check(t, small, f)
			wantSame(t, f, got, check(t, large, f))
			return applied(got, "forget") && got.Status == engine.Done
		}
		unbounded, bounded := layeredQuestions(random, rounds)
		for _, i := range random.Perm(len(unbounded))[:4] {
			if forgets(unbounded[i]) {
				sweeps++
			}
		}
		if forgets(bounded[seed%len(bounded)]) {
			walks++
		}
	})
	if all && (sweeps < 36 || walks < 2) {
		t.Errorf("forgetting finished only %d results without a step bound, and %d with one", sweeps, walks)
	}
}

func TestForgettingKeepsTheDigitsOfTinyValues(t *testing.T) {
	const n, heads = 600, 520
	ways := new(big.Int).Binomial(n, heads)
	want := fractionOf(new(big.Rat).SetFrac(ways, new(big.Int).Lsh(big.NewInt(1), n)).String())
	f := prob(pctl.Eventually(counted(func(at counters) bool { return at.a == n && at.b == heads })))
	if got := wantAnswer(t, open(t, coins(n, false), engine.Options{Memory: 1 << 20}), f, want); !applied(got, "forget") {
		t.Errorf("nothing was forgotten: %+v", got)
	}
	if got := check(t, open(t, coins(n, false), engine.Options{Memory: 1 << 20, NoReduce: true}), f); got.Status != engine.OutOfMemory {
		t.Errorf("without reductions: got %+v", got)
	}
}

// The counter falls only after memory has run out, so the order is refuted on the way.
func TestOrderThatAlmostHoldsEndsAtTheLimit(t *testing.T) {
	f := prob(pctl.Eventually(counted(func(at counters) bool { return at.b > 400 })))
	got := check(t, open(t, coins(600, true), engine.Options{Memory: 1 << 20}), f)
	if wantSound(t, f, got, exactly(1), engine.Options{Memory: 1 << 20}); got.Status != engine.OutOfMemory {
		t.Errorf("got %+v", got)
	}
}

// Each toss may end the game, which clears the counters and then cycles for ever.
func TestEpilogueThatClearsTheCountersKeepsTheOrder(t *testing.T) {
	const n, quit = 800, 1.0 / 512
	m := counting(counters{a: 1}, func(at counters, emit func(counters, float64)) {
		if at.a == 0 {
			emit(counters{c: (at.c + 1) % 3}, 1)
			return
		}
		emit(counters{}, quit)
		emit(counters{a: at.a + 1, b: at.b}, (1-quit)/2)
		emit(counters{a: at.a + 1, b: at.b + 1}, (1-quit)/2)
	})
	got := check(t, open(t, m, engine.Options{Memory: 1 << 20}), prob(pctl.Eventually(counted(func(at counters) bool { return at.a > n }))))
	if got.Status != engine.Done || !applied(got, "forget") || !covers(got.Bounds, math.Pow(1-quit, n)) {
		t.Errorf("got %+v", got)
	}
}

// A ranged model lets the engine look at the last toss at once.
type ranged struct {
	layered
	tosses uint64
}

func (r ranged) Fields() []lang.Field {
	fields := r.layered.Fields()
	fields[1].Greatest = r.tosses
	return fields
}

func TestResetAtTheEndOfARangeIsSeenBeforeAnySweep(t *testing.T) {
	f := prob(pctl.Eventually(counted(func(at counters) bool { return at.b > 2100 })))
	for _, again := range []bool{false, true} {
		got := check(t, open(t, ranged{coins(4000, again), 4000}, engine.Options{Memory: 1 << 20, Epsilon: 0.1}), f)
		if applied(got, "forget") == again || (got.Status == engine.Done) == again {
			t.Errorf("with a reset %v: got %+v", again, got)
		}
	}
}

// Until a round ends, nothing shows that the rounds rank above the tosses.
func TestRefutedOrderIsRevised(t *testing.T) {
	const n, rounds = 401, 3
	m := counting(counters{}, func(at counters, emit func(counters, float64)) {
		if at.a < n {
			emit(counters{a: at.a + 1, b: at.b, d: at.d}, 0.5)
			emit(counters{a: at.a + 1, b: at.b + 1, d: at.d}, 0.5)
		} else {
			emit(counters{d: min(at.d+1, rounds)}, 1)
		}
	})
	wins := counted(func(at counters) bool { return at.a < n || 2*at.b > n })
	f := prob(pctl.Until(wins, counted(func(at counters) bool { return at.d == rounds })))
	got := wantAnswer(t, open(t, m, engine.Options{Memory: 1 << 20}), f, exactly(0.125))
	if !applied(got, "forget") || !strings.HasSuffix(got.Stats.Reductions[0].Saved, "order of d, a") {
		t.Errorf("got %+v", got.Stats.Reductions)
	}
}

func TestChainWithoutOrderIsNotSwept(t *testing.T) {
	m := layered{product(chainOf("0:1"), scatter(1<<24, 1))}
	got := check(t, open(t, m, engine.Options{Memory: 1 << 20}), prob(pctl.Eventually(in(1))))
	if got.Status != engine.OutOfMemory || applied(got, "forget") {
		t.Errorf("got %+v", got)
	}
}

func TestErrorBeyondTheMemoryIsReported(t *testing.T) {
	m := coins(600, false)
	toss := m.move
	m.move = func(at uint64, emit func(uint64, float64)) {
		if toss(at, emit); countersOf(at) == (counters{a: 590, b: 300}) {
			emit(at, 0.5)
		}
	}
	_, err := open(t, m, engine.Options{Memory: 1 << 20}).Check(t.Context(), prob(pctl.Eventually(in(1))))
	if err == nil || !strings.Contains(err.Error(), "sum to 1.5") {
		t.Errorf("got %v", err)
	}
}

func TestStoppedSweepKeepsItsBoundsAndHandsOver(t *testing.T) {
	const n, leak = 4000, 1.0 / 1024
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	m := counting(counters{}, func(at counters, emit func(counters, float64)) {
		if at.a == 1500 {
			stop()
		}
		emit(counters{d: 1}, leak)
		emit(counters{a: at.a + 1, b: at.b}, (1-leak)/2)
		emit(counters{a: at.a + 1, b: at.b + 1}, (1-leak)/2)
	})
	f := prob(pctl.Until(counted(func(at counters) bool { return at.a < n }), counted(func(at counters) bool { return at.d == 1 })))
	got, err := open(t, m, engine.Options{Memory: 1 << 20}).CheckOrEstimate(ctx, f, engine.Sampling{Samples: 256, Risk: 1e-6, Seed: 1})
	want := 1 - math.Pow(1-leak, n)
	if err != nil || got.Status != engine.Interrupted || got.Bounds.Lower < 0.75 || !covers(got.Bounds, want) {
		t.Fatalf("got %+v, %v", got, err)
	}
	if e := got.Estimate; e != nil && (!covers(e.Interval, want) || e.Interval.Upper-e.Interval.Lower > 0.1) {
		t.Errorf("got %+v, want %g", *e, want)
	}
}
