package prism_test

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/internal/builtin"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

var moreModels = flag.String("models", "", "more models for BenchmarkSuccessors, as in 'a.pm,N=3,K=1 b.pm'")

func source(tb testing.TB, name string) *lang.Source {
	tb.Helper()
	if _, ok := builtin.Find(name); ok {
		model, _, err := builtin.Generate(name)
		check(tb, err)
		return model
	}
	data, err := os.ReadFile(name)
	check(tb, err)
	model, err := lang.NewSource(name, data)
	check(tb, err)
	return model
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

// load compiles a model, with constants such as "N=3".
func load(model, properties *lang.Source, options prism.Options, constants ...string) (l loaded, err error) {
	file, err := prism.Parse(model, options)
	if err != nil {
		return l, err
	}
	if l.properties, err = file.ParseProperties(properties); err != nil {
		return l, err
	}
	l.values = prism.Values{}
	for _, setting := range constants {
		name, text, _ := strings.Cut(setting, "=")
		constant, err := l.properties.OpenConstant(name)
		if err != nil {
			return l, err
		}
		if l.values[name], err = constant.Parse(text); err != nil {
			return l, err
		}
	}
	l.Model, err = file.Compile(l.values)
	return l, err
}

func mustLoad(tb testing.TB, model *lang.Source, constants ...string) loaded {
	tb.Helper()
	l, err := load(model, nil, prism.Options{}, constants...)
	check(tb, err)
	return l
}

func text(model string) *lang.Source { return &lang.Source{Name: "text", Text: model} }

func (l loaded) formula(tb testing.TB, property string) pctl.Formula {
	tb.Helper()
	f, err := l.Formula(l.properties.Parse(text(property))[0], l.values)
	check(tb, err)
	return f
}

func room(model lang.Model, transitions int) *lang.Transitions {
	return &lang.Transitions{Targets: make([]uint64, 0, transitions*model.Words()), Probs: make([]float64, 0, transitions)}
}

// explore returns up to limit states, in the order of a breadth-first search.
func explore(tb testing.TB, model lang.Model, limit int) (states []uint64) {
	tb.Helper()
	words, seen := model.Words(), map[string]bool{}
	add := func(state []uint64) bool {
		if key := fmt.Sprint(state); !seen[key] && len(seen) < limit {
			seen[key], states = true, append(states, state...)
		}
		return len(seen) < limit
	}
	check(tb, model.Initial(add))
	expander, out := model.NewExpander(), room(model, 1<<16)
	for at := 0; at < len(states) && len(seen) < limit; at += words {
		out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
		check(tb, expander.Successors(states[at:at+words], out))
		for i := range out.Probs {
			add(out.Targets[i*words:][:words])
		}
	}
	return states
}

// BenchmarkSuccessors times the successors, the choices or the rates of one state.
func BenchmarkSuccessors(b *testing.B) {
	for _, entry := range append([]string{"philosophers:13", "philosophers:100", "herman:15", "philosophers-mdp:13", "philosophers-mdp:100"}, strings.Fields(*moreModels)...) {
		b.Run(entry[strings.LastIndexByte(entry, '/')+1:], func(b *testing.B) {
			settings := strings.Split(entry, ",")
			model := mustLoad(b, source(b, settings[0]), settings[1:]...)
			states, words := explore(b, model, 300_000), model.Words()
			choices := &lang.Choices{Transitions: *room(model, 1<<16)}
			expand, out := model.NewExpander().Successors, &choices.Transitions
			switch chooser := model.NewChooser(); model.Kind() {
			case lang.MDP:
				expand = func(state []uint64, _ *lang.Transitions) error {
					choices.Ends = choices.Ends[:0]
					return chooser.Choices(state, choices)
				}
			case lang.CTMC:
				expand = model.NewRater().Rates
			case lang.DTMC:
			}
			b.ReportAllocs()
			at, transitions := 0, 0
			for b.Loop() {
				out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
				if err := expand(states[at:at+words], out); err != nil {
					b.Fatal(err)
				}
				if at, transitions = at+words, transitions+len(out.Probs); at == len(states) {
					at = 0
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(transitions), "ns/transition")
		})
	}
}

// BenchmarkAtoms times one atom in one state.
func BenchmarkAtoms(b *testing.B) {
	for _, c := range [][2]string{
		{"philosophers:13", `"other_eats"`}, {"philosophers:13", `"others_think"`},
		{"philosophers:13", "s1*s2+s3>4"}, {"herman:15", `"stable"`},
	} {
		b.Run(c[0]+"/"+strings.Trim(c[1], `"`), func(b *testing.B) {
			model := mustLoad(b, source(b, c[0]))
			const count = 1 << 12
			states, holds := explore(b, model, count), model.formula(b, c[1]).(*pctl.Atom).Holds
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if _, err := holds(states[i%count:][:1]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkLoad times the way from text to a model. For each generated shape,
// the time per item should not grow with the size.
func BenchmarkLoad(b *testing.B) {
	run := func(name string, items int, model func() *lang.Source) {
		b.Run(name, func(b *testing.B) {
			source := model()
			b.ReportAllocs()
			for b.Loop() {
				mustLoad(b, source)
			}
			if items > 0 {
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*items), "ns/item")
			}
		})
	}
	for _, name := range []string{"philosophers:21", "herman:9", "philosophers:1000"} {
		run(name, 0, func() *lang.Source { return source(b, name) })
	}
	for _, shape := range shapes() {
		for _, n := range []int{10_000, 100_000} {
			run(fmt.Sprintf("%s/%d", shape.name, n), n, func() *lang.Source { return text(shape.generate(n)) })
		}
	}
}
