package load

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

type prismLanguage struct {
	file   *prism.File
	scope  *prism.Properties
	parsed catalog[*prism.Property]
}

func parsePRISM(model, properties *lang.Source, o Options) (Language, error) {
	if err := o.refusePopulationFlags(model.Name, "a PRISM model"); err != nil {
		return nil, err
	}
	file, err := prism.Parse(model, o.prism())
	if err != nil {
		return nil, err
	}
	return newPRISMLanguage(file, properties)
}

func (o Options) prism() prism.Options {
	return prism.Options{DTMC: o.DTMC, MDP: o.MDP, CTMC: o.CTMC, Memory: o.Budget.Loading()}
}

func newPRISMLanguage(file *prism.File, properties *lang.Source) (Language, error) {
	scope, err := file.ParseProperties(properties)
	return &prismLanguage{file: file, scope: scope}, err
}

func (l *prismLanguage) Properties(source *lang.Source) []Property {
	parsed := l.scope.List
	if source != nil {
		parsed = l.scope.Parse(source)
	}
	return l.parsed.add(parsed, func(p *prism.Property) Property { return Property{Name: p.Name, Text: p.Text, Comments: p.Comments} })
}

func (l *prismLanguage) Constant(name string) (Constant, error) {
	c, err := l.scope.OpenConstant(name)
	return Constant{InModel: c.InModel, Accepts: func(literal string) error { _, err := c.Parse(literal); return err }}, err
}

func (l *prismLanguage) values(at Point) (prism.Values, error) {
	values := prism.Values{}
	for _, literal := range at.Literals {
		c, err := l.scope.OpenConstant(literal.Name)
		if err == nil {
			values[c.Name], err = c.Parse(literal.Text)
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (l *prismLanguage) Compile(at Point) (Instance, error) {
	values, err := l.values(at)
	if err != nil {
		return nil, err
	}
	model, err := l.file.Compile(values)
	if err != nil {
		return nil, err
	}
	return prismInstance{l, model}, nil
}

func (l *prismLanguage) Summary(at Point) (Summary, error) {
	found, err := l.file.Check()
	if err != nil {
		return Summary{}, err
	}
	var open, settings []string
	for _, c := range l.file.Constants() {
		if c.Open && at.Literals.Get(c.Name) == "" {
			open, settings = append(open, c.Name), append(settings, c.Name+"=...")
		}
	}
	s := newSummary(l.file.Kind(), report.Count(found.Commands, "command"), cmp.Or(found.Labels...))
	if len(open) > 0 {
		s.Flags = " -const " + strings.Join(settings, ",")
	} else if _, err := l.Compile(at); err != nil {
		return s, err
	}
	rewards := slices.Clone(found.Rewards)
	for i, name := range rewards {
		if name == "" {
			rewards[i] = "(unnamed)"
		}
	}
	s.Parts = []Part{
		{"modules", found.Modules}, {"variables", found.Variables}, {"actions", found.Actions},
		{"labels", found.Labels}, {"rewards", rewards}, {"open constants", open},
	}
	return s, nil
}

func (*prismLanguage) Describe(*report.Record) {}

// Growth covers the tables of moves that a model fills as it is explored.
func (*prismLanguage) Growth() int64 { return 2 << 20 }

type prismInstance struct {
	*prismLanguage
	model *prism.Model
}

func (i prismInstance) Question(_ context.Context, p Property, at Point) (lang.Model, pctl.Formula, error) {
	values, err := i.values(at)
	if err != nil {
		return nil, nil, err
	}
	formula, err := i.model.Formula(i.parsed[p.id], values)
	return i.model, formula, err
}

func (i prismInstance) Evaluate(expression string, at Point) (report.Value, error) {
	values, err := i.values(at)
	if err != nil {
		return report.Value{}, err
	}
	v, err := i.model.Evaluate(i.scope, expression, values)
	if v.Type == prism.Bool {
		return report.Value{Kind: engine.Truth, Holds: v.Number != 0}, err
	}
	return report.Value{Number: v.Number}, err
}
