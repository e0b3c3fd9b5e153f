package main

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
)

func TestProfileOpens(t *testing.T) {
	t.Parallel()
	p := flyfast(t, "-profile", "cpu", "philosophers:11").finish(exit.Done)
	file, err := os.Open(filepath.Join(p.Dir, "cpu.pprof"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	if profile, err := io.ReadAll(unpacked); err != nil || !strings.Contains(string(profile), "flyfast/engine") {
		t.Errorf("the profile has no sample in the engine: %v", err)
	}
}

func TestHelpListsEveryFlagOnThreeScreens(t *testing.T) {
	text := flyfast(t, "-h").finish(exit.Done).out.String()
	for _, o := range new(config).options() {
		if !strings.Contains(text, "  -"+o.name+" ") && o.help != "" {
			t.Errorf("-h lacks -%s", o.name)
		}
	}
	if lines := strings.Split(text, "\n"); len(lines) > 96 || slices.ContainsFunc(lines, func(line string) bool { return len(line) > 80 }) {
		t.Errorf("-h is too long or too wide:\n%s", text)
	}
}

func TestFlagTableIsConsistent(t *testing.T) {
	options := new(config).options()
	names, spellings := map[string]bool{}, map[string]bool{}
	for _, o := range options {
		names[o.name] = true
		for _, spelling := range o.spellings() {
			if spellings[spelling] {
				t.Errorf("-%s is declared twice", spelling)
			}
			spellings[spelling] = true
		}
	}
	for _, o := range options {
		for other := range strings.FieldsSeq(o.excludes) {
			if !names[other] {
				t.Errorf("-%s excludes -%s, which is no flag", o.name, other)
			}
		}
	}
	for _, foreign := range foreignFlags {
		for name := range strings.FieldsSeq(foreign.names) {
			if spellings[name] {
				t.Errorf("-%s is a flag, and has advice for one that is missing", name)
			}
		}
	}
}

func TestSuggestions(t *testing.T) {
	for typed, want := range map[string]string{
		"wintess": "witness", "jsno": "json", "JSON": "json", "itmeout": "timeout", "cosnt": "const", "onst": "const", "memory": "mem",
		"exportsates": "exportstates", "verbsoe": "verbose", "epsilom": "epsilon", "V": "v", "x": "", "zz": "", "banana": "",
	} {
		if got := closestFlag(strings.ToLower(typed), new(config).options()); got != want {
			t.Errorf("-%s suggests %q, want %q", typed, got, want)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{
		"8G": 8 << 30, "8gb": 8 << 30, "512M": 512 << 20, "1.5GiB": 3 << 29, "32m": 32 << 20, "1 T": 1 << 40, "65536k": 64 << 20, "33554432": 32 << 20,
		"31M": 0, "512": 0, "G": 0, "-1G": 0, "8X": 0, "NaN": 0, "1e30G": 0, "b": 0,
	} {
		if got, err := parseMemory(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("-mem %s is %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestGuideNamesEveryFlag(t *testing.T) {
	guide, err := os.ReadFile(filepath.Join(root, "docs", "guide.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range new(config).options() {
		if o.help != "" && !strings.Contains(string(guide), "`-"+o.name+"`") && !strings.Contains(string(guide), "`-"+o.name+" ") {
			t.Errorf("the guide lacks -%s", o.name)
		}
	}
}
