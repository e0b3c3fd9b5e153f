// Package builtin generates the built-in families of models as PRISM text.
package builtin

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
)

// MaxSize is the largest member of a family.
const MaxSize = 10_000

// A Family is a model with one size parameter.
type Family struct {
	Name string
	// About describes the family in one line.
	About string

	least    int
	oddOnly  bool
	generate func(n int) (model, properties string)
}

// Families lists the built-in families.
func Families() []Family {
	return []Family{
		{Name: "philosophers", About: "N dining philosophers; properties alone and first", least: 2, generate: philosophers},
		{Name: "philosophers-mdp", About: "the same, under a scheduler; properties favoured, starved and soon", least: 2, generate: scheduledPhilosophers},
		{Name: "herman", About: "Herman's self-stabilising ring of N processes, N odd; properties soon and until", least: 3, oddOnly: true, generate: herman},
	}
}

// Find returns the family that an argument such as "herman:11" names, even if
// its size is wrong or missing.
func Find(argument string) (Family, bool) {
	name, _, _ := strings.Cut(argument, ":")
	for _, f := range Families() {
		if strings.EqualFold(f.Name, name) {
			return f, true
		}
	}
	return Family{}, false
}

// Generate returns the model that an argument such as "herman:11" names, and
// its default properties.
func Generate(argument string) (model, properties *lang.Source, err error) {
	f, ok := Find(argument)
	if !ok {
		return nil, nil, fmt.Errorf("%q is not a built-in model: try philosophers:5 or herman:7", argument)
	}
	_, size, _ := strings.Cut(argument, ":")
	n, err := strconv.Atoi(size)
	if err != nil || n < f.least || n > MaxSize || f.oddOnly && n%2 == 0 {
		kind := "a"
		if f.oddOnly {
			kind = "an odd"
		}
		return nil, nil, fmt.Errorf("%s needs %s size from %d to %d, as in %s:7", f.Name, kind, f.least, MaxSize, f.Name)
	}
	modelText, propertyText := f.generate(n)
	return &lang.Source{Name: argument, Text: modelText}, &lang.Source{Name: argument + " properties", Text: propertyText}, nil
}

// series joins item(i) for i from first to last.
func series(first, last int, separator string, item func(i int) string) string {
	items := make([]string, 0, last-first+1)
	for i := first; i <= last; i++ {
		items = append(items, item(i))
	}
	return strings.Join(items, separator)
}

const stepsReward = `
rewards "steps"
  true : 1;
endrewards
`
