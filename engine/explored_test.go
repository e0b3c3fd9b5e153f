package engine_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func explored(t *testing.T, c *engine.Checker, f pctl.Formula) (states []engine.ExploredState, status engine.Status) {
	t.Helper()
	status, err := c.Explored(t.Context(), f, func(s engine.ExploredState) error {
		states = append(states, s)
		return nil
	})
	if err != nil {
		t.Fatalf("%s: %v", show(f), err)
	}
	return states, status
}

func TestExploredStatesAgreeWithOracle(t *testing.T) {
	statuses := map[engine.Status]int{}
	all := seeds(t, 120, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 2+random.IntN(8), seed%5 == 0)
		t.Log(showChain(chain))
		g := newGenerator(random, chain, false)
		options := engine.Options{Workers: workerCounts[seed%3]}
		if seed%2 == 0 {
			options.Memory = logUniform(random, 1<<10, 32<<10)
		}
		c := open(t, product(chain, still), options)
		for range 10 {
			g.truths, g.numbers, g.paths = nil, nil, nil
			f := g.operator(1 + random.IntN(2))
			want, err := chain.Values(f)
			if err != nil {
				continue
			}
			states, status := explored(t, c, f)
			if statuses[status]++; status == engine.Done && len(states) < len(chain.Initial) {
				t.Fatalf("%s: only %d states", show(f), len(states))
			}
			seen := map[int]bool{}
			for i, state := range states {
				s, b := int(state.State[0].Value), state.Bounds
				wrong := state.ID != i || seen[s] || !math.IsNaN(want[s].Float) && !encloses(b, want[s])
				if seen[s] = true; status == engine.Done {
					wrong = wrong || state.Initial != slices.Contains(chain.Initial, s) ||
						state.Initial && b.Upper-b.Lower > 1e-6*math.Abs(want[s].Float)+want[s].Noise ||
						len(state.Edges) > 0 && len(state.Edges) != len(chain.Rows[s])
					for _, edge := range state.Edges {
						wrong = wrong || edge.Probability != probabilityOf(chain, s, int(states[edge.To].State[0].Value))
					}
				}
				if wrong {
					t.Fatalf("%s (%s): got %+v, want the value %g", show(f), status, state, want[s].Float)
				}
			}
		}
	})
	if all && (statuses[engine.Done] < 100 || statuses[engine.OutOfMemory] < 100) {
		t.Errorf("the statuses are %v", statuses)
	}
}

func TestExploredGivesEveryStateItsValue(t *testing.T) {
	const side = 64
	var first []engine.ExploredState
	for _, workers := range workerCounts {
		c := open(t, cylinder(side, 1), engine.Options{Workers: workers})
		states, _ := explored(t, c, above(prob(pctl.Eventually(where(func(at uint64) bool { return at%(side+1) == side }))), 0))
		if len(states) != side*(side+1) {
			t.Fatalf("%d states", len(states))
		}
		if first == nil {
			first = states
		}
		for i, s := range states {
			if want := float64(s.State[0].Value%(side+1)) / side; !encloses(s.Bounds, exactly(want).Min) || s.Bounds.Upper-s.Bounds.Lower > 1e-6*want ||
				s.State[0] != first[i].State[0] {
				t.Fatalf("with %d workers: got %+v, want %v with the value %g", workers, s, first[i].State, want)
			}
		}
	}
}

func TestExploredListsWhatFitted(t *testing.T) {
	slow(t)
	m, f := endlessTree()
	for memory := int64(256 << 10); memory < 4<<20; memory += memory / 2 {
		for _, f := range []pctl.Formula{f, prob(f.(*pctl.Prob).Path.Within(0, 100))} {
			states, status := explored(t, open(t, m, engine.Options{Memory: memory}), f)
			if status != engine.OutOfMemory || int64(len(states)) < memory/1000 || !encloses(states[0].Bounds, exactly(0.5).Min) {
				t.Errorf("%s with %d bytes: %s after %d states", show(f), memory, status, len(states))
			}
		}
	}
}

func TestExploredStopsAtTheVisitorsError(t *testing.T) {
	c, visits := open(t, product(fork, still), engine.Options{}), 0
	visit := func(engine.ExploredState) error {
		visits++
		return errModel
	}
	if _, err := c.Explored(t.Context(), prob(pctl.Eventually(in(3))), visit); !errors.Is(err, errModel) || visits != 1 {
		t.Errorf("got %v after %d visits", err, visits)
	}
	_, err := c.Explored(t.Context(), in(3), visit)
	wantError(t, err, "explores no states")
}

func TestPrintListsStatesInOrder(t *testing.T) {
	var lines []string
	c := open(t, product(chainOf("3:1/2 2:1/2", "1:1", "2:1", "1:1"), still), engine.Options{Print: func(state []lang.Variable, r engine.Result) {
		lines = append(lines, fmt.Sprintf("%s %g %v", lang.Format(state), r.Value, r.Holds))
	}})
	reach := prob(pctl.Eventually(in(1)))
	for _, test := range []struct {
		filter pctl.Filter
		want   []string
	}{
		{pctl.Filter{Op: pctl.FilterPrint, Of: reach}, []string{"(s=0) 0.5 false", "(s=1) 1 false", "(s=3) 1 false"}},
		{pctl.Filter{Op: pctl.FilterPrintAll, Of: reach, States: in(2, 3)}, []string{"(s=2) 0 false", "(s=3) 1 false"}},
		{pctl.Filter{Op: pctl.FilterPrint, Of: above(reach, 0.75)}, []string{"(s=1) 0 true", "(s=3) 0 true"}},
	} {
		lines = nil
		if check(t, c, &test.filter); !slices.Equal(lines, test.want) {
			t.Errorf("%s: got %q, want %q", show(&test.filter), lines, test.want)
		}
	}
}

func TestExploredListsEverythingAfterTheTimeIsUp(t *testing.T) {
	m, f := endlessTree()
	c := open(t, m, engine.Options{Workers: 1})
	var running engine.Running
	const expansions = 5000
	left := expansions
	m.onStart = func() { running = c.Running() }
	m.onExpand = func() {
		if left--; left == 0 {
			running.Expire()
		}
	}
	if states, status := explored(t, c, f); status != engine.Interrupted || len(states) < expansions {
		t.Errorf("%s after %d states, want at least the %d that were expanded", status, len(states), expansions)
	}
}
