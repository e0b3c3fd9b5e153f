package explicit

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
)

const (
	cleanTra  = "# Transitions (DTMC)\n3 4\n0 1 0.25 go\n0 2 0.75\n1 0 0.5\n1 2 0.5\n"
	cleanSta  = "# States\n(n,up)\n0:(-1,true)\n1:(5,false)\n2:(7,true)\n"
	cleanLab  = "# Labels\n0=\"init\" 1=\"end\"\n1: 0\n2: 1\n"
	cleanSrew = "# Reward structure \"r\"\n# State rewards\n3 1\n1 2.5\n"
	cleanTrew = "# Reward structure \"r\"\n# Transition rewards\n3 1\n0 2 4\n"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	wide := func(text string) string { return strings.Join(strings.Split(text, ""), "\x00") + "\x00" }
	want := ""
	for _, c := range []struct {
		name string
		save func(string) string
	}{
		{"clean", replace()},
		{"CRLF", replace("\n", "\r\n")},
		{"CR", replace("\n", "\r")},
		{"blank lines and spaces", replace("\n", " \n\n  ", ",", " , ", ":", " : ")},
		{"tabs", replace(" ", "\t")},
		{"commas", replace(" ", ",", "\n", ",,\n")},
		{"semicolons", replace(" ", ";")},
		{"typeset", replace(" ", "\u00a0", `"init"`, "“init”", "-", "−")},
		{"comments", replace("0.5\n", "0.5 # half\n// more\n", "2: 1", "# the end\n2: 1")},
		{"other numbers", replace("0.25", "1/4", "0.75", "7.5E-1", "1 0 0.5", "1.0 0.000e+00 +.5", "true", "TRUE")},
		{"other order", replace("0 1 0.25 go\n", "1 2 0.5\n", "1 2 0.5\n", "0 1 0.25 go\n", "0:(-1,true)", "2:(7,true)", "2:(7,true)", "0:(-1,true)")},
		{"few headings", replace("# Transitions (DTMC)\n", "", "# States\n", "", "# Labels\n", "", "# Reward structure \"r\"\n# Transition rewards\n", "")},
		{"byte order mark", func(text string) string { return "\ufeff" + strings.TrimSpace(text) }},
		{"UTF-16", func(text string) string { return "\xff\xfe" + wide(text) }},
		{"UTF-16 without a mark", wide},
		{"gzip", func(text string) string {
			var b strings.Builder
			w := gzip.NewWriter(&b)
			must(io.WriteString(w, text))(t)
			must(0, w.Close())(t)
			return b.String()
		}},
	} {
		m, err := read(Options{}, "tra", c.save(cleanTra), "sta", c.save(cleanSta), "lab", c.save(cleanLab), "srew", c.save(cleanSrew), "trew", c.save(cleanTrew))
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		if want == "" {
			want = strings.Join([]string{cleanTra, cleanSta, "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"end\"\n1: 0\n2: 2\n", cleanSrew, cleanTrew}, "\n")
			agree(t, c.name, checkExplicit(t, m, `R=? [ F "end" ]; P=? [ X "deadlock" & n=7 & up ]`), 1e-8, 32.0/7, 0.5)
		}
		if err := sameAs(m, want); err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"tra", "", "m.tra: the file is empty"},
		{"tra", "0 1 0.5\n", `m.tra:1: want the counts`},
		{"tra", "2 2\n0 1 1\n", "m.tra:1: this line announces 2 transitions, but only 1 follow"},
		{"tra", "2 1\n\n0 2 1\n", "m.tra:3: there is no state 2"},
		{"tra", "2 1\r\n0 1.5 1\r\n", "m.tra:2: a state is a whole number"},
		{"tra", "2 2\n0 0 0,5\n0 1 0,5\n", "m.tra:2: a probability or rate cannot be \"0,5\"; write a decimal point"},
		{"tra", "2,1\n0,1,\"1,0\"\n", "m.tra:2: want \"from to value"},
		{"tra", "2 1\n0 1 NaN\n", "m.tra:2: a probability or rate is a finite number"},
		{"tra", "2 1\n0 1 1e999\n", "m.tra:2: a probability or rate is a finite number"},
		{"tra", "2 1\n0 1 1/0\n", "m.tra:2: a probability or rate is a finite number"},
		{"tra", "2 1\n0 1 [0.9,1]\n", "interval models"},
		{"tra", "2 2\n0 1 2\n0 0 -2\n", "m.tra:3: a probability or rate cannot be negative"},
		{"tra", "2 3\n0 0 1\n1 0 0.5\n1 1 0.4\n", "m.tra:3: the probabilities of state 1 sum to 0.9, not 1; if they are rates, give -ctmc"},
		{"tra", "2 2 2\n0 0 1 1\n0 2 1 1\n", "m.tra:3: state 0 has a choice 2, but no choice 1"},
		{"tra", "2 2 1\n0 0 1 1\n", "m.tra:1: this line announces 2 choices"},
		{"tra", "2 1 1\n0 0 1 0.5\n", "m.tra:2: the probabilities of choice 0 of state 0"},
		{"tra", "# Transitions (POMDP)\n1 1 1 1\n", "type is POMDP"},
		{"tra", "# Transitions (CTMC)\n1 1 1\n", "m.tra:2: three counts make an MDP"},
		{"tra", "99999999999 0\n", "m.tra:1: a model has from 1 to"},
		{"sta", "0:(1)\n", "m.sta:1: want the names"},
		{"sta", "(a,a)\n", "m.sta:1: the variable a is named twice"},
		{"sta", "(a)\n0:(1,2)\n", "m.sta:2: want a state and 1 values"},
		{"sta", "(a)\n0:(1)\n1:(true)\n", "m.sta:3: a is true here"},
		{"sta", "(a)\n0:(3000000000)\n", "m.sta:2: a must be"},
		{"sta", "(a)\n0:(1)\n0:(2)\n", "m.sta:3: state 0 is given twice"},
		{"sta", "(a)\n0:(1)\n2:(2)\n", "m.sta: state 1 has no values"},
		{"lab", "0: 0\n", "m.lab:1: want the labels"},
		{"lab", "0=\"a\" 0=\"b\"\n", "m.lab:1: the label 0=\"b\" repeats"},
		{"lab", "0=\"a\"\n1: 1\n", "m.lab:2: line 1 declares no label with the number 1"},
		{"lab", "0=\"init\"\n", "m.lab:1: no state has the label \"init\""},
		{"srew", "4 0\n", "m.srew:1: these rewards are for 4 states"},
		{"srew", "3 2\n0 1\n0 2\n", "m.srew:3: state 0 is given twice"},
		{"srew", "3 2\n0 1\n", "m.srew:1: this line announces 2 entries"},
		{"trew", "3 1\n0 0 1\n", "m.trew:2: there is no such transition"},
		{"trew", "3 2\n0 1 1\n0 1 1\n", "m.trew:3: the transition from state 0 to state 1 is given too often"},
		{"umb", cleanTra, "m.umb: this is no UMB file"},
	} {
		files := c[:2]
		if c[0] != "tra" && c[0] != "umb" {
			files = []string{"tra", cleanTra, c[0], c[1]}
		}
		if _, err := read(Options{Memory: 1 << 24}, files...); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func TestDecimalsAreDecimals(t *testing.T) {
	for _, c := range []struct {
		name, tra, srew, trew, property string
		want                            float64
	}{
		{"rewards that cancel", "2 2\n0 0 0.5\n0 1 0.5\n", "2 1\n0 0.3\n", "2 2\n0 0 -0.2\n0 1 -0.4\n", "R=? [ C<=1 ]", 0},
		{"fractions that cancel", "2 2\n0 0 1/3\n0 1 2/3\n", "2 0\n", "2 2\n0 0 -2\n0 1 1\n", "R=? [ C<=1 ]", 0},
		{"a small difference", "2 1\n0 1 1\n", "2 1\n0 1\n", "2 1\n0 1 -0.99999999999999999999\n", "R=? [ C<=1 ]", 1e-20},
		{"thirds are rescaled", "3 3\n0 0 0.333333\n0 1 0.333333\n0 2 0.333333\n", "3 0\n", "3 1\n0 1 3\n", "R=? [ C<=1 ]", 1},
		{"a tiny chance is no zero", "2 2\n0 0 1\n0 1 1e-400\n", "2 0\n", "2 0\n", "filter(count, x=1)", 1},
		{"a zero is no transition", "2 2\n0 0 1\n0 1 0\n", "2 0\n", "2 0\n", "filter(count, x=1)", 0},
		{"rates", "2 2\n0 0 3\n0 1 0.5\n", "2 1\n0 1\n", "2 1\n0 0 2\n", "R=? [ F x=1 ]", 14},
	} {
		m := must(read(Options{}, "tra", c.tra, "srew", c.srew, "trew", c.trew))(t)
		agree(t, c.name, checkExplicit(t, m, c.property), 1e-9, c.want)
		m.Close()
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]string{
		"m.all":        "m.tra m.sta m.lab m1.srew m2.srew m1.trew m2.trew",
		"a.b/m.v2.umb": "a.b/m.v2.umb",
		"m.lab,tra.gz": "m.lab.gz m.tra.gz",
		"m.srew,srew":  "m1.srew m2.srew",
		"m":            "",
		"m.tra,stat":   "",
	} {
		parsed, err := ParseName(name)
		var paths []string
		for _, f := range parsed.Files(2) {
			paths = append(paths, f.Path)
		}
		if got := strings.Join(paths, " "); got != want || (err != nil) != (want == "") {
			t.Errorf("%s gives %q, %v; want %q", name, got, err, want)
		}
	}
}

// FuzzRead wants an error or a model that can be explored and written, and never a panic.
func FuzzRead(f *testing.F) {
	f.Add(cleanTra + cleanSta + cleanLab + cleanSrew + cleanTrew)
	f.Add("2 2 3\n0 1 1 1 a\n0 0 1 1/2\n0 0 1 .5\n# Transition rewards\n2 2 1\n0 0 1 -1\n")
	for _, path := range []string{"umbi/fractions.umb", "prism/explicit-ctmc.umb"} {
		packed, _ := os.ReadFile("testdata/" + path)
		unpacked, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			f.Fatal(err)
		}
		archive, _ := io.ReadAll(unpacked)
		f.Add(string(archive))
	}
	f.Fuzz(func(t *testing.T, content string) {
		m, err := read(Options{Memory: 1 << 22}, "pexp", content)
		if err != nil {
			return
		}
		defer m.Close()
		for _, format := range []Format{Combined, UMB} {
			if _, err := m.Write(t.Context(), io.Discard, File{Format: format}); err != nil && !errors.Is(err, ErrMemory) {
				t.Fatal(err)
			}
		}
		if built, _, err := Build(t.Context(), m, Options{Workers: 1}); err == nil {
			built.Close()
		}
	})
}
