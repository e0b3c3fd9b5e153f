package explicit

import (
	"context"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// parsePRISM reads a model in the PRISM language, as the given kind.
func parsePRISM(t *testing.T, text string, kind lang.Kind) *prism.File {
	t.Helper()
	options := prism.Options{DTMC: kind == lang.DTMC, MDP: kind == lang.MDP, CTMC: kind == lang.CTMC}
	return must(prism.Parse(&lang.Source{Name: "model", Text: text}, options))(t)
}

func ferry(t *testing.T, kind lang.Kind) *prism.Model {
	return must(parsePRISM(t, string(must(os.ReadFile("testdata/ferry.prism"))(t)), kind).Compile(nil))(t)
}

// read takes pairs of a file's extension and its content.
func read(options Options, pairs ...string) (*Model, error) {
	var files []File
	content := map[string]string{}
	for pair := range slices.Chunk(pairs, 2) {
		files, content["m."+pair[0]] = append(files, File{Path: "m." + pair[0], Format: Format(pair[0])}), pair[1]
	}
	open := func(f File) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content[f.Path])), nil }
	return Read(context.Background(), files, open, options)
}

func written(t *testing.T, m *Model, format Format) string {
	t.Helper()
	var b strings.Builder
	must(m.Write(t.Context(), &b, File{Format: format}))(t)
	return b.String()
}

// check asks a model properties, in the names of a file.
func check(t *testing.T, model lang.Model, file *prism.File, properties string) (results []engine.Bounds) {
	t.Helper()
	compiled := must(file.Compile(nil))(t)
	if model == nil {
		model = compiled
	}
	checker := engine.New(model, engine.Options{Workers: 1, Memory: 1 << 28, Epsilon: 1e-9})
	defer checker.Close()
	for _, p := range must(file.ParseProperties(&lang.Source{Name: "properties", Text: properties}))(t).List {
		results = append(results, must(checker.Check(t.Context(), must(compiled.Formula(p, nil))(t)))(t).Bounds)
	}
	return results
}

func checkExplicit(t *testing.T, m *Model, properties string) []engine.Bounds {
	t.Helper()
	return check(t, m, must(m.Scope("m", prism.Options{}))(t), properties)
}

// agree wants the bounds within a relative tolerance of the values.
func agree(t *testing.T, what string, got []engine.Bounds, tolerance float64, want ...float64) {
	t.Helper()
	near := func(b engine.Bounds, x float64) bool {
		return b.Lower == x && b.Upper == x || max(math.Abs(b.Lower-x), math.Abs(b.Upper-x)) <= tolerance*math.Abs(x) && !math.IsInf(x, 0)
	}
	if !slices.EqualFunc(got, want, near) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
