package explicit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/lang"
)

// randomModel has parallel branches, deadlocks, negative values and rewards, and several initial states.
func randomModel(random *rand.Rand, size int) string {
	var b strings.Builder
	fmt.Fprintf(&b, "dtmc module m x : [-3..%d]; b : bool; wide : [0..2000000000]; wider : [-2000000000..2000000000];\n", size)
	update := func() string {
		return fmt.Sprintf("(x'=mod(%d*x+%d, %d)-3) & (b'=%s)", 1+random.IntN(3), 9+random.IntN(size), size+4, []string{"b", "!b", "x>2"}[random.IntN(3)])
	}
	for _, action := range []string{"a", "c", "", "a"} {
		fmt.Fprintf(&b, "[%s] mod(x+3, 7)>%d -> 0.3 : %s + 0.6 : %s + 0.1 : (wide'=2000000000-wide) & (wider'=-wide);\n", action, random.IntN(3), update(), update())
	}
	fmt.Fprintf(&b, `endmodule init x>=1 & x<=2 & !b & wide=0 & wider=0 endinit label "goal" = b & x<%d;
		rewards "mixed" [a] b : 1.5; [c] x>0 : x; x<0 : 0.25; endrewards rewards [] true : -2; endrewards`, random.IntN(size))
	return b.String()
}

func TestFilesKeepEveryValue(t *testing.T) {
	seeds := 12
	if testing.Short() {
		seeds = 3
	}
	for seed := range seeds {
		kind := []lang.Kind{lang.DTMC, lang.MDP, lang.CTMC}[seed%3]
		file := parsePRISM(t, randomModel(rand.New(rand.NewPCG(uint64(seed), 1)), 5+seed*seed*4), kind)
		properties := `filter(max, P=? [ F "goal" ], "init"); filter(sum, P=? [ x<4 U<=3 "deadlock" | wider<0 ]); filter(count, b);
			filter(sum, R=? [ C<=4 ], "init"); filter(min, R{2}=? [ C<=2 ]); filter(max, R{"mixed"}=? [ I=2 ], "init")`
		if kind == lang.MDP {
			properties = strings.ReplaceAll(properties, "=?", "max=?")
		}
		var want []float64
		for _, b := range check(t, nil, file, properties) {
			want = append(want, b.Lower)
		}
		model := must(file.Compile(nil))(t)
		built, counts, err := Build(t.Context(), model, Options{})
		alone, _, failure := Build(t.Context(), model, Options{Workers: 1})
		if err := cmp.Or(err, failure); err != nil {
			t.Fatal(err)
		}
		agree(t, fmt.Sprint("seed ", seed), checkExplicit(t, built, properties), 1e-8, want...)
		for _, format := range []Format{Combined, UMB} {
			content := written(t, built, format)
			if content != written(t, alone, format) {
				t.Errorf("seed %d: the .%s file depends on the workers", seed, format)
			}
			back := must(read(Options{}, string(format), content))(t)
			agree(t, fmt.Sprint("seed ", seed, format), checkExplicit(t, back, properties), 1e-8, want...)
			if again := must(Count(t.Context(), back, Options{}))(t); again != counts {
				t.Errorf("seed %d: %+v became %+v in .%s", seed, counts, again, format)
			}
			back.Close()
		}
		built.Close()
		alone.Close()
	}
}

// plain hides all but the methods that the contract asks for.
type plain struct{ lang.Model }

type plainProcess struct{ lang.DecisionProcess }

func TestBuildNeedsOnlyTheContract(t *testing.T) {
	for kind, model := range map[lang.Kind]lang.Model{lang.DTMC: plain{ferry(t, lang.DTMC)}, lang.MDP: plainProcess{ferry(t, lang.MDP)}} {
		built, _, err := Build(t.Context(), model, Options{})
		if err != nil {
			t.Fatal(err)
		}
		agree(t, kind.String(), checkExplicit(t, built, `Pmin=? [ F x=2 & high ]`), 2e-5, ferryValues[kind][0])
		built.Close()
	}
}

func TestLimits(t *testing.T) {
	endless := must(parsePRISM(t, "module m n : int; [] true -> 0.5 : (n'=n+1) + 0.5 : (n'=n-1); endmodule", lang.DTMC).Compile(nil))(t)
	if counts, err := Count(t.Context(), endless, Options{Memory: 1 << 20}); !errors.Is(err, ErrMemory) || counts.States < 1000 {
		t.Errorf("got %+v, %v", counts, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, counts, err := Build(ctx, endless, Options{Progress: func(c Counts) {
		if c.States > 100 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || counts.States < 100 || counts.States > 200 {
		t.Errorf("got %+v, %v", counts, err)
	}
}

// Every budget gives the same model or ErrMemory, wherever it runs out.
func TestEveryBudget(t *testing.T) {
	model, want, outcomes := ferry(t, lang.MDP), "", map[bool]int{}
	for memory := int64(1 << 20); memory > 100; memory -= memory / 8 {
		built, _, err := Build(t.Context(), model, Options{Memory: memory, Workers: 1})
		outcomes[err == nil]++
		if err == nil {
			want = cmp.Or(want, written(t, built, Combined))
			err = sameAs(built, want)
		}
		back, failure := read(Options{Memory: memory}, "pexp", want)
		if failure == nil {
			failure = sameAs(back, want)
		}
		for _, err := range []error{err, failure} {
			if err != nil && !errors.Is(err, ErrMemory) {
				t.Errorf("with %d bytes: %v", memory, err)
			}
		}
	}
	if outcomes[true] == 0 || outcomes[false] == 0 {
		t.Errorf("the budgets are all too large or too small: %v", outcomes)
	}
}

func sameAs(m *Model, want string) error {
	defer m.Close()
	var got strings.Builder
	if _, err := m.Write(context.Background(), &got, File{Format: Combined}); err != nil || got.String() == want {
		return err
	}
	return errors.New("the model differs:\n" + got.String())
}

func TestSearchForInitialStatesStops(t *testing.T) {
	const text = "module m x : [0..2000000000]; y : [0..2000000000]; endmodule init mod(x, 1000003)*2 = mod(y, 1000003)*2 + 1 endinit"
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, err := Count(ctx, must(parsePRISM(t, text, lang.DTMC).Compile(nil))(t), Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
