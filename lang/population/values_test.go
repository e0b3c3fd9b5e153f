package population_test

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/population"
)

func check(t testing.TB, model lang.Model, f pctl.Formula) engine.Result {
	t.Helper()
	checker := engine.New(model, engine.Options{Epsilon: 1e-10, Memory: 256 << 20})
	defer checker.Close()
	result, err := checker.Check(t.Context(), f)
	if err != nil || result.Status != engine.Done {
		t.Fatalf("status %q, error %v", result.Status, err)
	}
	return result
}

// start compiles a file for settings such as "N=3,exact" or "system=a,time=10".
func start(t testing.TB, file *population.File, settings string) *population.Model {
	t.Helper()
	setup, tick := population.Setup{Values: population.Values{}}, 0.0
	for setting := range strings.SplitSeq(settings, ",") {
		name, text, _ := strings.Cut(setting, "=")
		number, _ := strconv.ParseFloat(text, 64)
		switch name {
		case "":
		case "slow":
			if testing.Short() {
				t.Skip("it takes a million ticks")
			}
		case "exact":
			setup.Semantics = population.Exact
		case "system":
			setup.System = text
		case "time":
			tick = number
		default:
			setup.Values[name] = number
		}
	}
	model, err := compileFile(t, file, setup).At(t.Context(), int64(tick))
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// TestValues checks each "// RESULT (settings): value" above a formula.
func TestValues(t *testing.T) {
	paths, _ := filepath.Glob("testdata/values/*.pop")
	if len(paths) == 0 {
		t.Fatal("no test data")
	}
	for _, path := range paths {
		file := parse(t, read(t, path))
		for _, p := range file.Properties() {
			for _, comment := range p.Comments {
				if line, ok := strings.CutPrefix(comment, "RESULT"); ok {
					settings, want, _ := strings.Cut(line, ": ")
					t.Run(filepath.Base(path)+"/"+p.Name+settings, func(t *testing.T) {
						checkProperty(t, start(t, file, strings.Trim(settings, " ()")), p, want)
					})
				}
			}
		}
	}
}

func checkProperty(t *testing.T, model *population.Model, p *population.Property, expected string) {
	f, err := model.Formula(p)
	if err != nil {
		t.Fatal(err)
	}
	result := check(t, model, f)
	if result.Kind == engine.Truth {
		if got := strconv.FormatBool(result.Holds); got != expected {
			t.Errorf("got %s, want %s", got, expected)
		}
		return
	}
	want, err := model.Evaluate(expected)
	if err != nil || !(math.Abs(result.Value-want) <= 1e-9*math.Abs(want)) {
		t.Errorf("got %.15g, want %.15g, %v", result.Value, want, err)
	}
}

func TestAQuantityIsExactOnlyIfItIs(t *testing.T) {
	const model = "action stay : 1; state A { stay.A } system all = < A[4] >;"
	for _, settings := range []string{"", "exact"} {
		if got := ask(t, model, settings, "frc(A)").Bounds; got.Lower != 1 || got.Upper != 1 {
			t.Errorf("%q: 1 is in %v", settings, got)
		}
		if got := ask(t, model, settings, "frc(A) + 1e-20").Bounds; got.Lower > 1 || got.Upper <= 1 {
			t.Errorf("%q: 1 + 1e-20 is in %v", settings, got)
		}
		if got := ask(t, model, settings, "frc(A) - 1e-20").Bounds; got.Lower >= 1 || got.Upper < 1 {
			t.Errorf("%q: 1 - 1e-20 is in %v", settings, got)
		}
	}
}

func TestExamples(t *testing.T) {
	paths, _ := filepath.Glob("../../examples/*.pop")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		file := parse(t, read(t, path))
		for _, settings := range []string{"", "time=20", "N=10,exact"} {
			model := start(t, file, settings)
			for _, p := range file.Properties() {
				f, err := model.Formula(p)
				if err != nil {
					t.Fatal(err)
				}
				if result := check(t, model, f); settings == "" && result.Kind == engine.Number && (result.Value < 0.01 || result.Value > 0.99) {
					t.Errorf("%s: %s is %g, which shows nothing", path, p.Name, result.Value)
				}
			}
		}
	}
}
