package population_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// ask checks a property in so little memory that an endless chain stops soon.
func ask(t *testing.T, text, settings, property string) engine.Result {
	t.Helper()
	file := parse(t, text)
	model := start(t, file, settings)
	checker := engine.New(model, engine.Options{Epsilon: 1e-9, Memory: 4 << 20})
	defer checker.Close()
	result, err := checker.Check(t.Context(), formula(t, file, model, property))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func assumes(r engine.Result) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, "assumes a settled mean field") })
}

// In stall, hit tends to 0, but its floats stop short of that.
const stall = `
	action go : 0.1  action hit : 0.1 * (frc(A) - frc(B))
	state S { hit.H }  state H { }  state A { go.B }  state B { go.A }
	system all = < S[1e11], H[1e11], A[5e11], B[3e11] >`

func TestActionThatMayVanishKeepsBoundsApart(t *testing.T) {
	missed := 1.0
	for tick := range 400 {
		missed *= 1 - 0.02*math.Pow(0.8, float64(tick))
	}
	want := 1 - missed
	if r := ask(t, stall, "", "P=? [ F H ]"); r.Status == engine.Done || math.Abs(r.Bounds.Lower-want) > 1e-9 || r.Bounds.Upper < want || assumes(r) {
		t.Errorf("P: got %+v, want bounds from %g up", r, want)
	}
	if r := ask(t, stall, "", "S=? [ H ]"); r.Status != engine.Done || math.Abs(r.Value-want) > 1e-9 || !assumes(r) {
		t.Errorf("S: got %+v, want %g and a warning", r, want)
	}
	if r := ask(t, stall, "time=1e12", "P=? [ F H ]"); r.Status != engine.Done || r.Value != 0 || !assumes(r) {
		t.Errorf("a far start: got %+v, want 0 and a warning", r)
	}
}

func TestSlowDriftIsNotMerged(t *testing.T) {
	const text = `
		action creep : 1e-40  action hit : frc(B) > 0.6 ? 0.5 : 0
		state S { hit.H }  state H { }  state A { creep.B }  state B { }
		system all = < S[1], A[5], B[4] >`
	if r := ask(t, text, "", "P=? [ F H ]"); r.Status == engine.Done || r.Bounds.Upper != 1 {
		t.Errorf("got %+v, want bounds that hold 1", r)
	}
	if r := ask(t, text, "", "E [ F H ]"); r.Status != engine.Done || !assumes(r) {
		t.Errorf("got %+v, want an answer with a warning", r)
	}
}

// logistic follows x' = rate * x * (1 - x) with x = 2 * frc(X), and asks about an onlooker.
const logistic = `
	const rate
	action out : 1 - rate * 2 * frc(X) * 2 * frc(Y)  action in : rate * 2 * frc(X) * 2 * frc(Y)
	action see : frc(X)  action forget : 1 - frc(X)
	state Blind { see.Seen }  state Seen { forget.Blind }  state X { out.Y }  state Y { in.X }
	system all = < Blind[10], X[1], Y[9] >`

func TestBoxesAreProved(t *testing.T) {
	for name, c := range map[string]struct{ text, settings, property string }{
		"a fixed point":  {read(t, "testdata/values/worm.pop"), "", "S=? [ I ]"},
		"a cancellation": {read(t, "../../examples/bikes.pop"), "", "S=? [ Empty ]"},
		"fading":         {read(t, "testdata/values/decay.pop"), "power=0.5", "S=? [ Sick ]"},
		"a wheel":        {read(t, "testdata/values/cycle.pop"), "", "S=? [ Caught ]"},
		"a hidden swap":  {read(t, "testdata/values/swap.pop"), "system=even", "S=? [ A ]"},
		"a balance":      {"action a : 0.3 * frc(B) action b : 0.3 * frc(A) state A { a.B } state B { b.A } system s = < A[6], B[4] >", "", "S=? [ A ]"},
		"a complement of a power": {`action infect : 1 - pow(0.5, frc(I)) * pow(1 - 0.1 * frc(I), 3) action cure : 0.6
			state S { infect.I } state I { cure.R } state R { } system s = < S[9], I[1] >`, "", "S=? [ R ]"},
		"a queue that drains": {`action serve : 0.5 * min(frc(W), frc(Server)) / frc(W)
			state W { serve.Done } state Done { } state Server { } system s = < W[9], Server[1] >`, "", "T=? [ F Done ]"},
		"a cycle of two": {logistic, "rate=3.2", "S=? [ Seen ]"},
	} {
		if r := ask(t, c.text, c.settings, c.property); r.Status != engine.Done || len(r.Warnings) > 0 {
			t.Errorf("%s: got %+v, want an answer without a warning", name, r)
		}
	}
}

func TestChaosStaysEnclosed(t *testing.T) {
	rate, x := number.Shortest(3.9), number.Shortest(0.1)
	for tick := range 301 {
		if tick%20 == 0 {
			r := ask(t, logistic, "rate=3.9,time="+strconv.Itoa(tick), "P=? [ X Seen ]")
			want := x.Float() / 2
			if want < r.Bounds.Lower-1e-16 || want > r.Bounds.Upper+1e-16 || tick <= 60 && r.Status != engine.Done || tick == 300 && r.Status != engine.Imprecise {
				t.Errorf("at tick %d: got %+v, want %v", tick, r, want)
			}
		}
		x = rate.Mul(x).Mul(number.FromFloat(1).Sub(x))
	}
}
