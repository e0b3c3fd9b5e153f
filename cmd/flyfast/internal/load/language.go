// Package load reads a model and its properties in whatever language they are
// written, and presents them all in one form.
package load

import (
	"context"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/budget"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/population"
)

// A Language is a parsed model with its properties.
type Language interface {
	// Properties lists those of the files, or with a source those in it.
	Properties(source *lang.Source) []Property
	// Constant finds a constant that may be given a value.
	Constant(name string) (Constant, error)
	// Compile makes the model for its constants at a point.
	Compile(at Point) (Instance, error)
	// Summary checks the model alone, and says what it declares.
	Summary(at Point) (Summary, error)
	// Describe adds to a record what every result of this language has to say.
	Describe(r *report.Record)
	// Growth is the most bytes that an instance allocates while it is checked.
	Growth() int64
}

// An Instance is a compiled model. One goroutine uses it at a time.
type Instance interface {
	// Question compiles a property. Points share a model wherever they can.
	Question(ctx context.Context, p Property, at Point) (lang.Model, pctl.Formula, error)
	// Evaluate returns the value of an expression over the constants.
	Evaluate(expression string, at Point) (report.Value, error)
}

// A Property is a question as the user wrote it.
type Property struct {
	Name, Text string
	Comments   []string
	// id finds it again in its language.
	id int
}

// A catalog numbers a language's own properties, so that they can be found by id.
type catalog[P any] []P

// add returns the parsed properties in the common form, which describe gives without the id.
func (c *catalog[P]) add(parsed []P, describe func(P) Property) []Property {
	list := make([]Property, len(parsed))
	for i, p := range parsed {
		list[i] = describe(p)
		list[i].id, *c = len(*c), append(*c, p)
	}
	return list
}

// A Constant is a name that the user may give a value.
type Constant struct {
	// InModel is false if only properties can use it.
	InModel bool
	// Accepts checks that a value has the constant's type.
	Accepts func(literal string) error
}

// A Point is one combination of values.
type Point struct {
	// Literals holds the constants, as the language is to read them.
	Literals report.Fields
	// Tick is where a population starts.
	Tick int
}

// A Summary describes a model to someone who has not asked anything yet.
type Summary struct {
	Kind  string
	Parts []Part
	// Example is a property to try, and Flags are what it needs besides.
	Example, Flags string
}

// newSummary starts the summary of a model of the given kind. label names a set of its states.
func newSummary(kind lang.Kind, size, label string) Summary {
	article, operator, goal := "a", "P", `F<=10 "deadlock"`
	if kind == lang.MDP {
		article, operator = "an", "Pmax"
	}
	if label != "" {
		goal = `F "` + label + `"`
	}
	return Summary{Kind: article + " " + kind.String() + " with " + size, Example: operator + "=? [ " + goal + " ]"}
}

// A Part lists the names of one kind.
type Part struct {
	Title string
	Names []string
}

// Options say how to read a model.
type Options struct {
	// Budget limits the size of the files and of what they compile to.
	Budget *budget.Budget
	// DTMC, MDP and CTMC override the type that a model declares.
	DTMC, MDP, CTMC bool
	// Import says that the model is explicit files, whatever its name. Parts are more such files.
	Import bool
	Parts  []explicit.File

	// PopulationFlag names a flag that was given and suits only populations, if there is one.
	PopulationFlag string
	Semantics      population.Semantics
	System         string
	// LaterTicks says that a population's fractions are wanted after tick 0.
	LaterTicks bool
}

// refusePopulationFlags is for the languages that have no populations.
func (o Options) refusePopulationFlags(name, language string) error {
	if o.PopulationFlag == "" {
		return nil
	}
	return exit.Usagef("-%s is for population models, and %s is %s", o.PopulationFlag, name, language)
}
