// Package property turns the properties of a JANI file into the trees of PRISM's
// notation, so that both are lowered alike. Each largest part without an
// operator stays JSON, and stands in the tree as a term.
package property

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
)

// A Term is an expression, or else the constant or global variable called Name.
type Term struct {
	Value document.Value
	Name  string
	// Whole says that it must be an int.
	Whole bool
}

// A Reward is a Term, and when its value is earned.
type Reward struct {
	Term
	// InState is for each step or unit of time in a state.
	InState bool
	// OnExit is for each transition, with the value in the state that it leaves.
	OnExit bool
	// OnStep is for each transition, with the value after its assignments. With
	// IfAssigned, it is only for those that set a transient variable of the term.
	OnStep, IfAssigned bool
	// UntilGoal says that what is earned in a deadlock makes no difference.
	UntilGoal bool
}

// Terms holds what the terms of one file stand for.
type Terms struct {
	Values  map[*syntax.Expr]Term
	Rewards map[*syntax.Expr]Reward

	model *model.Model
}

// NewTerms returns an empty set of terms for a model.
func NewTerms(m *model.Model) *Terms {
	return &Terms{Values: map[*syntax.Expr]Term{}, Rewards: map[*syntax.Expr]Reward{}, model: m}
}

// Constant returns a term for a constant that has a value.
func (t *Terms) Constant(c *model.Constant) *syntax.Expr {
	e := t.placeholder(c.Pos, t.model.Uses(c))
	t.Values[e] = Term{Name: c.Name}
	return e
}

// Label returns a term for a global variable.
func (t *Terms) Label(v *model.Variable) *syntax.Expr {
	e := t.placeholder(v.Pos, nil)
	t.Values[e] = Term{Name: v.Name}
	return e
}

// Structure returns the reward that a transient variable stands for: the values
// that locations give it, and those that edges do.
func (t *Terms) Structure(v *model.Variable) *syntax.Expr {
	e := t.placeholder(v.Pos, nil)
	t.Rewards[e] = Reward{Term: Term{Name: v.Name}, InState: true, OnStep: true, IfAssigned: true}
	return e
}

func (t *Terms) value(term Term) *syntax.Expr {
	e := t.placeholder(term.Value.Pos(), t.model.ConstantsIn(term.Value))
	t.Values[e] = term
	return e
}

func (t *Terms) reward(r Reward) *syntax.Expr {
	e := t.placeholder(r.Value.Pos(), t.model.ConstantsIn(r.Value))
	t.Rewards[e] = r
	return e
}

// placeholder returns an Expr whose Args name some constants. PRISM has no
// arrays, so an array is replaced by the constants that it uses.
func (t *Terms) placeholder(pos lang.Position, constants []*model.Constant) *syntax.Expr {
	e, seen := &syntax.Expr{Op: syntax.Call, Pos: pos}, map[*model.Constant]bool{}
	for ; len(constants) > 0; constants = constants[1:] {
		switch c := constants[0]; {
		case seen[c]:
		case c.Type.Dimensions > 0:
			seen[c], constants = true, append(constants, t.model.Uses(c)...)
		default:
			seen[c], e.Args = true, append(e.Args, &syntax.Expr{Op: syntax.Name, Pos: pos, Name: c.Name})
		}
	}
	return e
}
