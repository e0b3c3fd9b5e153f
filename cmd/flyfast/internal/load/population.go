package load

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/population"
)

// A Population is a Language whose agents' fractions can be followed in time.
type Population interface {
	// States names the states of an agent.
	States() []string
	// Model compiles the population at a point.
	Model(at Point) (*population.Model, error)
}

type populationLanguage struct {
	file      *population.File
	declared  []*population.Property
	parsed    catalog[*population.Property]
	semantics population.Semantics
	system    string
}

func parsePopulation(model, properties *lang.Source, o Options) (Language, error) {
	if o.Semantics == population.Exact && o.LaterTicks {
		return nil, exit.Usagef("-time and -trajectory need -semantics meanfield: under the exact one, the fractions at a later tick are a matter of chance")
	}
	file, err := population.Parse(model, population.Options{Memory: o.Budget.Loading()})
	if err != nil {
		return nil, err
	}
	l := &populationLanguage{file: file, declared: file.Properties(), semantics: o.Semantics, system: o.System}
	if properties != nil {
		l.declared = file.ParseProperties(properties)
	}
	if systems := file.Summary().Systems; len(systems) > 0 && o.System != "" && !slices.Contains(systems, o.System) {
		return nil, fmt.Errorf("-system %s: %s has no such system, only %s", o.System, model.Name, strings.Join(systems, ", "))
	} else if len(systems) > 1 && o.System == "" {
		l.system = systems[0]
	}
	return l, nil
}

func (l *populationLanguage) Properties(source *lang.Source) []Property {
	parsed := l.declared
	if source != nil {
		parsed = l.file.ParseProperties(source)
	}
	return l.parsed.add(parsed, func(p *population.Property) Property {
		return Property{Name: p.Name, Text: p.Text, Comments: p.Comments}
	})
}

func (l *populationLanguage) Constant(name string) (Constant, error) {
	c, err := l.file.Constant(name)
	return Constant{InModel: true, Accepts: func(literal string) error { _, err := c.Parse(literal); return err }}, err
}

func (l *populationLanguage) States() []string { return l.file.Summary().States }

func (l *populationLanguage) Model(at Point) (*population.Model, error) {
	literals := map[string]string{}
	for _, literal := range at.Literals {
		literals[literal.Name] = literal.Text
	}
	return l.file.Compile(population.Setup{Literals: literals, Semantics: l.semantics, System: l.system})
}

func (l *populationLanguage) Compile(at Point) (Instance, error) {
	model, err := l.Model(at)
	if err != nil {
		return nil, err
	}
	return &populationInstance{populationLanguage: l, start: model, later: model}, nil
}

func (l *populationLanguage) Summary(at Point) (Summary, error) {
	model, err := l.Model(at)
	if err != nil {
		return Summary{}, err
	}
	found := l.file.Summary()
	return Summary{
		Kind:    "a population of " + report.Count(int64(model.Agents()), "agent"),
		Parts:   []Part{{"states", found.States}, {"actions", found.Actions}, {"systems", found.Systems}, {"labels", found.Labels}},
		Example: "P=? [ F<=10 " + found.States[len(found.States)-1] + " ]",
	}, nil
}

func (l *populationLanguage) Describe(r *report.Record) {
	r.Semantics, r.System = l.semantics.String(), l.system
}

// Growth covers the cache of a mean-field trajectory.
func (l *populationLanguage) Growth() int64 {
	if l.semantics == population.Exact {
		return 0
	}
	return 4 << 20
}

type populationInstance struct {
	*populationLanguage
	start *population.Model
	later *population.Model // the chain from tick
	tick  int
}

func (i *populationInstance) Question(ctx context.Context, p Property, at Point) (lang.Model, pctl.Formula, error) {
	if at.Tick != i.tick {
		later, err := i.start.At(ctx, int64(at.Tick))
		if err != nil {
			return nil, nil, err
		}
		i.later, i.tick = later, at.Tick
	}
	formula, err := i.later.Formula(i.parsed[p.id])
	return i.later, formula, err
}

func (i *populationInstance) Evaluate(expression string, _ Point) (report.Value, error) {
	x, err := i.start.Evaluate(expression)
	return report.Value{Number: x}, err
}
