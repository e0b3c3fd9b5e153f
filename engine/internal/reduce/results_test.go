package reduce_test

import (
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func TestSeveralInitialStatesGiveARange(t *testing.T) {
	const climber = "dtmc\nmodule a\n  x : [0..2];\n  [] x<2 -> 0.5 : (x'=x+1) + 0.5 : (x'=0);\nendmodule\n"
	for _, c := range []struct {
		name, model, property, methods string
		want                           float64
	}{
		{"mirror images", climber + "module b = a [ x=y ] endmodule\ninit x+y=1 endinit", "P=? [ F<=2 x=2 | y=2 ]", "symmetry", 0.4375},
		{"an unread variable", "global u : bool;\n" + climber + "init x=0 endinit", "P=? [ F<=2 x=2 ]", "slice", 0.25},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := newTrial(t, c.model).reduced(c.property)
			if got.Kind != engine.Range || !near(got.Min, c.want) || !near(got.Max, c.want) || methodsOf(got) != c.methods {
				t.Errorf("got %+v, want a range from %v to itself", got, c.want)
			}
		})
	}
}

// lanes picks one of 16 lanes, and counts down in it.
const lanes = `dtmc
module m
  depth : [0..4]; lane : [0..15]; left : [0..200] init 200;
  [] depth<4 -> 0.5 : (depth'=depth+1) & (lane'=mod(2*lane,16)) + 0.5 : (depth'=depth+1) & (lane'=mod(2*lane+1,16));
  [] depth=4 & left>0 -> (left'=left-1);
endmodule
`

func TestClosedCheckerSkipsByTheNewOperands(t *testing.T) {
	r := newTrial(t, lanes)
	for _, c := range []struct {
		property string
		want     float64
	}{
		{"P=? [ F left=0 & lane<4 ]", 0.25},
		{"P=? [ F left=100 & lane<8 ]", 0.5},
	} {
		if got := r.reduced(c.property); !near(got.Value, c.want) || methodsOf(got) != "skip" {
			t.Errorf("%s: got %v with %q, want %v", c.property, got.Value, methodsOf(got), c.want)
		}
		r.on.Close()
	}
}

func TestCountlessInitialStatesEndAtALimit(t *testing.T) {
	r := newTrial(t, "dtmc\nmodule m\n  x : [0..2];\n"+each(50, "", "  u# : bool;\n")+"  [] x=0 -> 0.5 : (x'=1) + 0.5 : (x'=2);\nendmodule\ninit x=0 endinit")
	for want, options := range map[engine.Status]engine.Options{
		engine.TimedOut:    {Timeout: 20 * time.Millisecond},
		engine.OutOfMemory: {Memory: 4 << 20},
	} {
		if want == engine.OutOfMemory && testing.Short() {
			continue
		}
		checker := engine.New(r.model, options)
		got, err := checker.Check(t.Context(), r.formula("P=? [ F x=1 ]"))
		checker.Close()
		if err != nil || got.Status != want || got.Bounds.Lower > 0.5 || got.Bounds.Upper < 0.5 {
			t.Errorf("got %+v, %v; want %s", got, err, want)
		}
	}
}

// A countdown steps from 1,000 to 1, and must not be asked what comes after that.
type countdown struct{ t *testing.T }

func (countdown) Words() int                        { return 1 }
func (countdown) Describe([]uint64) []lang.Variable { return nil }
func (c countdown) NewExpander() lang.Expander      { return c }

func (countdown) Initial(yield func([]uint64) bool) error {
	yield([]uint64{1000})
	return nil
}

func (c countdown) Successors(state []uint64, out *lang.Transitions) error {
	if state[0] <= 1 {
		c.t.Error("the goal was expanded")
	}
	return out.Add([]uint64{state[0] - 1}, 1)
}

func TestSkippingExpandsNoDecidedState(t *testing.T) {
	checker := engine.New(countdown{t}, engine.Options{})
	defer checker.Close()
	goal := &pctl.Atom{Holds: func(state []uint64) (bool, error) { return state[0] == 1, nil }}
	got, err := checker.Check(t.Context(), &pctl.Prob{Path: pctl.Eventually(goal)})
	if err != nil || got.Value != 1 || methodsOf(got) != "skip" {
		t.Errorf("got %+v, %v", got, err)
	}
}
