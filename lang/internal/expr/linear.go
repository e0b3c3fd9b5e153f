package expr

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A linear is a weighted sum of fields, of tests, and of whatever else there
// is. It evaluates a whole tree of + - and constant factors in one call.
type linear struct {
	constant int64
	fields   []weighted[Field]
	tests    lanes
	others   []weighted[func([]uint64) int64]
	effort   int
}

type weighted[T any] struct {
	term   T
	weight int64
}

func (l *linear) value(s []uint64) int64 {
	sum := l.constant
	for i := range l.fields {
		f := &l.fields[i]
		sum += f.weight * int64(f.term.Get(s))
	}
	for i := range l.tests {
		sum += l.tests[i].weight * int64(bits.OnesCount64(l.tests[i].hits(s)))
	}
	for _, other := range l.others {
		sum += other.weight * other.term(s)
	}
	return sum
}

// add includes weight*n, where n is an int or a bool.
func (l *linear) add(n *Node, weight int64) {
	// A large operand is called, not copied: it may be a formula that many share.
	const maxEffort = 256
	l.effort++
	if l.effort > maxEffort && n.size > maxSplice || !l.expand(n, weight) {
		l.others = append(l.others, weighted[func([]uint64) int64]{n.Integer(), weight})
	}
}

// expand includes weight*n term by term, if n is linear and cannot fail.
func (l *linear) expand(n *Node, weight int64) bool {
	switch v := n.variable(); {
	case n.Fallible:
		return false
	case n.Op == opConst:
		l.constant += weight * int64(n.Range.Lo)
	case v != nil:
		l.constant += weight * v.Lo
		l.fields = append(l.fields, weighted[Field]{v.Field, weight})
	case n.Op == opWithin && n.Var.Type == syntax.Bool: // its negation
		l.constant += weight
		l.fields = append(l.fields, weighted[Field]{n.Var.Field, -weight})
	case n.Type == syntax.Bool:
		return l.tests.add(n, false, weight)
	case n.Op == pctl.Add && (len(n.Args) <= maxSplice || l.effort == 0):
		for _, arg := range n.Args {
			l.add(arg, weight)
		}
	case n.Op == pctl.Sub:
		l.add(n.Args[0], weight)
		l.add(n.Args[1], -weight)
	case n.Op == pctl.Neg:
		l.add(n.Args[0], -weight)
	case n.Op == pctl.Mul && len(n.Args) == 2 && n.Args[0].Op == opConst:
		l.add(n.Args[1], weight*int64(n.Args[0].Range.Lo))
	case n.Op == pctl.Mul && len(n.Args) == 2 && n.Args[1].Op == opConst:
		l.add(n.Args[0], weight*int64(n.Args[1].Range.Lo))
	case n.Op == pctl.If && n.Args[1].Op == opConst && n.Args[2].Op == opConst:
		then, otherwise := int64(n.Args[1].Range.Lo), int64(n.Args[2].Range.Lo)
		if !l.tests.add(n.Args[0], false, weight*(then-otherwise)) {
			return false
		}
		l.constant += weight * otherwise
	default:
		return false
	}
	return true
}

// An Affine is Constant + Weight*field: the form of most new values in updates.
type Affine struct {
	Field
	Weight, Constant int64
}

// Value evaluates the form in state s.
func (a *Affine) Value(s []uint64) int64 { return a.Constant + a.Weight*int64(a.Get(s)) }

// Affine returns an int or a bool in that form, if it has it but for an
// overflow in its last addition. The caller must check the range of the value.
func (n *Node) Affine() (Affine, bool) {
	if n.Op == opConst {
		return Affine{Constant: int64(n.Range.Lo)}, true
	}
	var sum linear
	if n.Op != pctl.Add || len(n.Args) != 2 {
		sum.add(n, 1)
	} else {
		sum.add(n.Args[0], 1)
		sum.add(n.Args[1], 1)
	}
	return sum.affine()
}

func (l *linear) affine() (Affine, bool) {
	a, _ := l.pair()
	return a, len(l.fields) <= 1 && l.tests == nil && l.others == nil
}

// pair returns the constant and the first two fields.
func (l *linear) pair() (a, b Affine) {
	if a.Constant = l.constant; len(l.fields) > 0 {
		a.Field, a.Weight = l.fields[0].term, l.fields[0].weight
	}
	if len(l.fields) > 1 {
		b.Field, b.Weight = l.fields[1].term, l.fields[1].weight
	}
	return a, b
}

// compile returns the sum as a function. It is not inlined, since Go would then
// inline nothing in the closures. Short sums, the usual ones, get one without loops.
//
//go:noinline
func (l *linear) compile() func([]uint64) int64 {
	a, b := l.pair()
	switch fields, tests, others := len(l.fields), len(l.tests), len(l.others); {
	case fields <= 1 && tests+others == 0:
		return a.Value
	case fields == 2 && tests+others == 0:
		return func(s []uint64) int64 { return a.Value(s) + b.Value(s) }
	case fields <= 1 && tests == 0 && others == 1:
		other := l.others[0]
		return func(s []uint64) int64 { return a.Value(s) + other.weight*other.term(s) }
	}
	return l.value
}
