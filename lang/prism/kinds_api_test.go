package prism_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

const toggle = `
const Tmin = 2;
module m
  Smax : [0..3];
  [go] Smax<3 -> (Smax'=Smax+1);
endmodule
rewards "r" [go] true : 3; Smax>0 : 1; endrewards
`

func TestTheTypeIsDeclaredOrOverridden(t *testing.T) {
	for _, c := range []struct {
		keyword string
		options prism.Options
		want    lang.Kind
		untyped bool
	}{
		{"", prism.Options{}, lang.MDP, true},
		{"", prism.Options{MDP: true}, lang.MDP, false},
		{"nondeterministic", prism.Options{}, lang.MDP, false},
		{"stochastic", prism.Options{}, lang.CTMC, false},
		{"ctmc", prism.Options{DTMC: true}, lang.DTMC, false},
		{"dtmc", prism.Options{CTMC: true}, lang.CTMC, false},
	} {
		file, err := prism.Parse(text(c.keyword+toggle), c.options)
		check(t, err)
		model, err := file.Compile(nil)
		check(t, err)
		if lang.KindOf(model) != c.want || file.Kind() != c.want || file.Untyped() != c.untyped {
			t.Errorf("%+v: got a %v, untyped %v", c, lang.KindOf(model), file.Untyped())
		}
	}
	if _, err := prism.Parse(text(toggle), prism.Options{MDP: true, CTMC: true}); err == nil {
		t.Error("two types at once were accepted")
	}
}

func TestOperatorsFollowTheKind(t *testing.T) {
	always, inf := pctl.Eventually(pctl.Bool(true)), math.Inf(1)
	prob, share := &pctl.Prob{Path: always}, &pctl.Share{Of: pctl.Bool(true)}
	for _, c := range []struct {
		kind, property string
		want           pctl.Formula
	}{
		{"dtmc", "Pmax=? [ F true ]", prob},
		{"dtmc", "Smin=? [ true ]", share},
		{"ctmc", "Pmin=? [ F>0 true ]", prob},
		{"mdp", "Pmax=? [ F true ]", &pctl.Optimum{Extreme: pctl.Greatest, Of: prob}},
		{"mdp", "Smin=? [ true ]", &pctl.Optimum{Extreme: pctl.Least, Of: share}},
		{"mdp", "P>0.5 [ F true ]", pctl.Call(pctl.Greater, prob, pctl.Number(0.5))},
		{"mdp", "Pmin<1 [ F Smax<Tmin+2 ]", pctl.Call(pctl.Less, &pctl.Optimum{Extreme: pctl.Least, Of: prob}, pctl.Number(1))},
		{"ctmc", "P=? [ F<Tmin true ]", &pctl.TimedProb{Path: always, To: 2}},
		{"ctmc", "P=? [ F=0.5 true ]", &pctl.TimedProb{Path: always, From: 0.5, To: 0.5}},
		{"ctmc", "P=? [ !(F>=0.5 true) ]", &pctl.TimedProb{Path: always.Not(), From: 0.5, To: inf}},
		{"ctmc", "P=? [ X true ]", &pctl.Prob{Path: pctl.Next(pctl.Bool(true))}},
	} {
		if got := mustLoad(t, text(c.kind+toggle)).formula(t, c.property); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: %s = %#v; want %#v", c.kind, c.property, got, c.want)
		}
	}
}

func TestEarningRatesAreBounded(t *testing.T) {
	model := mustLoad(t, text("ctmc"+strings.Replace(toggle, "->", "-> Smax+2 :", 1)))
	f := model.formula(t, "R=? [ C<=1.5 ]").(*pctl.TimedExpected)
	if f.Horizon != pctl.Cumulative || f.Time != 1.5 || f.Reward.Min != 0 || f.Reward.Max < 13 || f.Reward.Max > 13.001 {
		t.Errorf("got %+v with rewards in [%v, %v]; want [0, 13] up to time 1.5", f, f.Reward.Min, f.Reward.Max)
	}
}

func TestBadRatesNameTheirCommandAndState(t *testing.T) {
	for rate, want := range map[string]string{
		"x-1":                    "text:3:14: a rate must be finite and not negative, but this is -1 in state (x=0)",
		"1/x":                    "text:3:14: a rate must be finite and not negative, but this is +Inf in state (x=0)",
		"x/x":                    "text:3:14: a rate must be finite and not negative, but this is NaN in state (x=0)",
		"x":                      "text:3:1: this command is enabled, but its rates sum to 0 in state (x=0)",
		"1e308 : (x'=1) + 1e308": "text:3:1: with this command, the rates of one state add up to more than a double can hold",
		"1e200":                  "the rates of one state add up to more than a double can hold in state (x=0)",
	} {
		model := mustLoad(t, text("ctmc\nmodule a x : [0..1];\n[go] true -> "+rate+" : true;\nendmodule module b [go] true -> 1e200 : true; endmodule"))
		if err := model.NewRater().Rates([]uint64{0}, room(model, 8)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v; want %s", rate, err, want)
		}
	}
}
