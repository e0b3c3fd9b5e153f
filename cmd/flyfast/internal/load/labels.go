package load

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/population"
)

// A labelled population lists its labels, for an export.
type labelled struct {
	*population.Model
	labels []pctl.Label
}

func (l labelled) Annotations() pctl.Annotations { return pctl.Annotations{Labels: l.labels} }

// WithLabels returns the model of a population with those of its labels that
// have no operator. Any other model knows its own.
func WithLabels(l Language, model lang.Model) lang.Model {
	language, ok := l.(*populationLanguage)
	if !ok {
		return model
	}
	result := labelled{Model: model.(*population.Model)}
	for _, name := range language.file.Summary().Labels {
		formula, _ := result.Formula(language.file.ParseProperties(&lang.Source{Name: name, Text: `"` + name + `"`})[0])
		switch f := formula.(type) {
		case *pctl.Atom:
			result.labels = append(result.labels, pctl.Label{Name: name, Holds: f.Holds})
		case pctl.Bool:
			result.labels = append(result.labels, pctl.Label{Name: name, Holds: func([]uint64) (bool, error) { return bool(f), nil }})
		}
	}
	return result
}
