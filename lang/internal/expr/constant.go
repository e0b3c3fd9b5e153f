package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// Const returns the constant that is exactly value. pos is only for errors about limits.
func (b *Builder) Const(pos lang.Position, typ syntax.Type, value float64) *Node {
	template := Node{Op: opConst, Type: typ, Range: Point(value + 0), Pos: pos} // adding 0 turns -0 into 0
	if typ == syntax.Double || value < 0 || value >= float64(len(b.small[typ])) {
		return b.make(&template)
	}
	shared := &b.small[typ][int(value)]
	if *shared == nil {
		*shared = b.make(&template)
	}
	return *shared
}

// Number is Const for a value that a float may be unable to hold.
func (b *Builder) Number(pos lang.Position, typ syntax.Type, value number.Real) *Node {
	if value.IsFloat() {
		return b.Const(pos, typ, value.Float())
	}
	b.Budget.Charge(pos, value.Bytes())
	return b.make(&Node{Op: opConst, Type: typ, Range: Point(value.Float()), exact: &value, Pos: pos})
}

// Decimal returns the double that text spells, such as 0.1 or -2e-3, exactly.
func (b *Builder) Decimal(pos lang.Position, text string) *Node {
	const most = 1024
	if known := b.decimals[text]; known != nil {
		return known
	}
	value, ok := number.Parse(text)
	if !ok {
		syntax.Fail(pos, "%.40q is not a number", text)
	}
	if b.decimals == nil || len(b.decimals) == most {
		b.decimals = map[string]*Node{}
	}
	b.decimals[text] = b.Number(pos, syntax.Double, value)
	return b.decimals[text]
}

// fold computes a function of constants. One that fails stays as it is, since
// it is no error unless it is evaluated.
func fold(n *Node) (value number.Real, ok bool) {
	whole := n.Type != syntax.Double
	for _, arg := range n.Args {
		if arg.Op != opConst {
			return value, false
		}
		whole = whole && arg.Type != syntax.Double
	}
	if whole {
		return foldWhole(n)
	}
	value = n.Args[0].Exact()
	if isUnary(n.Op) {
		value = inReals(n.Op, value, value)
	}
	for _, arg := range n.Args[1:] {
		value = inReals(n.Op, value, arg.Exact())
	}
	return value, n.Type != syntax.Int || value.Float() >= math.MinInt32 && value.Float() <= math.MaxInt32
}

// foldWhole is fold among ints and bools, for which floats are exact.
func foldWhole(n *Node) (number.Real, bool) {
	value, ok := n.Args[0].Range.Lo, true
	if isUnary(n.Op) {
		value, ok = n.function().compute(value, 0)
	}
	for i := 1; i < len(n.Args) && ok; i++ {
		value, ok = n.function().compute(value, n.Args[i].Range.Lo)
	}
	return number.FromFloat(value), ok
}
