package reduce_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/internal/builtin"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

// crew is n workers who start, and then finish or fail. extra goes into each, and rest at the end.
func crew(n int, extra, rest string) string {
	return "dtmc\nformula busy = " + each(n, "+", "(w#=1 ? 1 : 0)") + ";\nformula failed = " + each(n, "+", "(w#=3 ? 1 : 0)") + ";\n" + each(n, "", `module m#
  w# : [0..3];
  [] w#=0 -> (w#'=1)`+extra+`;
  [] w#=1 -> 0.01*busy : (w#'=3) + 1-0.01*busy : (w#'=2);
endmodule
`) + rest
}

// walk goes between 0 and 4, and does one more thing on its way up.
func walk(declaration, update, rest string) string {
	return "dtmc\nmodule m\n  x : [0..4] init 2;\n  " + declaration + ";\n  [] x>0 & x<4 -> 0.5 : (x'=x-1) + 0.5 : (x'=x+1) & (" + update + ");\nendmodule\n" + rest
}

func builtinModel(t *testing.T, name string) string {
	t.Helper()
	source, _, err := builtin.Generate(name)
	if err != nil {
		t.Fatal(err)
	}
	return source.Text
}

// tree branches ten times, and then counts down in each of its leaves.
const tree = `dtmc
module m
  depth : [0..10]; path : [0..1023]; left : [0..50] init 50;
  [] depth<10 -> 0.5 : (depth'=depth+1) & (path'=mod(2*path,1024)) + 0.5 : (depth'=depth+1) & (path'=mod(2*path+1,1024));
  [] depth=10 & left>0 -> (left'=left-1);
endmodule
rewards
  left>0 : path/3;
endrewards
`

// handover keeps its datum only from the step that writes it to the one that reads it.
const handover = `dtmc
module m
  at : [0..3]; datum : [0..2]; total : [0..5];
  [] at=0 -> 0.5 : (at'=1) & (datum'=1) + 0.5 : (at'=1) & (datum'=2);
  [] at=1 -> (at'=2) & (total'=min(total+datum,5));
  [] at=2 -> 0.9 : (at'=0) + 0.1 : (at'=3);
endmodule
`

func TestMethodsAndTheirNearMisses(t *testing.T) {
	const safe, top, leaf = "P=? [ G failed=0 ]", "P=? [ F x=4 ]", "P=? [ F left=0 & mod(path,3)=0 ]"
	four, herman := crew(4, "", ""), builtinModel(t, "herman:11")
	for _, c := range []struct {
		name, model, property, methods string
		// states is the most that may be stored, or 0 to leave that open.
		states int64
	}{
		{"workers", four, safe, "symmetry", 15},
		{"one differs in a constant", strings.Replace(four, "0.01*busy : (w1'=3) + 1-0.01", "0.02*busy : (w1'=3) + 1-0.02", 1), safe, "symmetry", 30},
		{"two differ beyond a float", strings.Replace(crew(2, "", ""), "0.01*busy : (w1'=3) + 1-0.01", "0.01000000000000000001*busy : (w1'=3) + 1-0.01000000000000000001", 1), safe, "", 0},
		{"two differ in a range", strings.Replace(crew(2, "", ""), "w1 : [0..3]", "w1 : [0..4]", 1), safe, "", 0},
		{"one starts ahead", strings.Replace(four, "w3 : [0..3]", "w3 : [0..3] init 1", 1), safe, "symmetry", 15},
		{"a label names one of two", crew(2, "", `label "first" = w1=3;`), `P=? [ F "first" ]`, "", 0},
		{"a label names one of four", crew(4, "", `label "first" = w1=3;`), `P=? [ busy<3 U "first" ]`, "symmetry", 60},
		{"a reward names one", crew(2, "", "rewards w2=1 : 1; endrewards"), "R=? [ C ]", "", 0},
		{"each signs an unread log", "global last : [0..4];\n" + crew(4, " & (last'=#)", ""), safe, "slice symmetry", 15},
		{"each signs a log that is read", "global last : [0..2];\n" + crew(2, " & (last'=#)", ""), "P=? [ F last=1 & failed=1 ]", "", 0},
		{"a filter counts", four, "filter(count, busy=2)", "", 0},
		{"a filter takes the first", four, "filter(first, w1+w2+w3+w4, busy=1)", "", 0},
		{"a filter takes an extreme", four, "filter(min, P=? [ G failed=0 ], failed=0)", "symmetry", 50},
		{"a bound on a reward", crew(4, "", "rewards [] true : busy; endrewards"), "P=? [ F^{rew<=5} failed=1 ]", "symmetry", 0},
		{"a ring", herman, `P=? [ F<=5 "stable" ]`, "symmetry", 188},
		{"a ring with a named process", herman, `P=? [ "first_active" U "stable" ]`, "factor", 0},
		{"the same with a step bound", herman, `P=? [ "first_active" U<=5 "stable" ]`, "", 0},
		{"philosophers", builtinModel(t, "philosophers:4"), `P=? [ F<=9 "eats" | "other_eats" ]`, "symmetry", 0},
		{"a named philosopher", builtinModel(t, "philosophers:4"), `P=? [ !"other_eats" U "eats" ]`, "", 0},

		{"an unread counter", walk("c : [0..9]", "c'=min(c+1,9)", ""), top, "slice", 4},
		{"an unread counter beside T", walk("c : [0..9]", "c'=min(c+1,9)", ""), "T=? [ F x=0 | x=4 ]", "slice", 3},
		{"an unread counter that wraps", walk("c : [0..9]", "c'=c<9 ? c+1 : 0", ""), top, "slice", 4},
		{"a counter that only a reward reads", walk("c : [0..9]", "c'=min(c+1,9)", "rewards true : c; endrewards"), "R=? [ F x=0 | x=4 ]", "", 0},
		{"a counter that only a label reads", walk("c : [0..9]", "c'=min(c+1,9)", ""), "P=? [ F c=3 ]", "", 0},
		{"a dead datum", handover, "P=? [ F total=4 ]", "slice", 23},
		{"a datum that the formula reads", handover, "P=? [ F at=3 & datum=2 & total=4 ]", "", 0},
		{"a formula that knows the initial state", walk("c : [0..9]", "c'=min(c+1,9)", ""), `P=? [ X F "init" ]`, "", 0},

		{"long chains", tree, leaf, "skip", 4000},
		{"long chains that earn", tree, "R=? [ F left=0 ]", "skip", 4000},
		{"long chains under a step bound", tree, "P=? [ F<=59 left=0 & path>5 ]", "", 0},
		{"long chains in the long run", tree, "S=? [ left=0 & path>5 ]", "", 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, err := newTrial(t, c.model).compare(c.property)
			if err != nil || methodsOf(result) != c.methods || c.states > 0 && result.Stats.States > c.states {
				t.Errorf("got %q, %d states, %v; want %q and at most %d", methodsOf(result), result.Stats.States, err, c.methods, c.states)
			}
		})
	}
}

func TestErrorsShowTheModelsOwnStates(t *testing.T) {
	for _, c := range []struct{ name, model, property, want string }{
		{"an unread update leaves its range", walk("c : [0..3]", "c'=c+1", ""), "P=? [ F x=4 ]", "sets c to 4"},
		{"an unread update copies too much", walk("c : [0..2]", "c'=x", ""), "P=? [ F x=4 ]", "x=3, c=2"},
		{"an unread update has no value", walk("c : [0..3] init 3", "c'=mod(c-1,c)", ""), "P=? [ F x=4 ]", "c=0"},
		{"a reward deep in a chain", strings.Replace(tree, "path/3", "1/((left-7)*(left-7)+path)", 1), "R=? [ F left=0 ]", "path=0, left=7"},
		{"a state deep in a chain", strings.Replace(tree, "(left'=left-1)", "(left'=left=7 & path=77 ? 51 : left-1)", 1), "P=? [ F left=0 ]", "path=77, left=7"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := newTrial(t, c.model).compare(c.property)
			if text := strings.NewReplacer(", ", " ", ",", " "); err == nil || !strings.Contains(text.Replace(err.Error()), text.Replace(c.want)) {
				t.Errorf("got %v, want an error with %q", err, c.want)
			}
		})
	}
}

func TestModelsThatOnlyFitOnceReduced(t *testing.T) {
	for _, c := range []struct {
		name, model, property string
		want                  float64
		states                int64
	}{
		{"an endless tally", walk("c : int", "c'=c+1", "rewards true : 1; endrewards"), "R=? [ F x=0 | x=4 ]", 4, 3},
		{"24 workers", crew(24, "", ""), "P=? [ G failed=0 ]", 0.19121478317447269, 325},
		{"a ring of 15", builtinModel(t, "herman:15"), `filter(max, R=? [ F "stable" ])`, 100.0 / 3, 20_000},
	} {
		t.Run(c.name, func(t *testing.T) {
			if result := newTrial(t, c.model).reduced(c.property); !near(result.Value, c.want) || result.Stats.States > c.states {
				t.Errorf("got %v in %d states, want %v in at most %d", result.Value, result.Stats.States, c.want, c.states)
			}
		})
	}
}

func TestOnlyLargeQuestionsAboutLargeModelsAreReduced(t *testing.T) {
	r := newTrial(t, crew(70, "", ""))
	if small := r.reduced("P=? [ X busy=1 ]"); methodsOf(small) != "" || small.Value != 1 {
		t.Errorf("one step gives %v with %q", small.Value, methodsOf(small))
	}
	if large := r.reduced("P=? [ G failed=0 ]"); methodsOf(large) != "symmetry" || large.Stats.States > 71*72/2 {
		t.Errorf("all steps take %d states with %q", large.Stats.States, methodsOf(large))
	}
}

func TestPropertiesShareAReducedModel(t *testing.T) {
	r := newTrial(t, crew(6, "", ""))
	r.reduced("S=? [ failed=0 ]")
	r.reduced("P=? [ F w1=3 ]")
	for k := range 3 {
		if again := r.reduced(fmt.Sprintf("P=? [ F<=%d failed=%d ]", 10+k, 1+k)); again.Stats.Generated != 0 || methodsOf(again) != "symmetry" {
			t.Errorf("point %d generated %d states with %q", k, again.Stats.Generated, methodsOf(again))
		}
	}
}

func TestExportsShowTheModelsOwnStates(t *testing.T) {
	r, count := newTrial(t, crew(3, "", "")), 0
	r.reduced("S=? [ failed=0 ]")
	_, err := r.on.Explored(t.Context(), r.formula("S=? [ failed=0 ]"), func(engine.ExploredState) error { count++; return nil })
	if err != nil || count != 4*4*4 {
		t.Errorf("got %d states, %v", count, err)
	}
}

// frozen embeds a model, and never moves.
type frozen struct{ *prism.Model }

func (f frozen) NewExpander() lang.Expander                             { return f }
func (f frozen) Successors(state []uint64, out *lang.Transitions) error { return out.Add(state, 1) }

func TestGoCodeIsNotSecondGuessed(t *testing.T) {
	r := newTrial(t, walk("c : [0..9]", "c'=min(c+1,9)", ""))
	counted := &pctl.Atom{Holds: func(state []uint64) (bool, error) { return r.model.Describe(state)[1].Value == 2, nil }}
	result, err := r.on.Check(t.Context(), &pctl.Prob{Path: pctl.Eventually(counted)})
	if err != nil || !near(result.Value, 0.625) {
		t.Errorf("an atom in Go gives %v, %v", result.Value, err)
	}
	checker := engine.New(frozen{r.model}, engine.Options{})
	defer checker.Close()
	if result, err = checker.Check(t.Context(), r.formula("P=? [ F x=4 ]")); err != nil || result.Value != 0 {
		t.Errorf("a model that never moves gives %v, %v", result.Value, err)
	}
}

func TestRewardsOfChoicesAreSkippedOnceMemoryIsShort(t *testing.T) {
	text := strings.NewReplacer("dtmc", "mdp", "endmodule", "[rest] depth<10 -> (depth'=depth+1) & (path'=mod(2*path,1024));\nendmodule", "endrewards", "[rest] true : 7;\nendrewards")
	r := newTrial(t, text.Replace(tree))
	r.on = engine.New(r.model, engine.Options{Memory: 2 << 20, Workers: 1, Epsilon: 1e-8})
	defer r.on.Close()
	for _, property := range []string{"Rmax=? [ F left=0 ]", "Rmin=? [ C ]"} {
		if result, err := r.compare(property); err != nil || methodsOf(result) != "skip" {
			t.Errorf("%s: got %q, %v", property, methodsOf(result), err)
		}
	}
}
