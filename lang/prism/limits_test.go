package prism_test

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

func TestLimits(t *testing.T) {
	const deep = 20_000
	copies := func(n int) string { return lines(n, "module m%[1]d = m0 [b0=b%[1]d] endmodule\n") }
	const coin = "module m0 b0 : bool; [a] true -> 0.5 : (b0'=true) + 0.5 : true; endmodule\n"
	for _, c := range []struct{ name, model, property, want string }{
		{"brackets", guarded(strings.Repeat("(", deep) + "true"), "", "limit of 10000 levels"},
		{"negations", guarded(strings.Repeat("!", deep) + "true"), "", "limit of 10000 levels"},
		{"differences", guarded("y" + strings.Repeat("-y", deep) + "=0"), "", "limit of 10000 levels"},
		{"formulas", "formula f0 = y;" + lines(deep, "formula f%[1]d = 1-f%[2]d;") + guarded("true"), "", "limit of 10000 levels"},
		{"hidings", "dtmc " + coin + "system m0" + strings.Repeat("/{a}", deep) + " endsystem", "", "limit of 10000 levels"},
		{"doubling formulas", "formula f0 = y/2;" + lines(99, "formula f%[1]d = f%[2]d*f%[2]d;") + guarded("true"), "", "limit of 4000000 terms"},
		{"a name", guarded(strings.Repeat("x", 1001)), "", "limit of 1000 characters"},
		{"variables", guarded("true") + lines(100_001, "global g%[1]d : bool;"), "", "limit of 100000 variables"},
		{"width", guarded("true") + lines(9000, "global g%[1]d : int;"), "", "limit of 262144 bits"},
		{"commands", "dtmc module m0 b0 : bool;" + strings.Repeat("[]b0->true;", 2000) + "endmodule\n" + copies(501), "", "limit of 1000000 commands"},
		{"copied text", "dtmc module m0 b0 : bool;" + strings.Repeat(" ", 1<<20) + "endmodule\n" + copies(99), "", "limit of 64 MiB"},
		{"copied formulas", "dtmc formula f = b0" + strings.Repeat("|b0", deep) + "; module m0 b0 : bool; [] f -> true; endmodule\n" + copies(999), "", "limit of 16000000 terms"},
		{"ways to synchronise", "dtmc " + coin + copies(200) + "system m0" + pairs(99) + " || m199 endsystem", "", "each way to synchronise"},
		{"successors", "dtmc " + coin + copies(24), "", "limit of 16777215 successors"},
		{"operators", guarded("true"), strings.Repeat("P>0 [ X ", deep), "limit of 10000 levels"},
		{"references", guarded("true"), lines(deep, `"p%[1]d": "p%[3]d";`), "limit of 10000 levels"},
		{"doubling references", guarded("true"), lines(99, `"p%[1]d": "p%[3]d"+"p%[3]d";`) + `"p99": P=? [ X true ]`, "limit of 100000 operators"},
		{"unclosed lines", guarded("true"), strings.Repeat("P>0 [ X\n", 10*deep), "limit of 10000 levels"},
	} {
		model, err := load(text(c.model), text(c.property), prism.Options{})
		if err == nil && c.property != "" {
			_, err = model.Formula(model.properties.List[0], nil)
		} else if err == nil {
			err = model.NewExpander().Successors([]uint64{0}, room(model, 4))
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %.200v; want %s", c.name, err, c.want)
		}
	}
}

// pairs writes "|| (m1 ||| m2) || (m3 ||| m4)" and so on.
func pairs(n int) (system string) {
	for pair := range slices.Chunk(strings.Fields(lines(2*n+1, "m%[1]d ")), 2) {
		system += " || (" + strings.Join(pair, " ||| ") + ")"
	}
	return system
}

func heapInUse() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestLongModelsWorkAndKeepToTheirMemory(t *testing.T) {
	for _, shape := range shapes() {
		source := text(shape.generate(12_000))
		before := heapInUse()
		model := mustLoad(t, source)
		held := heapInUse() - before
		states := explore(t, model, 2)
		holds, err := model.formula(t, "x=1").(*pctl.Atom).Holds(states[model.Words():])
		if err != nil || !holds {
			t.Errorf("%s: the first step does not reach x=1: %v", shape.name, err)
		}
		if _, err := load(source, nil, prism.Options{Memory: held * 9 / 10}); err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("%s holds %d bytes, but with less than that: %v", shape.name, held, err)
		}
		if _, err := load(source, nil, prism.Options{Memory: 2 * held}); err != nil {
			t.Errorf("%s holds only %d bytes, but: %v", shape.name, held, err)
		}
	}
}
