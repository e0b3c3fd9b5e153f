// Package parse reads PRISM model files and property files into syntax trees.
// Its functions call [syntax.Fail] on a mistake.
package parse

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// An Ident is a name and where it stands.
type Ident struct {
	Name string
	Pos  lang.Position
}

// A Model is a model file.
type Model struct {
	Source *lang.Source
	// Kind is the type that the file declares. If it is not Typed, that is an MDP.
	Kind  lang.Kind
	Typed bool
	// Definitions are its constants, formulas and labels.
	Definitions []*Definition
	Globals     []Variable
	Modules     []*Module
	Systems     []System
	Rewards     []Rewards
	Init        *syntax.Expr
	InitPos     lang.Position
}

// A Kind says what a Definition defines.
type Kind uint8

// The kinds of definition.
const (
	Constant Kind = iota
	Formula
	Label
	Property
)

// String returns the kind as messages call it.
func (k Kind) String() string { return [...]string{"constant", "formula", "label", "property"}[k] }

// A Definition gives a name to an expression.
type Definition struct {
	// Ident has no Name for a property without one.
	Ident
	Kind Kind
	// Type is that of a constant.
	Type syntax.Type
	// Body is nil for an open constant, and if there is an Err.
	Body *syntax.Expr
	// Err is the syntax error in a definition of a property file, which
	// matters only to those who use it.
	Err *lang.Error
	// Text and Comments are those of a property.
	Text     string
	Comments []string
}

// IsOpen reports whether d is a constant without a value.
func (d *Definition) IsOpen() bool { return d.Body == nil && d.Err == nil }

// A Variable is the declaration of a variable.
type Variable struct {
	Ident
	Type syntax.Type
	// Lo and Hi are nil for a bool and an unbounded int. Init may be nil.
	Lo, Hi, Init *syntax.Expr
}

// A Module has either variables and commands, or a Base.
type Module struct {
	Ident
	Variables []Variable
	Commands  []Command
	Base      Ident
	Renames   []Rename
	// Size counts its bytes in the source.
	Size int
}

// A Rename replaces one name by another.
type Rename struct{ From, To Ident }

// A Command is [action] guard -> branches.
type Command struct {
	// Action has the position of the command, and no Name for [].
	Action   Ident
	Guard    *syntax.Expr
	Branches []Branch
}

// A Branch is one update. Prob is nil if none was written.
type Branch struct {
	Prob    *syntax.Expr
	Assigns []Assign
}

// An Assign is (x'=value).
type Assign struct {
	Ident
	Value *syntax.Expr
}

// Rewards is a reward structure. It may have no Name.
type Rewards struct {
	Ident
	Items []RewardItem
}

// A RewardItem is [action] guard : value. Action is nil for a state reward.
type RewardItem struct {
	Action       *Ident
	Guard, Value *syntax.Expr
}

// A System is a system ... endsystem block. It may have no Name.
type System struct {
	Ident
	Body *Process
}

// A ProcessOp says what a Process is.
type ProcessOp uint8

// The forms of a process.
const (
	ModuleRef  ProcessOp = iota // Name
	SystemRef                   // "Name"
	Parallel                    // Args joined by ||
	Interleave                  // Args joined by |||
	SyncOn                      // Args[0] |[Actions]| Args[1]
	Hide                        // Args[0] / {Actions}
	Relabel                     // Args[0] {Renames}
)

// A Process is an expression in a system block.
type Process struct {
	Ident
	Op      ProcessOp
	Args    []*Process
	Actions []Ident
	Renames []Rename
}
