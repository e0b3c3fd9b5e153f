package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func now(f pctl.Formula) pctl.LTL          { return &pctl.Now{Of: f} }
func negation(f pctl.LTL) pctl.LTL         { return pctl.Connect(pctl.Not, f) }
func both(f, g pctl.LTL) pctl.LTL          { return pctl.Connect(pctl.And, f, g) }
func either(f, g pctl.LTL) pctl.LTL        { return pctl.Connect(pctl.Or, f, g) }
func forever(f pctl.LTL) pctl.LTL          { return negation(someday(negation(f))) }
func after(steps int, f pctl.LTL) pctl.LTL { return between(steps, steps, f) }
func someday(f pctl.LTL, bounds ...pctl.RewardBound) pctl.LTL {
	return &pctl.Temporal{Stay: now(pctl.Bool(true)), Goal: f, Last: pctl.Unbounded, Rewards: bounds}
}

func between(first, last int, f pctl.LTL) pctl.LTL {
	return &pctl.Temporal{Stay: now(pctl.Bool(true)), Goal: f, First: first, Last: last}
}

func chance(f pctl.LTL) pctl.Formula { return &pctl.LTLProb{Path: f} }

// randomLTL has size operators over the atoms that atom draws.
func randomLTL(random *rand.Rand, size int, atom func() pctl.Formula) pctl.LTL {
	if size == 0 {
		return now(atom())
	}
	split := random.IntN(size)
	part := func(size int) pctl.LTL { return randomLTL(random, size, atom) }
	switch random.IntN(8) {
	case 0, 1:
		op := []pctl.Op{pctl.And, pctl.Or, pctl.Implies, pctl.Equal, pctl.NotEqual}[random.IntN(5)]
		return pctl.Connect(op, part(split), part(size-1-split))
	case 2:
		return someday(part(size - 1))
	case 3, 4:
		return forever(part(size - 1))
	case 5:
		return after(1, part(size-1))
	}
	until := &pctl.Temporal{Stay: part(split), Goal: part(size - 1 - split), Last: pctl.Unbounded, Weak: random.IntN(4) == 0}
	if random.IntN(3) == 0 {
		until.First = random.IntN(2)
		until.Last = []int{pctl.Unbounded, until.First + 1}[random.IntN(2)]
	}
	return until
}

func (g *generator) ltl(size int) pctl.LTL {
	return randomLTL(g.Rand, size, func() pctl.Formula {
		if g.IntN(6) == 0 {
			return g.truth(1)
		}
		return pick(g, g.atoms...)
	})
}

func showLTL(f pctl.LTL) string {
	switch f := f.(type) {
	case *pctl.Now:
		return show(f.Of)
	case *pctl.Temporal:
		return fmt.Sprintf("(%s %s[%d,%d] %s)", showLTL(f.Stay), map[bool]string{false: "U", true: "W"}[f.Weak], f.First, f.Last, showLTL(f.Goal))
	case *pctl.Connective:
		var args []string
		for _, arg := range f.Args {
			args = append(args, showLTL(arg))
		}
		return fmt.Sprintf("op%d(%s)", f.Op, strings.Join(args, ", "))
	}
	return "none"
}

// answerableLTL draws formulas until the oracle has the value of one in the initial state.
func (g *generator) answerableLTL() (*pctl.LTLProb, oracle.Answer) {
	for {
		g.truths, g.numbers, g.paths = nil, nil, nil
		f := &pctl.LTLProb{Path: g.ltl(2 + g.IntN(3))}
		if g.IntN(5) == 0 {
			f.Given = g.ltl(1 + g.IntN(2))
		}
		// Most values are 0 or 1, and tell less than the others.
		if values, err := g.chain.LTL(f); err == nil && (values[0].Float != math.Floor(values[0].Float) || g.IntN(6) == 0) {
			return f, oracle.Answer{Min: values[0], Max: values[0]}
		}
	}
}

// forkedChain starts with a toss between two random chains, so that runs can end in different ways.
func forkedChain(random *rand.Rand, stiff bool) *oracle.Chain {
	chain := chainOf("0:1/4")
	for range 2 {
		first := len(chain.Rows)
		chain.Rows[0] = append(chain.Rows[0], oracle.Edge{To: first, P: big.NewRat(3, 8)})
		for _, row := range randomChain(random, 1+random.IntN(3), stiff).Rows {
			for i := range row {
				row[i].To += first
			}
			chain.Rows = append(chain.Rows, row)
		}
	}
	return chain
}

func TestLTLAgreesWithOracle(t *testing.T) {
	fractions := 0
	all := seeds(t, 60, func(t *testing.T, seed int, random *rand.Rand) {
		chain := forkedChain(random, seed%5 == 0)
		name, b := "nothing", ballast(still)
		if seed%10 == 9 {
			name, b = randomBallast(random, 2+random.Uint64N(600))
		}
		t.Log(name, "times", showChain(chain))
		g, m := newGenerator(random, chain, seed%10 == 9), product(chain, b)
		m.padding = pick(g, 0, 0, 2)
		options := randomOptions(g, seed)
		c := open(t, m, options)
		for range 6 {
			f, want := g.answerableLTL()
			t.Log(showLTL(f.Path), "given", showLTL(f.Given))
			wantFinished(t, c, f, want, options)
			p := want.Min.Float
			wantFinished(t, c, above(f, 0), verdict(p > 0), options)
			if p > 1e-9 && p < 0.999 {
				fractions++
				wantFinished(t, c, pctl.Call(pctl.Less, f, pctl.Number(1)), verdict(true), options)
				wantFinished(t, c, above(f, p*1.001), verdict(false), options)
			}
			if f.Given == nil {
				wantFinished(t, c, pctl.Call(pctl.Add, f, chance(negation(f.Path))), exactly(1), options)
			}
		}
	})
	if all && fractions < 50 {
		t.Errorf("only %d values are neither 0 nor 1", fractions)
	}
}

func TestLTLInEveryState(t *testing.T) {
	seeds(t, 40, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(5), false)
		chain.Initial = random.Perm(len(chain.Rows))
		t.Log(showChain(chain))
		g := newGenerator(random, chain, false)
		options := randomOptions(g, seed)
		c := open(t, product(chain, still), options)
		f := &pctl.LTLProb{Path: g.ltl(3), Given: pick(g, nil, nil, g.ltl(1))}
		values, err := chain.LTL(f)
		if _, got := c.Check(t.Context(), f); errors.Is(err, oracle.ErrImpossible) && (got == nil || !strings.Contains(got.Error(), "probability 0")) {
			t.Errorf("got %v, want an error about the condition", got)
		}
		if err != nil {
			return
		}
		known := &pctl.Quantity{Value: func(state []uint64) (float64, error) { return values[state[0]].Float, nil }}
		for _, around := range []func(pctl.Formula) pctl.Formula{
			func(p pctl.Formula) pctl.Formula { return &pctl.Filter{Op: pctl.FilterSum, Of: p} },
			func(p pctl.Formula) pctl.Formula { return prob(pctl.Next(above(p, 0))) },
			func(p pctl.Formula) pctl.Formula { return prob(pctl.Until(above(p, 0.1234567), g.atoms[1])) },
		} {
			want, err := chain.Check(around(known))
			if err != nil {
				t.Fatal(err)
			}
			wantFinished(t, c, around(f), want, options)
		}
	})
}

func TestLTLUnderAnyBudget(t *testing.T) {
	statuses := map[engine.Status]int{}
	all := seeds(t, 60, func(t *testing.T, seed int, random *rand.Rand) {
		chain := forkedChain(random, false)
		name, b := randomBallast(random, 100+random.Uint64N(2000))
		g := newGenerator(random, chain, true)
		f, want := g.answerableLTL()
		t.Log(name, "times", showChain(chain), showLTL(f.Path), "given", showLTL(f.Given))
		options := randomOptions(g, seed)
		options.Memory = logUniform(random, 8<<10, 2<<20)
		got := check(t, open(t, product(chain, b), options), f)
		wantSound(t, f, got, want, options)
		statuses[got.Status]++
	})
	if all && (statuses[engine.Done] < 5 || statuses[engine.OutOfMemory] < 5) {
		t.Errorf("the statuses are only %v", statuses)
	}
}

// lassoOf returns the chain that has a witness as its only run, and the state of each of its steps.
func lassoOf(w engine.Witness) (*oracle.Chain, []uint64) {
	var rows []string
	var states []uint64
	for i, step := range w.Steps {
		rows, states = append(rows, fmt.Sprint(i+1, ":1")), append(states, uint64(step.State[0].Value))
	}
	last := len(rows) - 1
	rows[last] = fmt.Sprint(min(last+1-w.Loop, last), ":1")
	return chainOf(rows...), states
}

// along returns f with atoms that read the given states.
func along(f pctl.LTL, states []uint64) pctl.LTL {
	switch f := f.(type) {
	case *pctl.Now:
		if atom, ok := f.Of.(*pctl.Atom); ok {
			return now(&pctl.Atom{Holds: func(state []uint64) (bool, error) { return atom.Holds(states[state[0]:][:1]) }})
		}
	case *pctl.Temporal:
		return &pctl.Temporal{Stay: along(f.Stay, states), Goal: along(f.Goal, states), First: f.First, Last: f.Last, Weak: f.Weak}
	case *pctl.Connective:
		moved := pctl.Connect(f.Op)
		for _, arg := range f.Args {
			moved.Args = append(moved.Args, along(arg, states))
		}
		return moved
	}
	return f
}

func holdsOn(t *testing.T, w engine.Witness, f pctl.LTL) bool {
	run, states := lassoOf(w)
	values, err := run.LTL(&pctl.LTLProb{Path: along(f, states)})
	if err != nil {
		t.Fatal(err)
	}
	return values[0].Holds()
}

// randomLasso walks until it returns to a state, and has walked a while.
func randomLasso(random *rand.Rand, chain *oracle.Chain) (w engine.Witness) {
	m, visited := product(chain, still), map[int]int{}
	for s, least := 0, random.IntN(6); ; s = chain.Rows[s][random.IntN(len(chain.Rows[s]))].To {
		w.Steps = append(w.Steps, engine.Step{State: m.Describe([]uint64{uint64(s)})})
		if visited[s] > 0 && len(w.Steps) > least {
			w.Loop = len(w.Steps) - visited[s]
			return w
		}
		if visited[s] == 0 {
			visited[s] = len(w.Steps)
		}
	}
}

// If E holds, its witness is a run that satisfies the formula. If not, no random run does.
func TestExistsHasALasso(t *testing.T) {
	loops, none := 0, 0
	all := seeds(t, 150, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(5), false)
		chain.Initial = []int{0}
		g := newGenerator(random, chain, false)
		f := randomLTL(random, 2+random.IntN(5), func() pctl.Formula { return pick(g, g.atoms...) })
		t.Log(showChain(chain), showLTL(f))
		c := open(t, product(chain, still), randomOptions(g, seed))
		exists := check(t, c, &pctl.LTLExists{Path: f}).Holds
		w, err := c.Witness(t.Context(), &pctl.LTLForAll{Path: negation(f)})
		if err != nil || w.Counterexample != exists || w.Steps == nil || holdsOn(t, w, f) != exists {
			t.Fatalf("E is %v, with %+v, %v", exists, w, err)
		}
		for i, step := range w.Steps[1:] {
			if step.Probability != probabilityOf(chain, int(w.Steps[i].State[0].Value), int(step.State[0].Value)) {
				t.Fatalf("step %d of %+v is no transition", i+1, w)
			}
		}
		if last := len(w.Steps) - 1; w.Steps[last].State[0] != w.Steps[last-w.Loop].State[0] {
			t.Fatalf("the loop of %+v does not close", w)
		}
		loops += min(w.Loop, 1)
		for i := 0; i < 8 && !exists; i++ {
			none++
			if run := randomLasso(random, chain); holdsOn(t, run, f) {
				t.Fatalf("E is false, but %+v satisfies the formula", run)
			}
		}
	})
	if all && (loops < 30 || none < 100) {
		t.Errorf("only %d loops, and %d runs that had to fail", loops, none)
	}
}

func TestLTLClosedForms(t *testing.T) {
	// Each try succeeds with 1/2, and is followed by another otherwise.
	tries := product(chainOf("0:1/2 1:1/2", "1:1"), still)
	spent := func(each float64, op pctl.Op, limit float64) pctl.Formula {
		return chance(&pctl.Temporal{Stay: now(in(0)), Goal: now(in(1)), Last: pctl.Unbounded,
			Rewards: []pctl.RewardBound{{Reward: paying(each, 0), Op: op, Limit: limit}}})
	}
	rare := product(chainOf("1:1e-30 2:3e-30 3:1", "1:1", "2:1", "3:1"), still)
	// A loss of 3 is made up for later.
	swing := product(chainOf("1:1", "2:1/2 3:1/2", "3:1", "3:1"), still)
	unranged := &pctl.Reward{Step: paying(1, 0).Step}
	for name, c := range map[string]struct {
		model *model
		f     pctl.Formula
		want  float64
	}{
		"ten tenths are at most 1":  {tries, spent(0.1, pctl.LessEq, 1), 1 - 0x1p-10},
		"ten tenths are not less":   {tries, spent(0.1, pctl.Less, 1), 1 - 0x1p-9},
		"three tenths are not more": {tries, spent(0.1, pctl.Greater, 0.3), 0x1p-3},
		"three thirds are 1":        {tries, spent(1.0/3, pctl.Equal, 1), 0x1p-3},
		"at least":                  {tries, spent(2, pctl.GreaterEq, 7), 0x1p-3},
		"nothing earned":            {tries, spent(0, pctl.LessEq, 0), 1},
		"negative rewards":          {swing, chance(someday(now(in(3)), pctl.RewardBound{Reward: paying(3, 0, -3, 0), Op: pctl.LessEq, Limit: 1})), 0.5},
		"a reward without a range":  {tries, chance(someday(now(in(1)), pctl.RewardBound{Reward: unranged, Op: pctl.LessEq, Limit: 2})), 0.75},
		"a rare condition":          {rare, &pctl.LTLProb{Path: someday(now(in(1))), Given: someday(now(in(1, 2)))}, 0.25},
		"a far bound":               {tries, chance(both(now(in(0)), after(1, between(0, 1e15, now(in(1)))))), 1},
		"a far bound, slowly":       {product(chainOf("0:999999999/1000000000 1:1e-9", "1:1"), still), chance(negation(after(2, between(0, 1e9, now(in(1)))))), math.Exp((1e9 + 2) * math.Log1p(-1e-9))},
		"a long wait":               {tries, chance(both(now(in(0)), after(1, negation(between(0, 500, now(in(1))))))), 0x1p-501},
		"X takes its step":          {tries, &pctl.LTLExpected{Reward: paying(1), Path: after(1, after(1, now(pctl.Bool(true))))}, 2},
		"a task":                    {tries, &pctl.LTLExpected{Reward: paying(1), Path: someday(both(now(in(1)), after(1, now(in(1)))))}, 3},
		"a task that may fail":      {tries, &pctl.LTLExpected{Reward: paying(1), Path: after(1, now(in(1)))}, math.Inf(1)},
	} {
		t.Run(name, func(t *testing.T) { wantAnswer(t, open(t, c.model, engine.Options{}), c.f, exactly(c.want)) })
	}
}

// climb goes up for ever, but with 1/4 each it falls into one of two traps, 0 and 1.
func climb() *model {
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		if at < 2 {
			emit(at, 1)
			return
		}
		emit(0, 0.25)
		emit(1, 0.25)
		emit(at+1, 0.5)
	}, 2)
}

func TestLTLOnAnInfiniteChain(t *testing.T) {
	c := open(t, climb(), engine.Options{Memory: 16 << 20})
	trapped := where(func(at uint64) bool { return at == 0 })
	wantAnswer(t, c, chance(someday(forever(now(trapped)))), exactly(0.5))
	wantAnswer(t, c, chance(forever(someday(now(above(prob(pctl.Next(trapped)), 0.5))))), exactly(0.5))
	wantAnswer(t, c, &pctl.LTLExists{Path: forever(someday(now(trapped)))}, verdict(true))
	if w, err := c.Witness(t.Context(), prob(pctl.Globally(pctl.Call(pctl.Not, trapped)))); err != nil || w.Loop != 1 || len(w.Steps) != 3 {
		t.Errorf("got %+v, %v", w, err)
	}
}

func TestAnAutomatonThatOutgrowsTheBudgetIsALimit(t *testing.T) {
	// Half of the runs fail at once. The automaton remembers the last 40 tosses of the others.
	m := product(chainOf("1:1/2 3:1/2", "1:1/2 2:1/2", "1:1/2 2:1/2", "3:1"), still)
	f := chance(forever(both(now(in(0, 1, 2)), either(now(in(1)), after(40, now(in(1, 2)))))))
	got := check(t, open(t, m, engine.Options{Memory: 2 << 20}), f)
	if got.Status != engine.OutOfMemory || got.Bounds.Lower != 0 || math.Abs(got.Bounds.Upper-0.5) > 1e-9 || got.Stats.PeakMemory > 2<<20 {
		t.Errorf("got %+v", got)
	}
}

func TestExploredStatesHaveAMemory(t *testing.T) {
	c := open(t, product(chainOf("1:1/2 2:1/2", "0:1", "2:1"), still), engine.Options{})
	var got []string
	_, err := c.Explored(t.Context(), chance(both(someday(now(in(1))), someday(now(in(2))))), func(s engine.ExploredState) error {
		got = append(got, fmt.Sprintf("%d,%d:%.1f", s.State[0].Value, s.State[1].Value, s.Bounds.Upper))
		return nil
	})
	if want := "0,0:0.5 1,0:1.0 2,0:0.0 0,1:1.0 2,2:0.0 1,1:1.0 2,1:1.0"; err != nil || strings.Join(got, " ") != want {
		t.Errorf("got %v, %v\nwant %s", got, err, want)
	}
}

func TestBadLTL(t *testing.T) {
	c, a := open(t, product(chainOf("0:1"), still), engine.Options{}), now(in(0))
	bound := pctl.RewardBound{Reward: paying(1), Op: pctl.LessEq, Limit: 3}
	for want, f := range map[string]pctl.Formula{
		"must be co-safe":        &pctl.LTLExpected{Reward: paying(1), Path: forever(a)},
		"probability 0":          &pctl.LTLProb{Path: a, Given: someday(negation(a))},
		"is nil":                 chance(someday(nil)),
		"a number stands":        chance(now(pctl.Number(1))),
		"cannot combine":         chance(pctl.Connect(pctl.Add, a, a)),
		"are no range":           chance(between(2, 1, a)),
		"is no bound":            chance(someday(a, pctl.RewardBound{Reward: paying(1), Op: pctl.NotEqual})),
		"alternate three deep":   chance(someday(forever(someday(a, bound)))),
		"outside the range":      chance(someday(negation(a), pctl.RewardBound{Reward: &pctl.Reward{Step: paying(-1).Step, Bounded: true}, Op: pctl.Less, Limit: 1})),
		"weak until takes no bo": chance(&pctl.Temporal{Stay: a, Goal: a, Last: 1, Weak: true, Rewards: []pctl.RewardBound{bound}}),
	} {
		if _, err := c.Check(t.Context(), f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
