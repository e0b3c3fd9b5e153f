package foreign

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A Program is a model in another language that translates to guarded commands.
// It declares its constants, labels and properties as PRISM would. What only it
// can read stands in them as a term: an Expr that its [Scope] knows by address,
// and whose Args name the constants that it mentions.
type Program struct {
	// Budget is the memory that is left beside the program.
	Budget     *syntax.Budget
	Constants  []Constant
	Labels     []Definition
	Properties []Property
	// Rewards are those that properties in PRISM's notation can name. Each Body is a term.
	Rewards []Definition
	// The rest is for summaries and suggestions.
	Modules, Variables, Actions []string
	Commands                    int

	// Translate checks the model, and may call [syntax.Fail]. If values is nil,
	// the open constants stay unknown, and the system cannot be compiled.
	Translate func(values Values, builder *expr.Builder) (*chain.System, Scope)
}

// A Definition gives a name to an expression.
type Definition struct {
	Name string
	Pos  lang.Position
	Body *syntax.Expr
}

// A Constant is open if it has no Body.
type Constant struct {
	Definition
	Type syntax.Type
	// InModel is false if only properties need it.
	InModel bool
}

// A Property has either a Body or an Err.
type Property struct {
	Definition
	Text     string
	Comments []string
	Err      *lang.Error
}

// Values gives the value of an open constant. It fails if there is none.
type Values func(name string) number.Real

// A Scope gives meaning to the terms and the names of a program, for one choice
// of its constants. Its methods may call [syntax.Fail].
type Scope interface {
	// Extend returns a scope that also has the constants that only properties need.
	Extend(values Values, builder *expr.Builder) Scope
	// Term returns the value of a term, or nil if e is none.
	Term(e *syntax.Expr) *expr.Node
	// Name returns what a Name or a Label refers to, or nil.
	Name(e *syntax.Expr) *expr.Node
	// Call returns the value of one of the program's functions, or nil if e calls another.
	Call(e *syntax.Expr, argument func(*syntax.Expr) *expr.Node) *expr.Node
	// RewardKey is the same for terms that are the same reward, in any scope of
	// one system. It is "" if e is no term.
	RewardKey(e *syntax.Expr) string
	// Reward returns the items of a term that is a reward.
	Reward(e *syntax.Expr) []chain.RewardItem
}
