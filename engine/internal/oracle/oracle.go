// Package oracle evaluates formulas on a small chain in exact fractions, for tests.
//
// It follows the definitions as directly as it can, in every state at once, and
// shares no code with the engine. Atoms, quantities and rewards see state i as
// the single word i. A float64 that they give stands for its shortest decimal, so 0.1 is 1/10.
package oracle

import (
	"errors"
	"math/big"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// An Edge is a transition.
type Edge struct {
	To int
	P  *big.Rat
}

// A Chain lists each state's transitions, and its initial states.
type Chain struct {
	Rows    [][]Edge
	Initial []int
}

// ErrUnstable reports a formula whose value floating point cannot be asked for,
// such as a comparison of two numbers that differ in the 14th digit.
var ErrUnstable = errors.New("the value depends on rounding")

// A FilterError reports a filter over no state, or FilterState over several.
type FilterError struct{ Filter *pctl.Filter }

func (*FilterError) Error() string { return "a filter has the wrong number of states" }

// An Answer is the value of a whole property.
type Answer struct {
	// Truth says that Min is 0 or 1. Unless Range is set, Max is Min.
	Truth, Range bool
	Min, Max     Value
}

// Check returns the value of f in the initial states.
func (c *Chain) Check(f pctl.Formula) (Answer, error) {
	e := c.evaluation()
	states := c.Initial
	filter, isRange := f.(*pctl.Filter)
	isRange = isRange && filter.Op == pctl.FilterRange
	if isRange {
		f, states = filter.Of, e.selected(filter)
	}
	values := e.values(f)
	if e.err != nil {
		return Answer{}, e.err
	}
	if len(states) == 1 && !isRange {
		return Answer{Truth: IsTruth(f), Min: values[states[0]], Max: values[states[0]]}, nil
	}
	least, most := e.fold(pctl.Min, values, states), e.fold(pctl.Max, values, states)
	if IsTruth(f) {
		return Answer{Truth: true, Min: least, Max: least}, e.err
	}
	return Answer{Range: true, Min: least, Max: most}, e.err
}

// Values returns the value of f in each state.
func (c *Chain) Values(f pctl.Formula) ([]Value, error) {
	e := c.evaluation()
	values := e.values(f)
	return values, e.err
}

var (
	connectives = []pctl.Op{pctl.Not, pctl.And, pctl.Or, pctl.Implies}
	comparisons = []pctl.Op{pctl.Equal, pctl.NotEqual, pctl.Less, pctl.LessEq, pctl.Greater, pctl.GreaterEq}
)

// IsTruth tells a truth from a number.
func IsTruth(f pctl.Formula) bool {
	switch f := f.(type) {
	case pctl.Bool, *pctl.Atom, *pctl.Exists, *pctl.ForAll:
		return true
	case *pctl.Apply:
		return slices.Contains(connectives, f.Op) || slices.Contains(comparisons, f.Op) || f.Op == pctl.If && IsTruth(f.Args[1])
	case *pctl.Filter:
		return f.Op == pctl.FilterArgMin || f.Op == pctl.FilterArgMax || f.Op != pctl.FilterCount && IsTruth(f.Of)
	}
	return false
}

// An evaluation follows the structure of a formula.
type evaluation struct {
	*graph
	calculator
}

func (c *Chain) evaluation() *evaluation { return &evaluation{graph: newGraph(c)} }

func read[T any](e *evaluation, look func([]uint64) (T, error)) []T {
	return each(e.graph, func(s int) T {
		value, err := look([]uint64{uint64(s)})
		e.fail(err)
		return value
	})
}

func (e *evaluation) truths(f pctl.Formula) []bool {
	values := e.values(f)
	return each(e.graph, func(s int) bool { return values[s].Holds() })
}

func (e *evaluation) values(f pctl.Formula) []Value {
	fromTruths := func(holds []bool) []Value { return each(e.graph, func(s int) Value { return truth(holds[s]) }) }
	switch f := f.(type) {
	case pctl.Bool:
		return each(e.graph, func(int) Value { return truth(bool(f)) })
	case pctl.Number:
		return each(e.graph, func(int) Value { return number(float64(f)) })
	case *pctl.Atom:
		return fromTruths(read(e, f.Holds))
	case *pctl.Quantity:
		numbers := read(e, f.Value)
		return each(e.graph, func(s int) Value { return number(numbers[s]) })
	case *pctl.Prob:
		p := e.probability(f.Path, e.truths(f.Path.Stay), e.truths(f.Path.Goal))
		return computed(p, p)
	case *pctl.Exists:
		return fromTruths(e.quantify(f.Path, e.truths(f.Path.Stay), e.truths(f.Path.Goal), false))
	case *pctl.ForAll:
		return fromTruths(e.quantify(f.Path, e.truths(f.Path.Stay), e.truths(f.Path.Goal), true))
	case *pctl.Share:
		p := e.longRun(e.indicator(e.truths(f.Of)))
		return computed(p, p)
	case *pctl.Expected:
		return e.expected(f)
	case *pctl.Apply:
		return e.apply(f)
	}
	return e.filter(f.(*pctl.Filter))
}
