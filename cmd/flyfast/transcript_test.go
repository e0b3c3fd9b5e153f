//go:build unix

package main

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the output in transcripts that do not match")

// TestTranscripts replays Markdown files, each in a folder of its own that
// holds the examples and testdata/models.
//
// A code block that opens with "```prism file=NAME" is saved under that name. In
// a "```console" block, a line that starts with "$ " goes to sh, and what
// follows is its output, with "[exit status N]" at the end unless N is 0. Times
// and spacing are ignored, and fractions may differ in their sixth digit. "..."
// stands for any text, and alone on a line for any lines.
func TestTranscripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.md")
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(string(text), "```console") {
			paths = append(paths, page)
		}
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			replay(t, path)
		})
	}
}

var (
	codeBlock = regexp.MustCompile("(?ms)^```(console|\\w+ file=(\\S+))\n(.*?)^```$")
	command   = regexp.MustCompile(`(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?:[^$\n].*)?\n)*)`)
)

func replay(t *testing.T, path string) {
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	folder, commands := workspace(t), 0
	rewritten := codeBlock.ReplaceAllStringFunc(string(page), func(block string) string {
		if parts := codeBlock.FindStringSubmatch(block); parts[2] != "" {
			if err := os.WriteFile(filepath.Join(folder, parts[2]), []byte(parts[3]), 0o644); err != nil {
				t.Fatal(err)
			}
			return block
		}
		return command.ReplaceAllStringFunc(block, func(exchange string) string {
			commands++
			parts := command.FindStringSubmatch(exchange)
			got := shell(t, folder, parts[1])
			if matches(tokens(parts[2]), tokens(got)) {
				return exchange
			}
			if !*update {
				t.Errorf("$ %s\ngot:\n%swant:\n%s", parts[1], got, parts[2])
			}
			return "$ " + parts[1] + "\n" + got
		})
	})
	if commands == 0 {
		t.Error("no commands")
	}
	if *update {
		if err := os.WriteFile(path, []byte(rewritten), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

var progressLine = regexp.MustCompile(`(?m)^(\d+m)?\d+s  .*\n`)

// shell returns both streams of a command, without progress lines.
func shell(t *testing.T, folder, line string) string {
	p := newProcess(t, folder, "sh", "-c", line)
	p.Env, p.Stderr = append(os.Environ(), "LC_ALL=C", "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH")), p.Stdout
	if err := p.Run(); err != nil {
		fmt.Fprintf(&p.out, "[%v]\n", err)
	}
	return progressLine.ReplaceAllString(p.out.String(), "")
}

var (
	duration = regexp.MustCompile(`\b\d+(\.\d+)? m?s\b|"seconds":[\d.e-]+`)
	token    = regexp.MustCompile(`(?m)^\.\.\.\n|\.\.\.|\n|\d+(\.\d+)?(e[-+]?\d+)?|\S`)
)

func tokens(text string) []string {
	return token.FindAllString(duration.ReplaceAllString(text, "TIME"), -1)
}

func matches(want, got []string) bool {
	for ; len(want) > 0 && !strings.HasPrefix(want[0], "..."); want, got = want[1:], got[1:] {
		if len(got) == 0 || !sameToken(want[0], got[0]) {
			return false
		}
	}
	if len(want) == 0 {
		return len(got) == 0
	}
	wholeLines := want[0] == "...\n"
	for skip := 0; skip <= len(got); skip++ {
		afterLine := skip > 0 && strings.HasSuffix(got[skip-1], "\n")
		if afterLine && !wholeLines {
			break
		}
		if (!wholeLines || skip == 0 || afterLine) && matches(want[1:], got[skip:]) {
			return true
		}
	}
	return false
}

func sameToken(want, got string) bool {
	a, errA := strconv.ParseFloat(want, 64)
	b, errB := strconv.ParseFloat(got, 64)
	return want == got || errA == nil && errB == nil && strings.Contains(want+got, ".") && math.Abs(a-b) <= 1e-5*a
}

func TestMatching(t *testing.T) {
	for _, c := range []struct {
		want, got string
		match     bool
	}{
		{"a 0.5 in 3 ms\n", "a   0.5000001 in 1.2 s\n", true},
		{"a 0.5\n", "a 0.501\n", false},
		{"1000000\n", "1000001\n", false},
		{"a ... d\n", "a b c d\n", true},
		{"a ... d\n", "a b\nc d\n", false},
		{"a\n...\nd\n", "a\nb\nc\nd\n", true},
		{"a\n...\nd\n", "a\nc d\n", false},
		{"a\n", "a\n[exit status 1]\n", false},
		{"a\n...\n", "a\nb\n[exit status 1]\n", true},
	} {
		if matches(tokens(c.want), tokens(c.got)) != c.match {
			t.Errorf("%q against %q: want %v", c.got, c.want, c.match)
		}
	}
}

// TestExamples runs the commands at the top of each example, with -test.
func TestExamples(t *testing.T) {
	folder := workspace(t)
	models, _ := filepath.Glob(filepath.Join(root, "examples", "*.pm"))
	for _, path := range models {
		text, err := os.ReadFile(path)
		lines := regexp.MustCompile(`(?m)^// +(flyfast .*)`).FindAllSubmatch(text, -1)
		if len(lines) == 0 {
			t.Errorf("%s shows no command: %v", path, err)
		}
		for _, line := range lines {
			if output := shell(t, folder, string(line[1])+" -test"); !regexp.MustCompile(`tests: [1-9]\d* passed, 0 failed, \d+ skipped\n$`).MatchString(output) {
				t.Errorf("%s\n%s", line[1], output)
			}
		}
	}
}
