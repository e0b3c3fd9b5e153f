package ctmc_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// randomTable has transient parts, traps, loops and, if stiff, rates a billion apart.
func randomTable(random *rand.Rand, stiff bool) *table {
	n := 2 + random.IntN(7)
	c, backwards := &table{rates: make([][]float64, n)}, random.Float64()
	for from := range c.rates {
		c.rates[from] = make([]float64, n)
		c.rates[from][min(from+1, n-1)] = 0.1 // every state can be reached
		for range random.IntN(4) {
			to := min(from+random.IntN(3), n-1)
			if random.Float64() < backwards {
				to = random.IntN(n)
			}
			c.rates[from][to] = float64(1+random.IntN(30)) / 10
		}
		for to := range c.rates[from] {
			if stiff {
				c.rates[from][to] *= []float64{1e-4, 1, 1e5}[random.IntN(3)]
			}
		}
	}
	return c
}

func randomSet(random *rand.Rand, n int, share float64) []bool {
	set := make([]bool, n)
	for s := range set {
		set[s] = random.Float64() < share
	}
	return set
}

// A question is a formula, and its value in each state.
type question struct {
	name    string
	formula pctl.Formula
	values  []float64
	// size is that of the terms, where they may cancel.
	size float64
}

func randomTime(random *rand.Rand) float64 {
	return []float64{0, 1.0 / 1024, 0.25, 1, 7.5, 300, 20000}[random.IntN(7)]
}

// randomOperand is a set of states, perhaps that of a threshold on an inner operator.
func randomOperand(random *rand.Rand, c *table, share float64, depth int) (pctl.Formula, []bool) {
	set := randomSet(random, len(c.rates), share)
	if depth == 0 || random.IntN(4) > 0 {
		return among(set), set
	}
	inner, bound := randomProbability(random, c, depth-1), []float64{0, 0.123, 0.567}[random.IntN(3)]
	for s, p := range inner.values {
		if set[s] = p > bound; bound == 0 && p < 1e-30 {
			return among(set), set // the oracle cannot tell that from 0
		}
	}
	return pctl.Call(pctl.Greater, inner.formula, pctl.Number(bound)), set
}

func randomProbability(random *rand.Rand, c *table, depth int) question {
	stay, stays := randomOperand(random, c, 0.85, depth)
	goal, goals := randomOperand(random, c, 0.3, depth)
	f := &pctl.TimedProb{Path: pctl.Until(stay, goal), To: randomTime(random)}
	f.Path.Weak, f.Path.Negated = random.IntN(4) == 0, random.IntN(3) == 0
	if random.IntN(6) == 0 {
		f.To = math.Inf(1)
	}
	if random.IntN(2) == 0 {
		f.From = randomTime(random)
		f.To += f.From
	}
	name := fmt.Sprintf("%v U[%g,%g] %v, weak %t, negated %t", stays, f.From, f.To, goals, f.Path.Weak, f.Path.Negated)
	return question{name: name, formula: f, values: c.until(stays, goals, f.From, f.To, f.Path.Weak, f.Path.Negated)}
}

func randomReward(random *rand.Rand, c *table) question {
	n, time := len(c.rates), randomTime(random)
	earned, least := make([]float64, n), -random.IntN(2)*random.IntN(3)
	for s := range earned {
		earned[s] = float64(random.IntN(3)*(least+random.IntN(5))) / 10
	}
	reward := rewardOf(earned, random.IntN(3) > 0)
	q := question{name: fmt.Sprint("rewards ", earned, " time ", time), size: float64(-least)}
	switch random.IntN(5) {
	case 0, 1:
		q.formula, q.values = &pctl.TimedExpected{Reward: reward, Horizon: pctl.Cumulative, Time: time}, c.expect(time, nil, earned, nil)
		q.size *= time
	case 2:
		q.formula, q.values = &pctl.TimedExpected{Reward: reward, Horizon: pctl.Instant, Time: time}, c.expect(time, nil, nil, earned)
	case 3:
		q.formula, q.values = &pctl.Expected{Reward: reward, Horizon: pctl.LongRun}, c.expect(forEver, nil, nil, earned)
	default:
		goal := randomSet(random, n, 0.3)
		q.formula, q.values = &pctl.Expected{Reward: reward, Goal: among(goal)}, c.expect(forEver, goal, earned, nil)
		for s, missed := range c.until(slices.Repeat([]bool{true}, n), goal, 0, math.Inf(1), false, true) {
			if missed > 0 {
				q.values[s] = math.Inf(1)
			}
		}
		q.size *= 1e9
	}
	q.name += fmt.Sprintf(" %+v", q.formula)
	return q
}

func randomQuestion(random *rand.Rand, c *table) question {
	if random.IntN(3) == 0 {
		return randomReward(random, c)
	}
	return randomProbability(random, c, 1)
}

// forms asks a question of the initial state, and of all states at once.
func (q question) forms() (formulas []pctl.Formula, values []float64) {
	least, most := &pctl.Filter{Op: pctl.FilterMin, Of: q.formula}, &pctl.Filter{Op: pctl.FilterMax, Of: q.formula}
	return []pctl.Formula{q.formula, least, most}, []float64{q.values[0], slices.Min(q.values), slices.Max(q.values)}
}

// holds reports whether bounds enclose a value of the oracle, which rounds twice and has its own noise.
func (q question) holds(b engine.Bounds, want float64) bool {
	return encloses(b, want, 0x1p-50) || b.Lower-1e-40 <= want && want <= b.Upper+1e-40
}

func TestRandomChainsAgreeWithTheExponential(t *testing.T) {
	seeds(t, 120, func(t *testing.T, random *rand.Rand) {
		c := randomTable(random, random.IntN(3) == 0)
		checker := open(t, c.chain(), engine.Options{Workers: 1 + random.IntN(4)})
		for range 2 {
			q := randomQuestion(random, c)
			formulas, values := q.forms()
			for i, f := range formulas {
				got, want := check(t, checker, f), values[i]
				width := got.Bounds.Upper - got.Bounds.Lower
				narrow := got.Status == engine.Done && !(width > 1.000001e-6*math.Abs(want)+1e-250)
				if !q.holds(got.Bounds, want) || !narrow && !(width <= 1e-7*q.size) {
					t.Errorf("rates %v\n%s, form %d: got %s %v %q, want %v", c.rates, q.name, i, got.Status, got.Bounds, got.Reason, want)
				}
			}
		}
	})
}

func TestLimitsLeaveSoundBounds(t *testing.T) {
	seeds(t, 60, func(t *testing.T, random *rand.Rand) {
		c := randomTable(random, random.IntN(2) == 0)
		q := randomQuestion(random, c)
		formulas, values := q.forms()
		for range 6 {
			options := engine.Options{Workers: 1 + random.IntN(4), Memory: int64(math.Exp2(11 + 6*random.Float64()))}
			ctx, cancel := context.WithTimeout(t.Context(), time.Duration(math.Exp2(12+12*random.Float64())))
			i := random.IntN(len(formulas))
			got, err := open(t, c.chain(), options).Check(ctx, formulas[i])
			if cancel(); err != nil || !q.holds(got.Bounds, values[i]) || got.Stats.PeakMemory > options.Memory {
				t.Errorf("rates %v\n%s, form %d, %+v: got %+v, %v, want %v", c.rates, q.name, i, options, got, err, values[i])
			}
		}
	})
}

func TestThresholdsOnTimeBounds(t *testing.T) {
	seeds(t, 60, func(t *testing.T, random *rand.Rand) {
		c := randomTable(random, false)
		q := randomProbability(random, c, 0)
		checker, p := open(t, c.chain(), engine.Options{}), q.values[0]
		verdicts := map[float64]bool{p * (1 - 1e-6): true, p * (1 + 1e-6): false, p / 2: true, 0: true}
		if p < 1e-30 {
			verdicts = map[float64]bool{1e-20: false}
		}
		for bound, want := range verdicts {
			if got := check(t, checker, pctl.Call(pctl.Greater, q.formula, pctl.Number(bound))); got.Status != engine.Done || got.Holds != want {
				t.Errorf("rates %v\n%s = %v, but > %v gives %+v", c.rates, q.name, p, bound, got)
			}
		}
	})
}

// Memory runs out at each allocation in turn, also before the start state is known.
func TestEveryShortageLeavesSoundBounds(t *testing.T) {
	c := &table{rates: [][]float64{{0, 1, 2}, {3, 0, 4}, {0, 5, 0}}}
	all, last := []bool{true, true, true}, []bool{false, false, true}
	q := question{formula: &pctl.TimedProb{Path: pctl.Globally(among([]bool{true, true, false})), To: 0.25}, values: c.until(all, last, 0, 0.25, false, true)}
	formulas, values := q.forms()
	for memory := int64(1 << 10); memory < 24<<10; memory += 64 {
		for i, f := range formulas {
			if got := check(t, open(t, c.chain(), engine.Options{Workers: 1, Memory: memory}), f); !q.holds(got.Bounds, values[i]) {
				t.Fatalf("%d bytes, form %d: got %+v, want %v", memory, i, got, values[i])
			}
		}
	}
}
