package main

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

// A peer is another model checker.
type peer struct {
	name string
	// version is a command that fails unless the peer is installed, and absent says so.
	version []string
	absent  string
	// engines are in the order in which they usually win.
	engines []string
	// showsAll gives each engine its full time and a column, not only the fastest.
	showsAll bool
	command  func(o *options, q question, model, engine string) []string
	result   *regexp.Regexp
}

var prism = peer{
	name: "PRISM", version: []string{"prism", "-version"}, absent: "`prism` is not on PATH",
	engines: []string{"-s", "-ex", "-m"},
	command: func(o *options, q question, model, engine string) []string {
		return slices.Concat([]string{"prism", model}, q.arguments(),
			[]string{engine, "-javamaxmem", o.peerMemory, "-cuddmaxmem", o.peerMemory})
	},
	result: regexp.MustCompile(`(?m)^Result[^:\n]*: (\[.*?\]|\S+)`),
}

//go:embed storm.py
var stormScript string

var storm = peer{
	name: "Storm", version: []string{"python3", "-c", "import stormpy.info; print(stormpy.info.storm_version())"},
	absent:  "`python3` cannot import stormpy",
	engines: []string{"default", "sound"}, showsAll: true,
	command: func(_ *options, q question, model, engine string) []string {
		return []string{"python3", "-c", stormScript, model, engine, q.constants, q.property, q.propertyFile, q.propertyName}
	},
	result: regexp.MustCompile(`(?m)^Result: (\[.*?\]|\S+) in (\S+) s after (\d+) bytes$`),
}

var knownPeers = []peer{prism, storm}

// enginesFor puts the likely winner first, so that the others are cut off early.
func (p peer) enginesFor(q question) []string {
	i := slices.Index(p.engines, q.likelyEngine)
	if i < 0 {
		return p.engines
	}
	return slices.Concat(p.engines[i:i+1], p.engines[:i], p.engines[i+1:])
}

var errorLine = regexp.MustCompile(`(?im)^.*(error|exception).*$`)

// read goes by the output, since PRISM's exit status is 0 after some errors.
func (p peer) read(r process.Result) (answer, error) {
	m := p.result.FindStringSubmatch(r.Stdout)
	if m == nil || errorLine.MatchString(m[1]) {
		return answer{}, fmt.Errorf("exit status %d: %s", r.Status, strings.TrimSpace(errorLine.FindString(r.Stdout+r.Stderr)))
	}
	a := answer{Value: m[1]}
	if len(m) == 2 {
		return a, nil
	}
	_, err := fmt.Sscan(m[2]+" "+m[3], &a.OwnSeconds, &a.IdleBytes)
	return a, err
}
