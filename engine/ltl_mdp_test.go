package engine_test

import (
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func best(f pctl.LTL) pctl.Formula  { return &pctl.Optimum{Extreme: pctl.Greatest, Of: chance(f)} }
func worst(f pctl.LTL) pctl.Formula { return &pctl.Optimum{Extreme: pctl.Least, Of: chance(f)} }

// deciding reads, for each state, choices such as "1:1/2 2:1/2 | 0:1".
func deciding(states ...string) *decider {
	var p oracle.Process
	for _, choices := range states {
		p.Choices = append(p.Choices, chainOf(strings.Split(choices, "|")...).Rows)
	}
	return besideBallast(&p, still)
}

func TestLTLOnProcesses(t *testing.T) {
	a, b, c := now(in(1)), now(in(2)), now(in(3))
	// The run leaves 0 for good, but nobody can know when it will last be there.
	settles := deciding("0:1/2 1:1/2", "0:1/2 2:1/2", "2:1")
	// From the hub a strategy may go to each of three states, and comes back.
	star := deciding("1:1 | 2:1 | 3:1", "0:1", "0:1", "0:1")
	// The way to 2 may lead through 3, unless a strategy risks a trap.
	risky := deciding("1:1 | 2:1/2 3:1/2 | 5:3/4 4:1/4", "0:1", "0:1", "0:1", "4:1", "5:1/2 2:1/2")
	for name, c := range map[string]struct {
		model *decider
		f     pctl.Formula
		want  float64
	}{
		"no early guess of F G":  {settles, best(someday(forever(now(in(1, 2))))), 1},
		"nor under a minimum":    {settles, worst(forever(someday(now(in(0))))), 0},
		"no early guess of |":    {deciding("1:1", "2:1/2 3:1/2", "2:1", "3:1"), best(either(after(1, someday(forever(b))), after(1, someday(forever(c))))), 1},
		"two goals take memory":  {star, best(both(both(forever(someday(a)), forever(someday(b))), someday(forever(negation(c))))), 1},
		"each can be starved":    {star, worst(either(forever(someday(a)), forever(someday(b)))), 0},
		"but not all":            {star, worst(either(forever(someday(a)), forever(someday(either(b, c))))), 1},
		"a smaller component":    {risky, best(both(forever(someday(a)), someday(forever(negation(c))))), 1},
		"none that avoids it":    {risky, best(both(forever(someday(b)), someday(forever(negation(c))))), 0},
		"once is worth the risk": {risky, best(both(someday(b), forever(negation(c)))), 0.75},
		"a deadline":             {risky, best(both(between(0, 2, b), between(0, 3, a))), 0.5},
		"a budget":               {risky, best(someday(b, pctl.RewardBound{Reward: paying(1, 0, 0, 1, 0, 0), Op: pctl.LessEq, Limit: 3})), 0.875},
		"the cheapest order":     {star, &pctl.Optimum{Extreme: pctl.Least, Of: &pctl.LTLExpected{Reward: paying(1, 5, 2, 0), Path: both(someday(a), someday(b))}}, 4},
	} {
		t.Run(name, func(t *testing.T) { wantAnswer(t, open(t, c.model, engine.Options{}), c.f, exactly(c.want)) })
	}
}

func TestStrategiesForLTLHaveMemory(t *testing.T) {
	a, b, c := now(in(1)), now(in(2)), now(in(3))
	checker := open(t, deciding("3:1 | 1:1 | 2:1", "0:1", "0:1", "0:1"), engine.Options{})
	for _, f := range []pctl.Formula{
		best(both(someday(a), someday(b))),
		best(both(both(forever(someday(a)), forever(someday(b))), someday(forever(negation(c))))),
		worst(either(someday(forever(negation(a))), someday(forever(negation(b))))),
	} {
		inHub := map[int]int{}
		_, err := checker.Strategy(t.Context(), f, func(d engine.Decision) error {
			if d.State[0].Value == 0 && d.HasMemory {
				inHub[d.Choice]++
			}
			return nil
		})
		if err != nil || inHub[1] == 0 || inHub[2] == 0 {
			t.Errorf("the hub's choices are taken with so many memories: %v, %v", inHub, err)
		}
	}
}

// No strategy without memory lies outside the optima, and the best strategy has
// a run that satisfies the formula if its value is positive.
func TestRandomLTLOnProcesses(t *testing.T) {
	loops := 0
	all := seeds(t, 120, func(t *testing.T, seed int, random *rand.Rand) {
		p := randomProcess(random, 3+random.IntN(4), false)
		chain := &oracle.Chain{Initial: []int{0}}
		for _, choices := range p.Choices {
			chain.Rows = append(chain.Rows, choices[random.IntN(len(choices))])
		}
		g := newGenerator(random, chain, false)
		atom := func() pctl.Formula { return pick(g, g.atoms...) }
		f := pick(g, both, either)(forever(someday(now(atom()))), randomLTL(random, 1+random.IntN(3), atom))
		t.Log(showProcess(p), showLTL(f))
		c := open(t, besideBallast(p, still), engine.Options{Workers: workerCounts[seed%len(workerCounts)]})
		least, most := check(t, c, worst(f)).Bounds, check(t, c, best(f)).Bounds
		if values, err := chain.LTL(&pctl.LTLProb{Path: f}); err == nil && !encloses(engine.Bounds{Lower: least.Lower, Upper: most.Upper}, values[0]) {
			t.Errorf("a strategy gets %g, outside %v and %v", values[0].Float, least, most)
		}
		wantAnswer(t, c, pctl.Call(pctl.Add, best(f), worst(negation(f))), exactly(1))
		wantAnswer(t, c, above(chance(f), 0), verdict(least.Lower > 0))
		wantAnswer(t, c, pctl.Call(pctl.Less, chance(f), pctl.Number(1)), verdict(most.Upper < 1))
		if most.Lower == 0 {
			return
		}
		w, err := c.Witness(t.Context(), best(f))
		if err != nil || w.Steps == nil || !holdsOn(t, w, f) {
			t.Errorf("the value is %v, with %+v, %v", most, w, err)
		}
		loops += min(w.Loop, 1)
	})
	if all && loops < 20 {
		t.Errorf("only %d loops", loops)
	}
}

// Where a strategy picks every transition, it can follow any run.
func TestAStrategyInFullControlFindsAnyRun(t *testing.T) {
	verdicts := map[bool]int{}
	all := seeds(t, 100, func(t *testing.T, _ int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(6), false)
		chain.Initial = []int{0}
		p := &oracle.Process{Choices: make([][][]oracle.Edge, len(chain.Rows))}
		for s, row := range chain.Rows {
			for _, edge := range row {
				p.Choices[s] = append(p.Choices[s], []oracle.Edge{{To: edge.To, P: big.NewRat(1, 1)}})
			}
		}
		g := newGenerator(random, chain, false)
		f := randomLTL(random, 3+random.IntN(5), func() pctl.Formula { return pick(g, g.atoms...) })
		t.Log(showChain(chain), showLTL(f))
		exists := check(t, open(t, product(chain, still), engine.Options{}), &pctl.LTLExists{Path: f}).Holds
		c := open(t, besideBallast(p, still), engine.Options{})
		wantAnswer(t, c, best(f), exactly(verdict(exists).Min.Float))
		wantAnswer(t, c, &pctl.LTLForAll{Path: negation(f)}, verdict(!exists))
		verdicts[exists]++
	})
	if all && min(verdicts[true], verdicts[false]) < 15 {
		t.Errorf("the verdicts are only %v", verdicts)
	}
}

// A walk on a line slips back with 1/5, so a step to the right takes 5/3 tries, but for the wall.
func TestALongWayCostsWhatItsStepsDo(t *testing.T) {
	const length = 300
	walk := deciderOf(func(at uint64) []mover {
		left, right := max(at, 1)-1, min(at+1, length)
		return []mover{
			func(_ uint64, emit func(uint64, float64)) { emit(left, 0.8); emit(right, 0.2) },
			func(_ uint64, emit func(uint64, float64)) { emit(right, 0.8); emit(left, 0.2) },
		}
	}, 0)
	at := func(place uint64) pctl.LTL { return now(where(func(at uint64) bool { return at == place })) }
	tour := &pctl.LTLExpected{Reward: paying(1), Path: someday(both(at(length), someday(at(0))))}
	wantAnswer(t, open(t, walk, engine.Options{}), &pctl.Optimum{Extreme: pctl.Least, Of: tour}, exactly(2*(length*5.0/3-5.0/9)))
}
