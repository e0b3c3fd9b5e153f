package reduce_test

import (
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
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
