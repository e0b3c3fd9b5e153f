package prism

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// wide has a variable that a state holds as it is, in its low bits.
const wide = "dtmc const double ok; module m x : [0..1048575]; y : [0..3]; [] true -> true; endmodule\n"

func compileText(t *testing.T, text, ok string) *subject {
	t.Helper()
	s := &subject{T: t, naive: &naiveModel{generator: &generator{}}}
	file, err := Parse(&lang.Source{Name: "model", Text: text}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	value, err := Constant{Name: "ok", Type: Double}.Parse(ok)
	if err == nil {
		s.Model, err = file.Compile(Values{"ok": value})
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestDecimalsAreDecimals(t *testing.T) {
	for _, c := range []struct {
		ok, text string
		x        uint64
		want     float64
	}{
		{"0.999999999999", "1-ok", 0, 1e-12},
		{"0.99999999999999999", "1-ok", 0, 1e-17},
		{"1/3", "1-3*ok", 0, 0},
		{"0.7", "1-ok-0.3", 0, 0},
		{"0.999999999999", "1-(x=0 ? 0.5 : ok)", 1, 1e-12},
		{"0.1", "0.3-ok*x", 3, 0},
		{"0.999999999999", "1-pow(ok, x)", 1_000_000, 9.999995000006666e-7},
		{"0.5", "pow(ok, x)", 5000, math.SmallestNonzeroFloat64},
		{"0.5", "pow(ok, x) > 0", 5000, 1},
		{"1e-200", "x*ok*ok/ok", 3, 3e-200},
		{"0.29", "floor(ok*x)", 100, 29},
		{"0.07", "ceil(ok*x)", 100, 7},
		{"0.1", "x*ok = 0.3", 3, 1},
		{"2.99999999999999999999", "x <= ok", 3, 0},
		{"10", "floor(log(x, ok))", 1000, 3},
		{"0.5", "pow(x, ok)*pow(x, ok) = x", 2, 1},
	} {
		got, err := evaluate(compileText(t, wide, c.ok).formula(c.text), []uint64{c.x})
		if err != nil || !isAccurate(got, c.want) {
			t.Errorf("%s with ok=%s, x=%d is %v, %v; want %v", c.text, c.ok, c.x, got, err, c.want)
		}
	}
}

func TestRewardItemsCancelExactly(t *testing.T) {
	s := compileText(t, wide+"rewards true : 0.1; true : 0.2; x=0 : -0.3; [] x=1 : -ok; endrewards", "0.299999999999")
	reward := s.formula("R=? [ C ]").(*pctl.Expected).Reward
	for x, want := range []float64{0, 1e-12, 0.3} {
		if got, err := reward.Step([]uint64{uint64(x)}); err != nil || !isAccurate(got, want) {
			t.Errorf("at x=%d: got %v, %v; want %v", x, got, err, want)
		}
	}
}

func TestWideProductsKeepToTheirDeviation(t *testing.T) {
	const modules = 60
	text := "dtmc const double ok;"
	for i := range modules {
		text += fmt.Sprintf("module m%d x%[1]d : bool; [a] true -> ok : true + 1-ok : true; [a] x%[1]d -> true; endmodule\n", i)
	}
	s := compileText(t, text+"module last z : bool; [a] true -> ok : (z'=true) + 1-ok : true; endmodule", "0.7000000000000003")
	out := lang.Transitions{Targets: make([]uint64, 0, 8), Probs: make([]float64, 0, 8)}
	if err := s.NewExpander().Successors([]uint64{0}, &out); err != nil {
		t.Fatal(err)
	}
	want, _ := new(big.Rat).SetString("0.7000000000000003")
	off, _ := want.Sub(want, new(big.Rat).SetFloat64(out.Probs[0])).Float64()
	if stated := s.Deviation().Relative; math.Abs(off) > 0.7*stated || stated < modules*0x1p-53 || stated > 1e-12 {
		t.Errorf("the probability is off by %g, and the model states %g", off, stated)
	}
}

// TestLongListsAgreeWithTheirTerms builds lists that are long enough for an index.
func TestLongListsAgreeWithTheirTerms(t *testing.T) {
	s := compileText(t, wide, "0")
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var texts []string
		var tests []func(x, y int) bool
		for i := range 30 + random.IntN(100) {
			k, c := random.IntN(300), random.IntN(4)
			forms := []struct {
				text string
				test func(x, y int) bool
			}{
				{fmt.Sprintf("x=%d", k), func(x, _ int) bool { return x == k }},
				{fmt.Sprintf("(y=%d & x=%d)", c, k), func(x, y int) bool { return x == k && y == c }},
				{fmt.Sprintf("(x>=%d & x<%d & y!=%d)", k, k+5, c), func(x, y int) bool { return x >= k && x < k+5 && y != c }},
				{fmt.Sprintf("x+y=%d", k), func(x, y int) bool { return x+y == k }},
				{fmt.Sprintf("x<%d", i), func(x, _ int) bool { return x < i }},
			}
			form := forms[(int(seed)+random.IntN(1+int(seed)%3))%len(forms)]
			texts, tests = append(texts, form.text), append(tests, form.test)
		}
		var chain, sum string
		for i, text := range texts {
			chain += fmt.Sprintf("%s ? %d : ", text, i+1)
			sum += fmt.Sprintf("(%s ? 0.1 : 0) + ", text)
		}
		formulas := []pctl.Formula{
			s.formula(strings.Join(texts, "|")), s.formula("!(" + strings.Join(texts, ") & !(") + ")"),
			s.formula(chain + "0"), s.formula(sum + "0"), s.formula(strings.ReplaceAll(sum, "0.1", "1") + "0"),
		}
		for x := range 310 {
			y, first, count := random.IntN(4), 0.0, 0.0
			for i := len(tests) - 1; i >= 0; i-- {
				if tests[i](x, y) {
					first, count = float64(i+1), count+1
				}
			}
			for i, want := range []float64{bit(count > 0), bit(count == 0), first, count / 10, count} {
				if got, err := evaluate(formulas[i], []uint64{uint64(x | y<<20)}); err != nil || !isAccurate(got, want) {
					t.Fatalf("seed %d: list %d at x=%d, y=%d is %v, %v; want %v", seed, i, x, y, got, err, want)
				}
			}
		}
	}
}

func TestLongListKeepsItsFailures(t *testing.T) {
	terms := make([]string, 100)
	for i := range terms {
		terms[i] = fmt.Sprintf("x=%d", i)
	}
	terms[50] = "(mod(1, y)=0 & x=50)"
	f := compileText(t, wide, "0").formula(strings.Join(terms, "|"))
	for x, wantError := range map[uint64]bool{49: false, 50: true, 51: true, 500: true} {
		if _, err := evaluate(f, []uint64{x}); (err != nil) != wantError {
			t.Errorf("at x=%d: got %v, want an error: %v", x, err, wantError)
		}
	}
}

func TestSearchForInitialStatesStops(t *testing.T) {
	s := compileText(t, wide+"init mod(x*1031, 1000003)=1000002 & mod(x, 7)=y endinit", "0")
	var stop atomic.Bool
	stop.Store(true)
	if err := s.SearchInitial(&stop, func([]uint64) bool { return true }); !errors.Is(err, lang.ErrStopped) {
		t.Errorf("got %v, want it to stop", err)
	}
}

func TestAQuantityLooksExactOnlyIfItIs(t *testing.T) {
	s := compileText(t, wide, "1e-20")
	for text, exact := range map[string]bool{"0.5+ok*x": false, "0.5-ok*x": false, "x/2": true, "x*0.1*5": true} {
		got, err := evaluate(s.formula(text), []uint64{1})
		if err != nil || (got == 0.5) != exact || math.Abs(got-0.5) > 1e-15 {
			t.Errorf("%s = %v, %v", text, got, err)
		}
	}
}
