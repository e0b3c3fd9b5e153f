//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var flyfastProgram string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "bench-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	flyfastProgram = filepath.Join(dir, "flyfast")
	if output, err := exec.Command("go", "build", "-o", flyfastProgram, flyfastPackage).CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, output))
	}
	m.Run()
}

func bench(t *testing.T, status int, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	if got := run(t.Context(), append([]string{"-small", "-runs", "1", "-bin", flyfastProgram}, args...), &out, &out); got != status {
		t.Fatalf("bench %q: exit status %d, want %d\n%s", args, got, status, &out)
	}
	return out.String()
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func load(t *testing.T, path string) []*record {
	t.Helper()
	records, err := readRecords(path)
	if err != nil {
		t.Fatal(err)
	}
	return records
}

// standIn puts a shell script on PATH, and returns the file in which it notes its arguments.
func standIn(t *testing.T, name, script string) string {
	dir := t.TempDir()
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	const prelude = `#!/bin/sh
case "$1" in -*version) echo "Version: 1.2.3"; exit;; esac
echo "$*" >>"$0.calls"
`
	return write(t, dir, name, prelude+script) + ".calls"
}

func TestEverySuiteAndItsRedrawing(t *testing.T) {
	dir := t.TempDir()
	saved, svg, png := filepath.Join(dir, "run.jsonl"), filepath.Join(dir, "a.svg"), filepath.Join(dir, "a.png")
	yardstick := write(t, dir, "limit", `#!/bin/sh
awk "BEGIN { print \"[\" 1/$1 \", \" 1/$1 \"] 1 states 1 transitions\" }"`)
	measured := bench(t, 0, "-peers", "none", "-yardstick", yardstick, "-save", saved, "-plot", svg)
	contains(t, measured, "| philosophers-3 | 3 | 0.0833321 |", "| alone-21 | 1 |", "|  | expand |", "| first-5 to first-7 | 243 → 2,187 |",
		"worm-exact-3: time against the yardstick's on first-5", "nand-5-1: needs nand/nand.prism in the folder of `-models`")
	contains(t, read(t, svg), "<svg", "FlyFast -j 16")

	// The plant is a ring, and 3^6 states make 130 necklaces, of which 26 have the middle sum.
	states := map[string]int64{"first-5": 243, "first-7": 2187, "square-5": 9*9 + 3*9, "plant-longrun-2": 130, "plant-reward-2": (130 + 26) / 2}
	for _, r := range load(t, saved) {
		if want, ok := states[r.Case]; ok && r.Table == "peers" {
			if got := r.Series[0].last().States; got != want {
				t.Errorf("%s has %d states, want %d", r.Case, got, want)
			}
			delete(states, r.Case)
		}
	}
	if len(states) > 0 {
		t.Errorf("not measured: %v", states)
	}

	tables := func(output string) string {
		tables, _, _ := strings.Cut(strings.Replace(output, "building empty\n", "", 1), "### Skipped")
		return tables
	}
	if redrawn := bench(t, 0, "-load", saved, "-plot", png); tables(redrawn) != tables(measured) {
		t.Errorf("measured:\n%s\nredrawn:\n%s", measured, redrawn)
	}
	if !strings.HasPrefix(read(t, png), "\x89PNG") {
		t.Error("the plot is no PNG")
	}
}

func TestSlowerEnginesAreCutOff(t *testing.T) {
	calls := standIn(t, "prism", `case "$*" in *" -m "*) echo "Result: 1.0 (exact floating point)";; *) sleep 600;; esac`)
	saved := filepath.Join(t.TempDir(), "run.jsonl")
	output := bench(t, 0, "-suite", "peers", "-case", "herman-3", "-peers", "prism", "-runs", "3", "-save", saved)
	contains(t, output, "PRISM 1.2.3.", ", `-m` |", "Storm was left out.")
	contains(t, read(t, calls), `herman3.pm -pf P=? [ F<=50 "stable" ] -m -javamaxmem 12g -cuddmaxmem 12g`)
	r := load(t, saved)[0]
	best := r.find("PRISM", "-m")
	if len(best.Samples) != 3 {
		t.Errorf("the fastest engine ran %d times, want 3", len(best.Samples))
	}
	for _, engine := range []string{"-s", "-ex"} {
		if x := r.find("PRISM", engine); len(x.Samples) != 1 || !x.last().Cut || x.last().Seconds > best.Samples[0].Seconds*1.001 {
			t.Errorf("%s: got %+v, want one run, cut after %g s", engine, x.Samples, best.Samples[0].Seconds)
		}
	}
}

func TestStormIsTimedWithoutItsStartUp(t *testing.T) {
	standIn(t, "python3", `case "$4" in sound) s=70;; *) s=50;; esac; echo "Result: 0.25 in $s s after 1 bytes"`)
	contains(t, bench(t, 0, "-suite", "peers", "-case", "square", "-peers", "storm", "-quick"), "| 50.0 s | ", "| 70.0 s | ")
}

func TestSimulationAndAnotherBuild(t *testing.T) {
	standIn(t, "prism", `echo "Sampling complete: 10 iterations in 2.0 seconds"; echo "Result: 0.2"`)
	contains(t, bench(t, 0, "-suite", "sim,base", "-case", "first-5", "-peers", "prism", "-base", flyfastProgram),
		"first-5: paths a second against PRISM's", "| 5 |", "first-5: time against the base's")
}

func TestPeerAtTheLimit(t *testing.T) {
	standIn(t, "prism", "sleep 600")
	contains(t, bench(t, 0, "-suite", "peers", "-case", "square", "-peers", "prism", "-limit", "50ms"), "| no answer in 50.0 ms | over ")
}

func TestPeerThatGivesUp(t *testing.T) {
	standIn(t, "prism", `echo "Error: no convergence."`)
	contains(t, bench(t, 0, "-suite", "peers", "-case", "square", "-peers", "prism"), "| gave up after ", "`-ex`: exit status 0: Error: no convergence.")
}

func TestDisagreementFlagsTheRow(t *testing.T) {
	calls := standIn(t, "python3", `echo "Result: 0.3 in 1 s after 1 bytes"`)
	contains(t, bench(t, 1, "-suite", "peers", "-case", "square", "-peers", "storm"),
		"| square-5 **FLAGGED** |", "Storm default gives 0.3, but FlyFast 0.2")
	contains(t, read(t, calls), "square.pm sound N=5 P=? [ F x=0 ]")
}

func TestAbsentPeersAreNamed(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	contains(t, bench(t, 0, "-suite", "peers", "-case", "square"), "`prism` is not on PATH", "cannot import stormpy")
}

func TestRunsAreNotMixedSilently(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "run.jsonl")
	args := []string{"-peers", "none", "-suite", "paper", "-resume", saved, "-case"}
	if output := bench(t, 0, append(args, "herman-3")...); strings.Contains(output, "(run") {
		t.Errorf("a single run is marked:\n%s", output)
	}
	wrapper := write(t, t.TempDir(), "other", "#!/bin/sh\nexec '"+flyfastProgram+"' \"$@\"")
	contains(t, bench(t, 0, append(args, "herman-[35]", "-bin", wrapper)...),
		"several runs", "different builds", "| herman-3 (run 1) |", "| herman-5 (run 2) |")
	if lines := strings.Count(read(t, saved), "\n"); lines != 2 {
		t.Errorf("%d rows were measured, want 2", lines)
	}
}

func TestFolder(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "coin.pm", "dtmc module m x:[0..2]; [] x=0 -> 0.25:(x'=1) + 0.75:(x'=2); [] x>0 -> true; endmodule")
	write(t, dir, "coin.props", "\"heads\": P=? [ F x=1 ];\nP=? [ F x=2 ];\n")
	args := []string{"-suite", "folder", "-models", dir, "-peers", "none"}
	contains(t, bench(t, 0, args...), "| coin-heads | 0.25 |", "| coin-2 | 0.75 |")

	write(t, dir, "cases.jsonl", `{"id": "right", "model": "coin.pm", "props": "coin.props", "prop": "heads", "expect": 0.25}
{"id": "wrong", "model": "coin.pm", "property": "P=? [ F x=2 ]", "expect": 0.5}
{"id": "broken", "model": "coin.pm", "property": "P=? [ F y=2 ]"}`)
	contains(t, bench(t, 1, args...), "| right | 0.25 |", "| wrong **FLAGGED** |", "but the right value is 0.5", "| broken **FLAGGED** |")
}

func TestBadInput(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct {
		status int
		args   []string
		want   string
	}{
		{2, []string{"-suite", "speed"}, `no "speed"`},
		{2, []string{"-case", "("}, "-case:"},
		{2, []string{"-plot", "a.gif"}, ".svg or .png"},
		{2, []string{"-suite", "folder"}, "needs -models"},
		{2, []string{"-load", "a", "-save", "b"}, "only one of"},
		{1, []string{"-case", "nothing"}, "no case"},
		{1, []string{"-load", write(t, dir, "empty.jsonl", "\n{}\n")}, "empty.jsonl:2: not a row"},
	} {
		contains(t, bench(t, c.status, slices.Concat([]string{"-peers", "none"}, c.args)...), c.want)
	}
}
