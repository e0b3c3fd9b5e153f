package jani_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/jani"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

// A testCase is one part of a file in testdata:
//
//	=== title; N=3
//	the members of a model, in shorthand
//	--- properties
//	P=? [ F x=1 ] // = 0.25
//
// A value or an error stands on the line of its property, in either notation.
// An error in the model stands on the line that its message must name.
type testCase struct {
	title, model, properties string
	constants                []string
	want                     map[int]string // by line
}

func testCases(tb testing.TB) (cases []*testCase) {
	tb.Helper()
	names, err := filepath.Glob("testdata/*.txt")
	check(tb, err)
	for _, name := range names {
		data, err := os.ReadFile(name)
		check(tb, err)
		var section *string
		for i, line := range strings.Split(strings.ReplaceAll(string(data), "\r", ""), "\n") {
			padding := strings.Repeat("\n", i+1) // so that lines are the file's
			if header, ok := strings.CutPrefix(line, "=== "); ok {
				settings := strings.Split(header, "; ")
				c := &testCase{title: settings[0], constants: settings[1:], model: "{jani-version: 1," + padding, want: map[int]string{}}
				cases, section = append(cases, c), &c.model
				continue
			}
			c := cases[len(cases)-1]
			if line == "--- properties" {
				c.properties, section = padding, &c.properties
				continue
			}
			*section += line + "\n"
			if _, want, ok := strings.Cut(line, "// "); ok {
				c.want[i+1] = want
			}
		}
	}
	for _, c := range cases {
		c.model = expand(c.model + "}")
	}
	return cases
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// A loaded is a compiled model and what it takes to ask it something.
type loaded struct {
	*prism.Model
	properties *prism.Properties
	values     prism.Values
}

func load(text string, options prism.Options, constants ...string) (l loaded, err error) {
	file, err := jani.Read("m.jani", strings.NewReader(text), options)
	if err != nil {
		return l, err
	}
	if l.properties, err = file.ParseProperties(nil); err != nil {
		return l, err
	}
	if _, err := file.Check(); err != nil {
		return l, err
	}
	l.values = prism.Values{}
	for _, setting := range constants {
		name, text, _ := strings.Cut(setting, "=")
		constant, err := l.properties.OpenConstant(name)
		if err == nil {
			l.values[name], err = constant.Parse(text)
		}
		if err != nil {
			return l, err
		}
	}
	l.Model, err = file.Compile(l.values)
	return l, err
}

func TestCases(t *testing.T) {
	for _, c := range testCases(t) {
		t.Run(c.title, func(t *testing.T) {
			got := c.run(t)
			for line, result := range got {
				if !agrees(result, c.want[line]) {
					t.Errorf("line %d: got %s; want %s", line, result, c.want[line])
				}
			}
			for line, want := range c.want {
				if got[line] == "" {
					t.Errorf("line %d: got nothing; want %s", line, want)
				}
			}
		})
	}
}

// run returns the values and the errors, by line.
func (c *testCase) run(t *testing.T) map[int]string {
	got := map[int]string{}
	fail := func(err error) {
		var placed *lang.Error
		if !errors.As(err, &placed) {
			t.Fatalf("an error without a position: %v", err)
		}
		line, _ := placed.Pos.LineColumn()
		got[line] = "error: " + placed.Error()
	}
	model, err := load(c.model, prism.Options{}, c.constants...)
	if err != nil {
		fail(err)
		return got
	}
	list := model.properties.List
	if c.properties != "" {
		list = append(list, model.properties.Parse(&lang.Source{Name: "properties", Text: c.properties})...)
	}
	checker := engine.New(model.Model, engine.Options{Workers: 1, Epsilon: 1e-9})
	defer checker.Close()
	for _, p := range list {
		var r engine.Result
		f, err := model.Formula(p, model.values)
		if err == nil {
			r, err = checker.Check(t.Context(), f)
		}
		switch line, _ := p.Pos.LineColumn(); {
		case err != nil:
			fail(err)
		case r.Kind == engine.Truth:
			got[line] = fmt.Sprint("= ", r.Holds)
		case r.Kind == engine.Range:
			got[line] = fmt.Sprintf("= %.6g to %.6g", r.Min, r.Max)
		default:
			got[line] = fmt.Sprint("= ", r.Value)
		}
	}
	return got
}

func agrees(got, want string) bool {
	if message, ok := strings.CutPrefix(want, "error: "); ok {
		return strings.HasPrefix(got, "error: ") && strings.Contains(got, message)
	}
	x, errGot := strconv.ParseFloat(strings.TrimPrefix(got, "= "), 64)
	y, errWant := strconv.ParseFloat(strings.TrimPrefix(want, "= "), 64)
	return got == want || errGot == nil && errWant == nil && math.Abs(x-y) <= 1e-7*math.Abs(y)
}
