package engine_test

import (
	"math"
	"slices"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// In a product every copy of a state has the same value, so it cannot show that
// two copies were mixed up. The chains here have closed forms that differ from state to state.

func paid(step func(at uint64) float64, least, most float64) *pctl.Reward {
	return &pctl.Reward{Step: func(state []uint64) (float64, error) { return step(state[0]), nil }, Bounded: true, Min: least, Max: most}
}

func is(state uint64) *pctl.Atom { return where(func(at uint64) bool { return at == state }) }

// ruin walks between the absorbing ends 0 and n.
func ruin(n, start uint64, up float64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		if at == 0 || at == n {
			emit(at, 1)
			return
		}
		emit(at+1, up)
		emit(at-1, 1-up)
	}, start)
}

// cylinder is a fair walk whose x, the state modulo n+1, is absorbed at 0 and n.
// Every other step moves y round a ring instead.
func cylinder(n, start uint64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		if x := at % (n + 1); x == 0 || x == n {
			emit(at, 1)
			return
		}
		emit(at+1, 0.25)
		emit(at-1, 0.25)
		emit((at+n+1)%(n*(n+1)), 0.25)
		emit((at+(n-1)*(n+1))%(n*(n+1)), 0.25)
	}, start)
}

// board walks on an n by n grid, to each neighbour alike. It has period 2, and
// the long-run share of a state is in proportion to its neighbours.
func board(n uint64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		next := make([]uint64, 0, 4)
		for i, open := range [...]bool{at%n > 0, at%n < n-1, at >= n, at < n*(n-1)} {
			if open {
				next = append(next, [...]uint64{at - 1, at + 1, at - n, at + n}[i])
			}
		}
		for _, to := range next {
			emit(to, 1/float64(len(next)))
		}
	}, 0)
}

// shuffle is a mixture of permutations of n states, so it mixes quickly to the
// uniform distribution. With probability leak it moves to n or n+1 instead, 1 to 3.
func shuffle(n uint64, leak float64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		if at >= n {
			emit(at, 1)
			return
		}
		for i, factor := range [...]uint64{1, 7, 13, 101} { // none divides n
			emit((at*factor+uint64(i)+1)%n, (1-leak)/4)
		}
		emit(n, leak/4)
		emit(n+1, leak/4*3)
	}, 0)
}

// bits flips one of n bits in each step: wide levels, and period 2.
func bits(n int) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		for i := range n {
			emit(at^1<<i, 1/float64(n))
		}
	}, 0)
}

// leaves descends a binary tree to a leaf from n on. In each node it first
// circles through three states, and a third of the nodes lead to their sibling too.
func leaves(n uint64) *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		switch node, next := at/3, at/3*3+(at+1)%3; {
		case node >= n:
			emit(next, 1)
		case node%6 == 2:
			emit(next, 0.5)
			emit(3*(node+1), 0.5)
		default:
			emit(next, 0.5)
			emit(6*node, 0.25)
			emit(6*node+3, 0.25)
		}
	}, 3)
}

// leafMean is the mean number of the leaf that leaves ends in.
func leafMean(n, node uint64) float64 {
	switch {
	case node >= n:
		return float64(node)
	case node%6 == 2:
		return leafMean(n, node+1)
	}
	return (leafMean(n, 2*node) + leafMean(n, 2*node+1)) / 2
}

func hardCases() []hardCase {
	const side, many, line = 96, 1 << 15, 40_000
	right, rim := where(func(at uint64) bool { return at%(side+1) == side }), where(func(at uint64) bool { return at%(side+1)%side == 0 })
	odd, small := where(func(at uint64) bool { return at%2 == 1 }), where(func(at uint64) bool { return at < many/8 })
	reach := func(r *pctl.Reward, goal pctl.Formula) pctl.Formula { return &pctl.Expected{Reward: r, Goal: goal} }
	product := func(a, b pctl.Formula) pctl.Formula { return pctl.Call(pctl.Mul, a, b) }
	x := &pctl.Quantity{Value: func(state []uint64) (float64, error) { return float64(state[0] % (side + 1)), nil }}
	oddBit := func(steps float64) float64 { return (1 - math.Pow(1-2.0/14, steps)) / 2 }
	cases := []hardCase{
		{"fair ruin", "eliminate", ruin(line, line/4, 0.5), prob(pctl.Eventually(is(line))), exactly(0.25)},
		{"time to ruin", "components", ruin(line, 10, 0.5), reach(paying(1), where(func(at uint64) bool { return at%line == 0 })), exactly(10 * (line - 10))},
		{"cylinder", "eliminate", cylinder(side, side/3), prob(pctl.Eventually(right)), exactly(1.0 / 3)},
		{"time in a cylinder", "eliminate", cylinder(side, 5), reach(paying(-1), rim), exactly(-2 * 5 * (side - 5))},
		{"all of a cylinder", "eliminate", cylinder(side, 5), &pctl.Filter{Op: pctl.FilterSum, Of: product(x, prob(pctl.Eventually(right)))},
			exactly(side * (side + 1) * (2*side + 1) / 6)},
		{"corner of a board", "eliminate", board(side), &pctl.Share{Of: is(side - 1)}, exactly(2.0 / (4 * side * (side - 1)))},
		{"share in a shuffle", "sweep", shuffle(many, 0), &pctl.Share{Of: small}, exactly(0.125)},
		{"mean of both signs", "sweep", bits(14), &pctl.Expected{Reward: paying(3, -1), Horizon: pctl.LongRun}, exactly(1)},
		{"total of both signs", "sweep", bits(13), &pctl.Expected{Reward: paying(1, -2), Horizon: pctl.Total}, exactly(math.Inf(-1))},
		{"slow leak", "sweep", shuffle(many, 0x1p-40), prob(pctl.Eventually(is(many))), exactly(0.25)},
		{"time to a slow leak", "sweep", shuffle(many, 0x1p-40), reach(paying(1), where(func(at uint64) bool { return at >= many })), exactly(0x1p40)},
		{"quick leak", "guide", shuffle(2*many, 0.125), prob(pctl.Globally(pctl.Call(pctl.Not, is(2*many)))), exactly(0.75)},
		{"forward steps", "step", bits(14), prob(pctl.Eventually(odd).Within(40, 40)), exactly(oddBit(40))},
		{"backward steps", "step", bits(14), &pctl.Filter{Op: pctl.FilterMin, Of: prob(pctl.Eventually(odd).Within(40, 40))}, exactly(oddBit(40))},
		{"many small components", "components", leaves(8 * many),
			&pctl.Expected{Reward: paid(func(at uint64) float64 { return float64(at / 3) }, 0, 16*many), Horizon: pctl.LongRun}, exactly(leafMean(8*many, 1))},
		{"wide levels", "expand", bits(16), &pctl.Filter{Op: pctl.FilterCount, Of: odd}, exactly(1 << 15)},
	}
	if testing.Short() { // one case for each kind of parallel work
		kept := []string{"cylinder", "share in a shuffle", "slow leak", "forward steps", "backward steps", "many small components", "wide levels"}
		return slices.DeleteFunc(cases, func(h hardCase) bool { return !slices.Contains(kept, h.name) })
	}
	return cases
}

func TestClosedForms(t *testing.T) {
	for i, h := range hardCases() {
		t.Run(h.name, func(t *testing.T) {
			for _, workers := range workersFor(i) {
				got := wantAnswer(t, open(t, h.model, engine.Options{Workers: workers}), h.formula, h.want)
				if !ran(got, h.phase) || h.phase == "sweep" && ran(got, "eliminate") {
					t.Errorf("with %d workers the phases are %v, want %s", workers, got.Stats.Phases, h.phase)
				}
			}
		})
	}
}

// wantTie compares a number with its exact value.
func wantTie(t *testing.T, c *engine.Checker, f pctl.Formula, value float64) {
	t.Helper()
	if got := wantAnswer(t, c, pctl.Call(pctl.Equal, f, pctl.Number(value)), verdict(true)); len(got.Warnings) == 0 {
		t.Errorf("%s: a tie has no warning", show(f))
	}
}

func TestTiesInLargeChains(t *testing.T) {
	slow(t)
	for i, h := range hardCases() {
		if _, filter := h.formula.(*pctl.Filter); !filter && !math.IsInf(h.want.Min.Float, 0) {
			t.Run(h.name, func(t *testing.T) {
				wantTie(t, open(t, h.model, engine.Options{Workers: workerCounts[i%3], Timeout: *patience}), h.formula, h.want.Min.Float)
			})
		}
	}
}

func TestWorkersDoNotChangeTheCounts(t *testing.T) {
	for _, workers := range workerCounts {
		m := bits(14)
		m.padding = 2
		got := wantAnswer(t, open(t, m, engine.Options{Workers: workers}), &pctl.Share{Of: is(5)}, exactly(0x1p-14))
		if s := got.Stats; s.States != 1<<14 || s.Transitions != 14<<14 || s.Generated != 1<<14 {
			t.Errorf("with %d workers: %+v", workers, s)
		}
	}
}

func TestTinyValuesKeepTheirDigits(t *testing.T) {
	const n = 400
	want := exactly(2 / (math.Pow(3, n) - 1))
	c := open(t, ruin(n, 1, 0.25), engine.Options{})
	for _, f := range []pctl.Formula{
		prob(pctl.Eventually(is(n))),
		prob(pctl.Globally(pctl.Call(pctl.Not, is(0)))),
		pctl.Call(pctl.Sub, pctl.Number(1), prob(pctl.Eventually(is(0)))),
		&pctl.Share{Of: is(n)},
		prob(pctl.Eventually(is(n)).Within(0, 1_000_000)),
	} {
		wantAnswer(t, c, f, want)
	}
	wantAnswer(t, c, above(prob(pctl.Eventually(is(n))), 1e-191), verdict(true))
	wantAnswer(t, c, above(prob(pctl.Eventually(is(n))), 1e-190), verdict(false))
}

func TestValuesBelowFloatingPoint(t *testing.T) {
	slow(t)
	const n = 3000
	climb := modelOf(func(at uint64, emit func(uint64, float64)) {
		if at == 0 {
			emit(0, 1)
			return
		}
		emit(0, 0.5)
		emit(min(at+1, n), 0.5)
	}, 1)
	top := pctl.Eventually(is(n))
	for _, m := range []*model{climb, ruin(n, 1, 0.25)} {
		for _, path := range []pctl.Path{top, top.Within(0, 2*n)} {
			c := open(t, m, engine.Options{})
			wantAnswer(t, c, prob(path), exactly(0))
			wantAnswer(t, c, above(prob(path), 0), verdict(true))
			wantAnswer(t, c, pctl.Call(pctl.Less, prob(path.Not()), pctl.Number(1)), verdict(true))
		}
	}
}

// Both ends are reached with a chance far below floating point, and yet one of them surely.
func TestRatioOfUnderflowingChances(t *testing.T) {
	slow(t)
	const n = 3000
	for _, width := range []uint64{1, 8} {
		valley := modelOf(func(at uint64, emit func(uint64, float64)) {
			x, y := at/width, at%width
			if x%(2*n) == 0 {
				emit(at, 1)
				return
			}
			up := 0.125
			if x <= n {
				up = 0.375
			}
			emit(at+width, up)
			emit(at-width, 0.5-up)
			emit(x*width+(y+1)%width, 0.5)
		}, n*width)
		wantAnswer(t, open(t, valley, engine.Options{}), prob(pctl.Eventually(where(func(at uint64) bool { return at < width }))), exactly(0.25))
	}
}

func TestHugeStepBounds(t *testing.T) {
	const steps = 2_000_000_000
	// A quarter of the mass circles for ever between 1 and 2.
	c := open(t, product(chainOf("0:1/2 1:1/8 3:3/8", "2:1", "1:1", "3:1"), still), engine.Options{Timeout: *patience})
	soon := pctl.Eventually(in(3)).Within(0, steps)
	wantAnswer(t, c, prob(soon), exactly(0.75))
	wantAnswer(t, c, prob(soon.Not()), exactly(0.25))
	wantAnswer(t, c, &pctl.ForAll{Path: soon}, verdict(false))
	wantAnswer(t, c, above(prob(pctl.Eventually(in(4)).Within(0, steps)), 0), verdict(false))
	wantAnswer(t, open(t, ruin(10, 5, 0.5), engine.Options{Timeout: *patience}),
		&pctl.Filter{Op: pctl.FilterSum, Of: prob(pctl.Eventually(is(10)).Within(0, steps))}, exactly(5.5))
}

func TestTheEdgesOfFloatingPoint(t *testing.T) {
	const n = 2000
	uphill := modelOf(func(at uint64, emit func(uint64, float64)) {
		emit(min(at+1, n), 0.25)
		emit(max(at, 1)-1, 0.75)
	}, 0)
	c := open(t, uphill, engine.Options{Timeout: *patience})
	if got := wantAnswer(t, c, &pctl.Expected{Reward: paying(1), Goal: is(n)}, exactly(math.Inf(1))); len(got.Warnings) == 0 {
		t.Error("about 3^2000 steps are given as infinite, without a warning")
	}
	quarter := prob(pctl.Next(is(1)))
	nothing := pctl.Call(pctl.Sub, quarter, pctl.Number(0.25))
	wantAnswer(t, c, pctl.Call(pctl.Div, quarter, prob(pctl.Next(is(5)))), exactly(math.Inf(1)))
	for _, f := range []pctl.Formula{pctl.Call(pctl.Div, nothing, nothing), above(pctl.Call(pctl.Div, pctl.Number(1), nothing), 0)} {
		if got := check(t, c, f); got.Status != engine.Imprecise || got.Reason == "" {
			t.Errorf("%s: got %+v", show(f), got)
		}
	}
}
