package prism

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
)

// crowd has enough small modules for the sampler to guess among them. They have
// from none to two commands enabled, and a large module and a handshake compete.
const crowd = `dtmc
module a
  x1 : [0..3];
  [] x1<2 -> 0.25 : (x1'=x1+1) + 0.75 : true;
  [] x1=1 & x2=0 -> (x1'=3);
  [go] x1=2 -> 0.5 : (x1'=3) + 0.5 : (x1'=0);
endmodule
module b = a [ x1=x2, x2=x3 ] endmodule
module c = a [ x1=x3, x2=x4, go=on ] endmodule
module d = a [ x1=x4, x2=x1, go=on ] endmodule
module large
  y : [0..100000];
  [] y<3 -> (y+1)/5 : (y'=y+1) + 1-(y+1)/5 : true;
endmodule
`

func TestSamplerAgreesWithExpander(t *testing.T) {
	texts := slices.Repeat([]string{crowd}, 10)
	for seed := range *seeds / 4 {
		texts = append(texts, newNaiveModel(seed).text())
	}
	if testing.Short() {
		texts = texts[8:24]
	}
	random, compared := rand.NewPCG(1, 2), 0
	for _, text := range texts {
		for _, kind := range []string{"dtmc", "ctmc"} {
			file, err := Parse(&lang.Source{Name: "random", Text: strings.Replace(text, "dtmc", kind, 1)}, Options{})
			if err != nil {
				t.Fatal(err)
			}
			model, err := file.Compile(nil)
			if err != nil {
				t.Fatal(err)
			}
			n, err := compareSampler(model, random, text == crowd)
			if compared += n; err != nil {
				t.Fatalf("%s: %v\n%s", kind, err, text)
			}
		}
	}
	if compared < 2*len(texts) {
		t.Errorf("only %d states were compared", compared)
	}
}

// compareSampler checks the draws in the states of one path, and counts those states.
func compareSampler(m *Model, random *rand.PCG, long bool) (states int, err error) {
	const draws = 600
	var state []uint64
	_ = m.Initial(func(initial []uint64) bool { state = slices.Clone(initial); return false })
	sampler, rater, next := m.NewSampler(), m.NewRater(), slices.Clone(state)
	out := lang.Transitions{Targets: make([]uint64, 0, len(state)<<10), Probs: make([]float64, 0, 1<<10)}
	for ; states < 3 || long && states < 40; states++ {
		out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
		if rater.Rates(state, &out) != nil {
			break
		}
		index := func(target []uint64) int {
			for i := range out.Probs {
				if slices.Equal(target, out.Targets[i*len(state):][:len(state)]) {
					return i
				}
			}
			return -1
		}
		want, got, total := make([]float64, len(out.Probs)), make([]float64, len(out.Probs)), 0.0
		for i, p := range out.Probs {
			want[index(out.Targets[i*len(state):][:len(state)])] += p
			total += p
		}
		absorbing := len(want) == 1 && index(state) == 0
		for range draws {
			exit, err := sampler.Sample(state, next, random)
			wrongRate := m.Kind() == lang.CTMC && math.Abs(exit.Rate-total) > 1e-12*total
			if err != nil || index(next) < 0 || exit.Absorbing != absorbing || wrongRate {
				return states, fmt.Errorf("%v -> %v: %+v, %w; want rate %g, absorbing %v", m.Describe(state), m.Describe(next), exit, err, total, absorbing)
			}
			got[index(next)]++
		}
		for i := range want {
			if mean := draws * want[i] / total; math.Abs(got[i]-mean) > 5*math.Sqrt(mean)+3 {
				return states, fmt.Errorf("%v: successor %d was drawn %g times, want about %g", m.Describe(state), i, got[i], mean)
			}
		}
		if absorbing {
			return states + 1, nil
		}
		copy(state, next)
	}
	return states, nil
}

// A seed gives one path on any worker only if what a sampler remembers changes no draw.
func TestDrawsDoNotDependOnEarlierOnes(t *testing.T) {
	const text = `dtmc
module walk
  x : [0..100000] init 1;
  turn : [0..3];
  [] turn=0 -> 1/(x+2) : (turn'=1) + 1-1/(x+2) : (x'=mod(7*x, 50021)) & (turn'=1);
  [] turn=1 -> 0.3 : true + 0.7 : (turn'=2);
  [] turn=2 -> (turn'=3);
  [] turn=3 -> 0.5 : (turn'=0) & (x'=mod(x, 5)) + 0.25 : (turn'=0) & (x'=x+1) + 0.25 : (turn'=1);
endmodule
`
	file, err := Parse(&lang.Source{Name: "walk", Text: text}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	model, err := file.Compile(nil)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.NewPCG(1, 2)
	if _, err := compareSampler(model, random, true); err != nil {
		t.Fatal(err)
	}
	var state []uint64
	_ = model.Initial(func(initial []uint64) bool { state = slices.Clone(initial); return false })
	used, got, want := model.NewSampler(), slices.Clone(state), slices.Clone(state)
	for range 400 {
		twin := *random
		_, err := used.Sample(state, got, random)
		_, _ = model.NewSampler().Sample(state, want, &twin)
		if err != nil || !slices.Equal(got, want) || twin != *random {
			t.Fatalf("from %v a used sampler draws %v, and a new one %v: %v", model.Describe(state), model.Describe(got), model.Describe(want), err)
		}
		copy(state, got)
	}
}
