package expr

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// A Builder folds constants, and returns the same pointer for the same
// expression. The zero value is ready to use, by one goroutine at a time.
type Builder struct {
	known map[string]*Expr
	key   []byte
	kinds map[int]*Kind // by state
}

// Number returns a constant.
func (b *Builder) Number(value number.Real) *Expr { return b.intern(Expr{op: constant, value: value}) }

// Fraction returns the share of the agents that are in a state.
func (b *Builder) Fraction(state int) *Expr {
	return b.intern(Expr{op: fraction, states: []int{state}, readsFractions: true})
}

// AgentIn returns the truth that the selected agent is in one of the states.
func (b *Builder) AgentIn(states ...int) *Expr {
	if len(states) == 0 {
		return b.Number(number.Real{})
	}
	return b.intern(Expr{op: agentIn, states: slices.Compact(slices.Sorted(slices.Values(states)))})
}

// Initial returns the truth that the state is the initial one.
func (b *Builder) Initial() *Expr { return b.intern(Expr{op: initial}) }

// Len counts the distinct expressions made so far.
func (b *Builder) Len() int { return len(b.known) }

// Call returns op applied to args.
func (b *Builder) Call(op Op, args ...*Expr) *Expr {
	readsFractions := slices.ContainsFunc(args, (*Expr).ReadsFractions)
	switch {
	case !slices.ContainsFunc(args, func(arg *Expr) bool { return arg.op != constant }):
		return b.Number(fold(op, args))
	case op == Not && args[0].op == Not:
		return args[0].args[0]
	case op == And || op == Or:
		return b.junction(op, args)
	case op == Add && readsFractions:
		return b.sum(args)
	case op == Div && args[1].op == fraction:
		if quotient := b.without(args[0], args[1]); quotient != nil {
			return quotient
		}
	case op == Min && len(args) == 2:
		if capped := b.cappedQuotient(args); capped != nil {
			return capped
		}
	case (op == Less || op == LessEq || op == Equal) && readsFractions:
		args = []*Expr{b.Call(Add, args[0], b.Call(Neg, args[1])), b.Number(number.Real{})}
		if args[0].op == constant {
			return b.Call(op, args...)
		}
	}
	return b.function(op, args)
}

func (b *Builder) function(op Op, args []*Expr) *Expr {
	return b.intern(Expr{op: op, args: args, readsFractions: slices.ContainsFunc(args, (*Expr).ReadsFractions)})
}

func fold(op Op, args []*Expr) number.Real {
	value := args[0].value
	switch {
	case op == If:
		return args[2-int(value.Float())].value
	case op.isUnary():
		return inReals(op, value, value)
	}
	for _, arg := range args[1:] {
		value = inReals(op, value, arg.value)
	}
	return value
}

// junction builds an And or an Or. Neither can fail, so the order of the operands
// does not matter. All states that an Or names become one set.
func (b *Builder) junction(op Op, args []*Expr) *Expr {
	var (
		kept   []*Expr
		states []int
	)
	for _, arg := range args {
		if op == Or && arg.op == agentIn {
			states = append(states, arg.states...)
		} else {
			kept = append(kept, arg)
		}
	}
	if states != nil {
		kept = append(kept, b.AgentIn(states...))
	}
	kept = slices.Compact(slices.SortedFunc(slices.Values(kept), func(x, y *Expr) int { return x.id - y.id }))
	if len(kept) == 1 {
		return kept[0]
	}
	return b.function(op, kept)
}

func (b *Builder) intern(e Expr) *Expr {
	b.key = append(b.key[:0], byte(e.op))
	if e.op == constant {
		b.key = e.value.AppendKey(b.key)
	}
	for _, state := range e.states {
		b.key = binary.AppendUvarint(b.key, uint64(state))
	}
	e.size, e.depth = 1, 1
	for _, arg := range e.args {
		b.key = binary.AppendUvarint(b.key, uint64(arg.id))
		e.size, e.depth = min(e.size+arg.size, math.MaxInt32/2), max(e.depth, arg.depth+1)
	}
	if known, ok := b.known[string(b.key)]; ok {
		return known
	}
	if b.known == nil {
		b.known = map[string]*Expr{}
	}
	made := e
	made.id = len(b.known)
	b.known[string(b.key)] = &made
	return &made
}
