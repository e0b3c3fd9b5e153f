package jani_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/jani"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

func example(tb testing.TB) string {
	tb.Helper()
	data, err := os.ReadFile("../../examples/courier.jani")
	check(tb, err)
	return string(data)
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text) // a buffer does not fail
	_ = w.Close()
	return packed.String()
}

func TestFilesLoadAsTheyAreSaved(t *testing.T) {
	text, wide := example(t), []byte{}
	for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := []string{`Pmax=? [ F<=deadline delivered ]`, `R{"fuel"}min=? [ F delivered ]`}
	for name, saved := range map[string]string{
		"plain": text, "marked": "\uFEFF" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"),
		"gzipped": gzipped(text), "marked and gzipped": gzipped("\uFEFF" + text), "UTF-16": string(wide),
	} {
		model, err := load(saved, prism.Options{})
		check(t, err)
		var got []string
		for _, p := range model.properties.List {
			got = append(got, p.Text)
		}
		if !slices.Equal(got, want) || !jani.Recognize([]byte(saved[:300])) {
			t.Errorf("%s: got %q, recognised: %v", name, got, jani.Recognize([]byte(saved[:300])))
		}
	}
	if jani.Recognize([]byte("dtmc module m")) {
		t.Error("a PRISM model is taken for JANI")
	}
}

func TestTheTypeCanBeOverridden(t *testing.T) {
	model, err := load(example(t), prism.Options{DTMC: true})
	check(t, err)
	if got := model.properties.List[0].Text; model.Kind() != lang.DTMC || got != "P=? [ F<=deadline delivered ]" {
		t.Errorf("got a %v that asks %s", model.Kind(), got)
	}
}

func TestTheBoolsOfAnAutomatonShareAWord(t *testing.T) {
	model, err := load(expand(`{jani-version: 1, type: dtmc,
		variables: [{name: m, type: int, initial-value: 0}, {name: n, type: {kind: bounded, base: int, lower-bound: 0}, initial-value: 0},
			{name: a, type: bool, initial-value: true}, {name: b, type: bool, initial-value: true}],
		automata: [{name: x, locations: [{name: l}], initial-locations: [l], edges: []}], system: {elements: [{automaton: x}]}}`), prism.Options{})
	check(t, err)
	check(t, model.Initial(func(state []uint64) bool {
		if state[0]&3 != 3 || model.Describe(state)[0].Name != "m" {
			t.Errorf("%v is packed as %x", model.Describe(state), state)
		}
		return false
	}))
}

// spaces never ends.
type spaces struct{}

func (spaces) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte(" "), len(p))), nil }

func TestBrokenFilesAreRefused(t *testing.T) {
	text := example(t)
	for want, file := range map[string]io.Reader{
		"the file is empty":                       strings.NewReader(""),
		"the JSON text ends too early":            strings.NewReader(text[:len(text)/2]),
		"cannot read the file: unexpected EOF":    strings.NewReader(gzipped(text)[:200]),
		"m.jani:1:1: $: this is JSON, but not":    strings.NewReader("[1]"),
		"nested deeper than the limit of 10000":   strings.NewReader(strings.Repeat("[", 1_000_000)),
		"larger than the 16 MiB that the memory ": spaces{},
	} {
		if _, err := jani.Read("m.jani", file, prism.Options{Memory: 64 << 20}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

func TestASweepOfABoundSharesTheModel(t *testing.T) {
	model, err := load(example(t), prism.Options{})
	check(t, err)
	soon, cheap := model.properties.List[0], model.properties.List[1]
	if c, _ := model.properties.OpenConstant("deadline"); c.InModel || !slices.Equal(soon.OpenConstants(), []string{"deadline"}) {
		t.Errorf("got %+v and %v; want a constant of the properties", c, soon.OpenConstants())
	}
	at := func(p *prism.Property, deadline float64) pctl.Formula {
		f, err := model.Formula(p, prism.Values{"deadline": {Type: prism.Int, Number: deadline}})
		check(t, err)
		return f.(*pctl.Optimum).Of
	}
	if a, b := at(soon, 3).(*pctl.Prob).Path, at(soon, 4).(*pctl.Prob).Path; a.Goal != b.Goal || a.Last != 3 || b.Last != 4 {
		t.Errorf("got %+v and %+v; want one goal", a, b)
	}
	if at(cheap, 3).(*pctl.Expected).Reward != at(cheap, 4).(*pctl.Expected).Reward {
		t.Error("one reward was compiled twice")
	}
}
