// Package foreign describes a model that is not written in the PRISM language,
// so that it can be asked properties in that language.
package foreign

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// An Outline is all that properties can name in a model. Its tests and variables
// read a packed row of values, and its rewards the model's own states.
type Outline struct {
	// Name is what messages call the model.
	Name string
	Kind lang.Kind
	// Program is set for a model that translates to guarded commands, and then stands for all the rest.
	Program *Program

	// Vars are laid out in rows of Words words, and their IDs are their places here.
	Vars  []*expr.Var
	Words int
	// Row returns the row of a state. If nil, a state is its own row.
	Row func(state []uint64) []uint64

	Initial, Deadlock func(row []uint64) bool
	Labels            []Label
	Rewards           []pctl.NamedReward
}

// A Label names a set of states.
type Label struct {
	Name  string
	Holds func(row []uint64) bool
}
