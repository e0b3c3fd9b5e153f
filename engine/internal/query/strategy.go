package query

import "errors"

// A Strategist is a Solver that can say how to attain an optimal value.
type Strategist interface {
	// Strategy calls visit for each state, with each memory, that a best strategy
	// reaches from the query's states while the operator is undecided. It leaves out
	// those that are too unlikely to matter, and stops at visit's first error.
	Strategy(q *Query, visit func(Decision) error) error
}

// NoMemory is the Memory of every decision of a strategy that needs none.
const NoMemory = -1

// A Decision is what a strategy does in one state.
type Decision struct {
	// State is good only during the visit.
	State []uint64
	// Memory is what the strategy knows of the path so far: a number of steps, or
	// the state of an automaton.
	Memory int
	// Choice is its place among the state's choices.
	Choice int
	// Next is the memory in the state after this one, where Memory alone does not tell it.
	// It has one number or, if they differ, one for each branch of the choice. It is good
	// only during the visit.
	Next []int
}

// ErrNoStrategy reports a property that asks for no optimum of a decision process.
var ErrNoStrategy = errors.New("the property has no strategy: that needs an MDP, and a P, R or S operator")

// witnessEpsilon is how far from the optimum the strategy of a witness may be.
const witnessEpsilon = 1e-6

// ForWitness returns the query for the strategy that a witness follows. The operands
// need all precision, but the strategy need only be about the best.
func (q *Query) ForWitness() *Query {
	precision, rough := *q.Precision, *q
	precision.Epsilon, rough.Precision = max(precision.Epsilon, witnessEpsilon), &precision
	return &rough
}
