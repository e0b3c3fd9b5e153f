// Package query is where evaluation and the solvers meet. Evaluation puts a
// [Query] about one operator to a [Solver], and does not know what kind of model
// is behind it. The solver asks back through [Operands] for the operator's parts.
package query

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// A Solver answers queries about one model. Limits are noted in the query's
// Call; they leave wider bounds, and are no error.
type Solver interface {
	// Values encloses the value of the operator in each of the query's states or,
	// if it has weights, their weighted sum in out[0].
	Values(q *Query, out []interval.Interval) error
	// Reachable sets states to those that the query's states reach, and reports
	// whether the limits let it find all. The query's node is the filter that asks.
	Reachable(q *Query, states *store.Array[uint64]) (complete bool, err error)
}

// A Query asks for the value of an operator in some states.
type Query struct {
	Call     *Call
	Operands Operands
	Node     *formula.Node
	// States holds packed states, one after the other. Weights is nil, or has one for each.
	States    []uint64
	Weights   []float64
	Precision *interval.Precision
	// Outermost says that this is the operator of the whole formula, asked about
	// the one initial state, so that nothing else will need its region.
	Outermost bool
}

// Certain is the weights of a single start state.
var Certain = []float64{1}

// From returns q for other states and weights.
func (q *Query) From(states []uint64, weights []float64) *Query {
	other := *q
	other.States, other.Weights, other.Outermost = states, weights, false
	return &other
}

// Operands evaluates the parts of an operator, which may hold operators of their own.
type Operands interface {
	// Model is the model whose states the operands are about.
	Model() lang.Model
	// Values encloses the value of n in each state.
	Values(n *formula.Node, states []uint64, precision *interval.Precision, out []interval.Interval) error
	// Each evaluates n in the states that need selects, or in all if need is nil,
	// at the precision of the round. It hands each value to use.
	Each(n *formula.Node, states []uint64, need func(i int) bool, use func(i int, v interval.Interval)) error
	// Sum encloses the weighted sum of n over states in out[0]. If qualitative, it
	// only matters whether that is above 0.
	Sum(n *formula.Node, qualitative bool, states []uint64, weights []float64, precision *interval.Precision, out []interval.Interval) error
	// On returns operands for a model that is derived from this one, such as a
	// product, in the same call and round. They have no initial states to filter.
	On(model lang.Model, solver Solver) Operands
}

// ErrUndecided reports that the bounds of an operand leave its truth open.
var ErrUndecided = errors.New("an operand is undecided")

// Decide returns the truth of n in one state, or ErrUndecided.
func Decide(operands Operands, n *formula.Node, state []uint64) (bool, error) {
	if n.Holds != nil {
		return n.Holds(state)
	}
	truth := interval.Unit
	err := operands.Each(n, slices.Clone(state), nil, func(_ int, v interval.Interval) { truth = v })
	if err == nil && !truth.IsPoint() {
		err = ErrUndecided
	}
	return truth == interval.True, err
}
