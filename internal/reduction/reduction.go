// Package reduction is where the engine and a language agree on a smaller model.
//
// A reduced model has the same kind of states as the original, and each of them
// has the same value in both. It only leads to fewer of them. So a formula needs
// no translation, and no solver knows which of the two it works on.
package reduction

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Demand is all that a formula reads of a model.
type Demand struct {
	// Leaves are atoms and quantities.
	Leaves  []pctl.Formula
	Rewards []*pctl.Reward
	// Selectors are the atoms by which filters choose among the initial states.
	Selectors []*pctl.Atom
	// CountsInitial says that one initial state cannot stand for another.
	CountsInitial bool
}

// A Reducer is a model that knows its own structure.
type Reducer interface {
	// Reduce returns a model that meets the demand, and the same one as before where
	// it can. A nil demand asks for the model's own states. It returns nil if model
	// is not the receiver: a type that embeds a Reducer may move in ways of its own.
	Reduce(model lang.Model, demand *Demand) *Reduced
	// FewStates is about how many states of model can be explored in the time that
	// Reduce takes, or 0 if that time is too short to care.
	FewStates(model lang.Model) int
}

// A Reduced is a model, and the methods that made it.
type Reduced struct {
	// Model is nil if the original must do.
	Model lang.Model
	Notes []Note
	// Factored returns Model, or the original, with its wide steps in stages.
	// It returns nil if there are none.
	Factored func() Staged
}

// A Note names a method, and tells people what it saves.
type Note struct{ Method, Saved string }

// A Staged chain takes some steps of another in stages. Its states are those of
// the other, with zeros added up to its own width, and states between stages.
type Staged interface {
	lang.Model
	// Between reports whether a step is under way in state.
	Between(state []uint64) bool
	Note() Note
}
