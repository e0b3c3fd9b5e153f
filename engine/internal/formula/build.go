package formula

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func (t *Table) constant(x float64, truth bool) *Node {
	return t.intern(Shape{Kind: ConstantNode, Truth: truth, bits: math.Float64bits(x)}, nil, func(n *Node) {
		n.Open, n.Uniform = interval.Rounding.Around(x), true
		if truth {
			n.Holds = func([]uint64) (bool, error) { return x == 1, nil }
		}
	})
}

// Boolean makes a constant truth.
func (t *Table) Boolean(holds bool) *Node { return t.constant(interval.Truth(holds).Lo, true) }

// Initial stands for the initial states in a filter.
func (t *Table) Initial() *Node {
	always := t.Boolean(true).Holds
	return t.intern(Shape{Kind: LocalNode, Truth: true}, nil, func(n *Node) { n.OnlyInitial, n.Holds = true, always })
}

// Atom makes a truth that is read off a state.
func (t *Table) Atom(a *pctl.Atom) *Node {
	return t.intern(Shape{Kind: LocalNode, Truth: true, Atom: a}, nil, func(n *Node) { n.Holds, n.OnlyInitial = a.Holds, a.OnlyInitial })
}

// Quantity makes a number that is read off a state.
func (t *Table) Quantity(q *pctl.Quantity) *Node {
	return t.intern(Shape{Kind: QuantityNode, Quantity: q}, nil, func(n *Node) { n.Value = q.Value })
}

// stateReward makes the number that is earned just by being in a state.
func (t *Table) stateReward(r *pctl.Reward) *Node {
	return t.intern(Shape{Kind: QuantityNode, Operator: Operator{Reward: r}}, nil, func(n *Node) {
		n.Open, n.Value = RewardRange(r), r.State
		if n.Value == nil {
			n.Value = r.Step
		}
	})
}

// Not negates a truth.
func (t *Table) Not(arg *Node) *Node {
	if arg.Op == pctl.Not && len(arg.Args) == 1 && (arg.Kind == LocalNode || arg.Kind == ApplyNode) {
		return arg.Args[0]
	}
	if arg.Kind == ConstantNode {
		return t.Boolean(arg.Number() == 0)
	}
	return t.apply(pctl.Not, true, arg)
}

// apply makes a function of args. Logic over local truths stays local, so that
// successors can be classified by it as they are generated.
func (t *Table) apply(op pctl.Op, truth bool, args ...*Node) *Node {
	kind := LocalNode
	for _, arg := range args {
		if arg.Holds == nil || !connects(op) {
			kind = ApplyNode
		}
	}
	return t.intern(Shape{Kind: kind, Truth: truth, Op: op}, args, func(n *Node) {
		for _, arg := range args {
			n.OnlyInitial = n.OnlyInitial || op == pctl.And && arg.OnlyInitial
		}
		switch {
		case kind == LocalNode:
			n.Holds = localLogic(op, args)
		case op == pctl.If:
			n.Open = interval.Hull(args[1].Open, args[2].Open)
		case !truth:
			n.Open = args[0].Open
			if len(args) == 1 {
				n.Open = Unary(op, n.Open)
			}
			for _, arg := range args[1:] {
				n.Open = Binary(op, n.Open, arg.Open)
			}
		}
	})
}

func localLogic(op pctl.Op, args []*Node) func([]uint64) (bool, error) {
	if op == pctl.Not {
		holds := args[0].Holds
		return func(state []uint64) (bool, error) {
			yes, err := holds(state)
			return !yes, err
		}
	}
	decisive := op == pctl.Or
	return func(state []uint64) (bool, error) {
		for _, arg := range args {
			yes, err := arg.Holds(state)
			if yes == decisive || err != nil {
				return yes, err
			}
		}
		return !decisive, nil
	}
}

func (t *Table) threshold(operator *Node, op pctl.Op, bound float64) *Node {
	return t.intern(Shape{Kind: ThresholdNode, Truth: true, Op: op, bits: math.Float64bits(bound)}, []*Node{operator}, func(*Node) {})
}

// Endless returns an operator whose paths never end, for the caller to adapt.
func (t *Table) Endless() Operator {
	return Operator{Stay: t.Boolean(true), Goal: t.Boolean(false), Steps: pctl.Unbounded}
}

// Operator makes a node whose value lies in open.
func (t *Table) Operator(o Operator, open interval.Interval) *Node {
	return t.intern(Shape{Kind: OperatorNode, Truth: o.Logic != solve.Weighted, Operator: o}, nil, func(n *Node) {
		n.Open, n.Operators = open, 1
		for _, operand := range []*Node{o.Stay, o.Goal, o.Share} {
			if operand != nil && operand.Holds == nil {
				n.Operators = 2
			}
		}
		if o.LTL != nil && (o.LTL.needsOperators || o.Against != nil) {
			n.Operators = 2
		}
		// A chain of operators that follow each other in time counts as one.
		if o.Then != nil && o.Then.Operators > 0 && (o.Then.Kind != OperatorNode || o.Then.Operators > 1) {
			n.Operators = 2
		}
	})
}

// Filter makes a filter over the states where states holds.
func (t *Table) Filter(op pctl.FilterOp, of, states *Node) *Node {
	perState := op == pctl.FilterArgMin || op == pctl.FilterArgMax
	truth := perState || of.Truth && op != pctl.FilterCount
	return t.intern(Shape{Kind: FilterNode, Truth: truth, Filter: op}, []*Node{of, states}, func(n *Node) {
		n.Uniform, n.Operators = !perState, min(of.Operators+states.Operators, 2)
		if !states.OnlyInitial {
			n.Operators = 2 // it explores, and may be decided before it has finished
		}
		switch {
		case op == pctl.FilterSum || op == pctl.FilterCount:
			n.Open = AnyNumberOf(of.Open)
		case !truth:
			n.Open = of.Open
		}
	})
}
