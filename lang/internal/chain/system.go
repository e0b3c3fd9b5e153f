// Package chain runs a model: it generates the initial states, the successors
// and the rewards of packed states.
//
// A step is kept as the bits that it flips. Synchronised modules write
// different variables, so their joint step is the XOR of their own, and a
// module that reads few bits has its steps in a table under those bits. All
// other commands are found through an index on the fields that their guards
// test; small synchronisations are written out as commands of their own first.
//
// All kinds of model share this. A DTMC divides the steps of its enabled
// commands by their number, a CTMC leaves them as they are, and an MDP keeps
// those of each command apart.
package chain

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// A System is a model whose names, constants, renamings and composition are resolved.
type System struct {
	Kind  lang.Kind
	Vars  []*expr.Var
	Words int
	Syncs []Sync
	// Start is the one initial state, unless there is an Init predicate.
	Start   []uint64
	Init    *expr.Node
	InitPos lang.Position
	// ValueNames holds, by the name of a variable, what its values from 0 on are called.
	ValueNames map[string][]string
}

// A Sync is a way to take a step: one enabled command from each of its parts.
type Sync struct {
	// Action is "" for unlabelled and hidden steps.
	Action string
	Parts  []*Part
}

// A Part is the commands of one module that have the same action.
type Part struct {
	Module   int
	Commands []Command
}

// A Command is a guard and a distribution over updates, or in a CTMC a race between them.
type Command struct {
	Pos      lang.Position
	Guard    *expr.Node
	Branches []Branch
}

// A Branch is one update and its probability, or in a CTMC its rate.
type Branch struct {
	Pos     lang.Position
	Prob    *expr.Node
	Assigns []Assign
	// Tag is how a RewardItem refers to the branch. It is 0, or else unique in the
	// system, and means nothing to a reward whose items have no Tags.
	Tag int
}

// An Assign gives one variable its next value.
type Assign struct {
	Pos   lang.Position
	Var   *expr.Var
	Value *expr.Node
}

// A RewardItem is one line of a reward structure.
type RewardItem struct {
	Pos          lang.Position
	Guard, Value *expr.Node
	// OnAction is false for a state reward.
	OnAction bool
	Action   string
	// Tags, if there are any, keeps an action reward to the transitions that take
	// all of these branches. Of the items that have Tags, at most one of a
	// structure applies to any transition.
	Tags []int
}
