// Package formula compiles formulas of package pctl to nodes, the form that the
// engine evaluates. Equal formulas have one node, so its address can key what
// has been computed for it.
package formula

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Kind says how a node gets its value.
type Kind uint8

// The kinds of node.
const (
	ConstantNode  Kind = iota // Number
	LocalNode                 // a truth that Holds reads off a state
	QuantityNode              // a number that Value reads off a state
	ApplyNode                 // Op of Args
	ThresholdNode             // Args[0], an operator, compared by Op with Number
	OperatorNode              // Operator
	FilterNode                // Filter of Args[0] in the states of Args[1]
)

// A Node is a compiled formula.
type Node struct {
	Shape
	ID   int
	Args []*Node
	// Open encloses its value in any state.
	Open interval.Interval
	// Operators counts the operators and filters in it, up to 2.
	Operators int
	// Uniform says that it has one value in all states, and OnlyInitial that it
	// is false outside the initial ones.
	Uniform, OnlyInitial bool

	Holds func(state []uint64) (bool, error)
	Value func(state []uint64) (float64, error)
}

// A Shape is what tells nodes apart.
type Shape struct {
	Kind Kind
	// Truth says that the value is a truth, not a number.
	Truth    bool
	Op       pctl.Op
	Filter   pctl.FilterOp
	Atom     *pctl.Atom
	Quantity *pctl.Quantity
	Operator Operator

	bits   uint64 // of the number: unlike a float64, they are equal for NaN
	argIDs string
}

// Number is the value of a constant, or the bound of a threshold.
func (s *Shape) Number() float64 { return math.Float64frombits(s.bits) }

// An Operator is the general form of P, R, S, E and A: a path goes on until an
// operand ends it, earns something on the way, and is worth a constant at its end.
type Operator struct {
	// The path goes on while Stay holds and Goal does not, for at most Steps
	// steps, or for ever if that is pctl.Unbounded.
	Stay, Goal *Node
	Steps      int
	// Time, unless 0, bounds the path in continuous time, in place of Steps.
	// TimeDrift is its error, if it is a difference of times.
	Time      float64
	TimeDrift interval.Drift
	// Yes, No and Never are its worth if it ends by Goal, by Stay, or by neither.
	Yes, No, Never float64
	// Then, if not nil, is its worth after the last step, in place of Never.
	Then *Node
	// Each step earns Reward, or 1 where Share holds. Both may be nil.
	Reward *pctl.Reward
	Share  *Node
	// LTL, if not nil, ends paths in place of Stay and Goal: those that satisfy
	// it are worth Yes, and the others No. If Against is set too, the value is
	// the share of LTL in the probability of both, which exclude each other.
	LTL, Against *LTL
	// Judge takes the place of Never if Closed is solve.Judged.
	Judge solve.Judge

	Logic  solve.Logic
	Closed solve.Closed
	// Extreme is the aim of the strategy. It is 0 in a chain, and for E and A.
	Extreme pctl.Extreme
}

// Outermost returns the first operator in n that lies in no other, or nil.
func (n *Node) Outermost() *Node {
	if n.Kind == OperatorNode {
		return n
	}
	for _, arg := range n.Args {
		if arg.Operators > 0 {
			return arg.Outermost()
		}
	}
	return nil
}

// RewardRange encloses what one step earns.
func RewardRange(r *pctl.Reward) interval.Interval {
	if r.Bounded && r.Min <= r.Max {
		return interval.Hull(interval.Input.Around(r.Min), interval.Input.Around(r.Max))
	}
	return interval.All
}
