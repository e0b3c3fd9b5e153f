package population_test

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/population"
)

const twoStates = "\nstate S { } state I { } system all = < S[3], I[1] >"

// mistakes loads a model, its formulas and its first ticks, and returns every error.
func mistakes(text string, options population.Options) []error {
	file, err := population.Parse(source(text), options)
	if err != nil {
		return []error{err}
	}
	model, err := file.Compile(population.Setup{})
	if err != nil {
		return []error{err}
	}
	var all []error
	for _, p := range file.Properties() {
		if _, err := model.Formula(p); err != nil {
			all = append(all, err)
		}
	}
	if err := model.Trajectory(10, func(int64, []float64) error { return nil }); err != nil {
		all = append(all, err)
	}
	return all
}

func wrongModels(t testing.TB) []string {
	data, err := os.ReadFile("testdata/errors.txt")
	if err != nil {
		t.Fatal(err)
	}
	models := strings.Split(strings.ReplaceAll(string(data), "\r", ""), "---\n")[1:]
	for i, text := range models {
		if !strings.HasPrefix(text, "// BARE") {
			models[i] += twoStates
		}
	}
	return models
}

func TestErrors(t *testing.T) {
	marker := regexp.MustCompile(`// ERROR (\d+): (.*)`)
	for _, text := range wrongModels(t) {
		got := mistakes(text, population.Options{})
		for i, line := range strings.Split(text, "\n") {
			want := marker.FindStringSubmatch(line)
			if want == nil {
				continue
			}
			var err *lang.Error
			if len(got) == 0 || !errors.As(got[0], &err) {
				t.Errorf("%s\ngot %v", line, got)
				continue
			}
			if place := fmt.Sprintf("test.pop:%d:%s", i+1, want[1]); err.Pos.String() != place || !strings.Contains(err.Error(), want[2]) {
				t.Errorf("%s\ngot %v, want it at %s", line, err, place)
			}
			got = got[1:]
		}
		if len(got) > 0 {
			t.Errorf("%s\nunexpected: %v", text, got)
		}
	}
}

func TestErrorsOfTheWholeModel(t *testing.T) {
	file := parse(t, "const size = 3 state S { } system all = < S[size] >")
	compile := func(setup population.Setup) error {
		_, err := file.Compile(setup)
		return err
	}
	exact := compileFile(t, file, population.Setup{Semantics: population.Exact})
	_, constant := file.Constant("Size")
	_, value := file.Constants()[0].Parse("1/0")
	_, semantics := population.ParseSemantics("fluid")
	_, later := exact.At(t.Context(), 1)
	_, negative := exact.At(t.Context(), -1)
	_, evaluate := exact.Evaluate("size size")
	for want, err := range map[string]error{
		"unknown system al; did you mean all?":      compile(population.Setup{System: "al"}),
		"unknown constant S; the constants are":     compile(population.Setup{Values: population.Values{"S": 1}}),
		"too many for the exact semantics":          compile(population.Setup{Values: population.Values{"size": 1e20}, Semantics: population.Exact}),
		"unknown constant Size; did you mean size?": constant,
		"constant size needs a number":              value,
		"it is meanfield or exact":                  semantics,
		"later starting tick needs the mean-field":  later,
		"cannot be negative":                        negative,
		"expected an operator":                      evaluate,
		"trajectory needs the mean-field":           exact.Trajectory(1, nil),
		"the model has no state":                    mistakes("const a = 1", population.Options{})[0],
		"the model has no system":                   mistakes("state S { }", population.Options{})[0],
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// lines formats n lines, each with its number and the next.
func lines(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format+"\n", i, i+1)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	const n = 12_000
	for _, test := range []struct {
		name, text string
		memory     int64
		want       string // "" if it loads
	}{
		{"brackets", "const c = " + strings.Repeat("(", 1e6), 0, "nested deeper"},
		{"negations", "formula f : " + strings.Repeat("!", 1e6) + "S", 0, "nested deeper"},
		{"long sum", "action a : 0" + strings.Repeat(" + frc(S)", 1e5), 0, ""},
		{"constants downwards", "const c0 = 1\n" + lines(n, "const c%[2]d = c%[1]d + 1"), 0, ""},
		{"constants upwards", lines(n, "const c%d = c%d + 1") + "const c12000 = 1", 0, "nested deeper"},
		{"formulas", "formula f0 : S\n" + lines(n, "formula f%[2]d : f%[1]d | I"), 0, "nested deeper"},
		{"formulas upwards", lines(n, "formula f%d : f%d | I") + "formula f12000 : S", 0, "nested deeper"},
		{"long cycle", lines(4000, "formula f%d : f%d | I") + "formula f4000 : f0", 0, "in terms of itself"},
		{"doubling terms", "formula f0 : frc(S)\n" + lines(100, "formula f%[2]d : f%[1]d * f%[1]d"), 0, "limit of 1000000 terms"},
		{"doubling operators", "formula f0 : S\n" + lines(100, "formula f%[2]d : P>0 [ f%[1]d U f%[1]d ]"), 0, "limit of 100000 operators"},
		{"states", lines(n, "state s%d { } // %d"), 0, "limit of 10000 states"},
		{"many declarations", lines(n, "const c%d = %d"), 1 << 20, "-mem"},
		{"many terms", "action a : 0" + lines(n, " + %d * frc(S) * %d"), 8 << 20, "-mem"},
	} {
		got := mistakes(test.text+twoStates, population.Options{Memory: test.memory})
		if (len(got) == 0) != (test.want == "") || len(got) > 0 && !strings.Contains(got[0].Error(), test.want) {
			t.Errorf("%s: got %.200v, want %q", test.name, errors.Join(got...), test.want)
		}
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, n := range []int{1_000, 10_000, 100_000} {
		text := lines(n, "const c%[1]d = %[2]d action a%[1]d : frc(S) / c%[1]d formula f%[1]d : P{>0.5}[ X frc(I) < 1 / c%[1]d ]") + twoStates
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if errs := mistakes(text, population.Options{}); errs != nil {
					b.Fatal(errs[0])
				}
			}
		})
	}
}
