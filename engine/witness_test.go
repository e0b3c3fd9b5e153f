package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A runJudge says of finite runs of a small chain whether they settle a path formula.
type runJudge struct {
	chain      *oracle.Chain
	path       pctl.Path
	stay, goal []oracle.Value
}

func (j runJudge) settles(state, step int) (settled, holds bool) {
	switch p := j.path; {
	case step >= p.First && j.goal[state].Holds():
		return true, !p.Negated
	case !j.stay[state].Holds():
		return true, p.Negated
	default:
		return step == p.Last, p.Weak != p.Negated
	}
}

// likeliest tries the runs of every length that can be best.
func (j runJudge) likeliest() (best float64) {
	now := make([]float64, len(j.chain.Rows))
	for _, s := range j.chain.Initial {
		now[s] = 1
	}
	for step := 0; step <= max(j.path.First, j.path.Last)+len(now); step++ {
		next := make([]float64, len(now))
		for s, p := range now {
			if settled, holds := j.settles(s, step); settled && holds {
				best = max(best, p)
			} else if !settled {
				for _, edge := range j.chain.Rows[s] {
					next[edge.To] = max(next[edge.To], p*probabilityOf(j.chain, s, edge.To))
				}
			}
		}
		now = next
	}
	return best
}

func probabilityOf(c *oracle.Chain, from, to int) (p float64) {
	for _, edge := range c.Rows[from] {
		if edge.To == to {
			p, _ = edge.P.Float64()
		}
	}
	return p
}

// replay says what is wrong with a witness's steps, or returns "".
func (j runJudge) replay(w engine.Witness) string {
	steps, before := w.Steps, -1
	if w.Loop > 0 && steps[len(steps)-1].State[0] != steps[len(steps)-1-w.Loop].State[0] {
		return "its loop does not close"
	}
	for w.Loop > 0 && len(steps) <= len(w.Steps)+j.path.First {
		steps = append(steps, steps[len(steps)-w.Loop:]...)
	}
	for i, step := range steps {
		s := int(step.State[0].Value)
		switch settled, holds := j.settles(s, i); {
		case i == 0 && !slices.Contains(j.chain.Initial, s):
			return "it does not start in an initial state"
		case i > 0 && (step.Probability != probabilityOf(j.chain, before, s) || step.Action != fmt.Sprint(before, ">", s)):
			return "a step is no transition"
		case settled != (i == len(steps)-1 && w.Loop == 0) || settled && !holds:
			return "it does not end where the formula is shown"
		}
		before = s
	}
	return ""
}

type namingModel struct{ *model }

func (namingModel) Action(from, to []uint64) string { return fmt.Sprint(from[0], ">", to[0]) }

func TestWitnessIsTheLikeliestRun(t *testing.T) {
	outcomes := map[string]int{}
	all := seeds(t, 120, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(8), seed%5 == 0)
		t.Log(showChain(chain))
		g := newGenerator(random, chain, false)
		options := randomOptions(g, seed)
		if seed%3 == 0 {
			options.Memory = logUniform(random, 4<<10, 64<<10)
		}
		c := open(t, namingModel{product(chain, still)}, options)
		for range 10 {
			g.truths, g.numbers, g.paths = nil, nil, nil
			j := runJudge{chain: chain, path: g.path(1 + random.IntN(2))}
			exists, err := chain.Values(&pctl.Exists{Path: j.path})
			if err != nil {
				continue
			}
			j.stay, _ = chain.Values(j.path.Stay)
			j.goal, _ = chain.Values(j.path.Goal)
			f := pick[pctl.Formula](g, prob(j.path), above(prob(j.path), 0.5), &pctl.Exists{Path: j.path})
			got, err := c.Witness(t.Context(), f)
			if err == nil && got.Status == engine.OutOfMemory && options.Memory > 0 && got.Steps == nil {
				outcomes["cut"]++
				continue
			}
			best, reason := j.likeliest(), ""
			loops := best == 0 && slices.ContainsFunc(chain.Initial, func(s int) bool { return exists[s].Holds() })
			if best == 0 && !loops {
				reason = "no path"
			}
			outcomes[fmt.Sprint(reason, loops)]++
			if what := j.replay(got); err != nil || what != "" || got.Status != engine.Done || loops != (got.Loop > 0) ||
				!loops && math.Abs(got.Probability-best) > 1e-12*best || !strings.HasPrefix(got.Reason, reason) || (got.Steps == nil) != (reason != "") {
				t.Fatalf("%s: %s\n got %+v, %v\nwant probability %g %s", show(f), what, got, err, best, reason)
			}
		}
	})
	if all && len(outcomes) < 4 {
		t.Errorf("the outcomes are only %v", outcomes)
	}
}

func TestWitnessNeedsAPathAndRoom(t *testing.T) {
	c := open(t, fairWalk(), engine.Options{Memory: 1 << 20})
	if got, err := c.Witness(t.Context(), &pctl.Share{Of: is(0)}); err != nil || !strings.Contains(got.Reason, "no path formula") {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := c.Witness(t.Context(), prob(pctl.Eventually(is(1<<40)))); err != nil || got.Status != engine.OutOfMemory || got.Reason != "" {
		t.Errorf("got %+v, %v", got, err)
	}
	// The probability underflows, but the search must still find the way.
	if got, err := c.Witness(t.Context(), prob(pctl.Eventually(is(1500)))); err != nil || len(got.Steps) != 1500 {
		t.Errorf("got %d steps, %v", len(got.Steps), err)
	}
}

func TestAClaimAboutEveryRunGetsACounterexample(t *testing.T) {
	c := open(t, product(chainOf("1:1/4 2:3/4", "1:1", "2:1"), still), engine.Options{})
	avoids := pctl.Globally(pctl.Call(pctl.Not, in(1)))
	for _, f := range []pctl.Formula{&pctl.ForAll{Path: avoids}, pctl.Call(pctl.GreaterEq, prob(avoids), pctl.Number(1))} {
		got, err := c.Witness(t.Context(), f)
		if err != nil || !got.Counterexample || len(got.Steps) != 2 || got.Probability != 0.25 {
			t.Errorf("%s: got %+v, %v, want the step to state 1", show(f), got, err)
		}
	}
	got, err := c.Witness(t.Context(), &pctl.ForAll{Path: pctl.Eventually(in(1, 2))})
	if err != nil || got.Counterexample || got.Probability != 0.75 {
		t.Errorf("got %+v, %v, want the likeliest run that satisfies the formula", got, err)
	}
}
