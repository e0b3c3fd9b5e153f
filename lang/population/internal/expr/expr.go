// Package expr evaluates expressions over the fractions of a population and the
// state of its selected agent. Constants are exact, and all else is computed in
// balls, so every value comes with a bound on its error.
package expr

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// An Op is the function at the root of an expression. Truths are 0 and 1.
type Op uint8

// The leaves, and then the functions. Add, Mul, Min, Max, And and Or take one
// argument or more.
const (
	constant Op = iota
	fraction
	agentIn
	initial

	Neg
	Add
	Mul
	Div
	Pow
	Min
	Max
	Mod
	Floor
	Ceil
	Round
	Ln
	Log
	Sin
	Cos
	Tan
	If

	Not
	And
	Or
	Less
	LessEq
	Equal
)

func (op Op) isUnary() bool {
	return slices.Contains([]Op{Neg, Not, Floor, Ceil, Round, Ln, Sin, Cos, Tan}, op)
}

// An Expr is an immutable expression, made by a Builder.
type Expr struct {
	op     Op
	value  number.Real // of a constant
	states []int       // the state of a fraction, or the sorted states of agentIn
	args   []*Expr

	id             int
	size, depth    int
	readsFractions bool
}

// Constant returns the value of an expression that is the same everywhere.
func (e *Expr) Constant() (value number.Real, ok bool) { return e.value, e.op == constant }

// ReadsFractions reports whether the value depends on the fractions.
func (e *Expr) ReadsFractions() bool { return e.readsFractions }

// OnlyInitial reports whether e is plainly false outside the initial state.
func (e *Expr) OnlyInitial() bool {
	return e.op == initial || e.op == And && slices.ContainsFunc(e.args, (*Expr).OnlyInitial)
}

// Size counts the nodes of e as a tree.
func (e *Expr) Size() int { return e.size }

// Depth is how deeply e nests.
func (e *Expr) Depth() int { return e.depth }
