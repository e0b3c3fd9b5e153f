package expr

import (
	"math"
	"unsafe"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// MaxSize limits the terms of one expression with its formulas written out.
	MaxSize = 4_000_000
	// MaxNodes limits the terms of a whole model with its copies of modules written out.
	MaxNodes = 16_000_000

	// nodeBytes allows for closures as well, which few nodes need.
	nodeBytes = int(unsafe.Sizeof(Node{})) + 16
	// maxSplice is the longest list of operands that is copied into its parent's.
	// Without it, a chain of formulas would take quadratic time.
	maxSplice = 32
)

// A Builder makes nodes, simplified as far as that keeps their values and their
// failures. Its methods call [syntax.Fail] when a limit is passed.
type Builder struct {
	Budget *syntax.Budget

	count    int
	slab     []Node
	args     []*Node
	scratch  []*Node
	decimals map[string]*Node
	small    [2][16]*Node // the commonest bools and ints
}

// FailTooManyNodes refuses a model for passing MaxNodes.
func FailTooManyNodes(pos lang.Position) {
	syntax.Fail(pos, "with its renamed modules written out, the model has more than the limit of %d terms", MaxNodes)
}

// make finishes a node whose Args, if it has any, may be scratch space.
func (b *Builder) make(template *Node) *Node {
	if b.count++; b.count > MaxNodes {
		FailTooManyNodes(template.Pos)
	}
	if len(b.slab) == 0 {
		b.slab = make([]Node, min(4+b.count/2, 128))
	}
	n := &b.slab[0]
	b.slab, *n = b.slab[1:], *template
	if count := len(n.Args); count > 0 {
		if len(b.args) < count {
			b.args = make([]*Node, max(count, min(4+b.count, 256)))
		}
		n.Args, b.args = b.args[:count:count], b.args[count:]
		copy(n.Args, template.Args)
	}
	n.size = 1
	for _, arg := range n.Args {
		n.Varies = n.Varies || arg.Varies
		n.height = max(n.height, arg.height+1)
		if n.size += arg.size; n.size > MaxSize {
			syntax.Fail(n.Pos, "with its formulas written out, this expression has more than the limit of %d terms", MaxSize)
		}
	}
	if n.Pos.Source != nil {
		b.Budget.Charge(n.Pos, nodeBytes+8*len(n.Args))
		b.Budget.Nest(n.Pos, int(n.height))
	}
	n.accuracy = accuracyOf(n)
	n.computeHash()
	return n
}

// Unknown returns a constant whose value is not known. It cannot be compiled.
func (b *Builder) Unknown(typ syntax.Type) *Node {
	return b.make(&Node{Op: opUnknown, Type: typ, Range: anything(typ)})
}

// Opaque returns a truth that holds decides.
func (b *Builder) Opaque(holds func([]uint64) bool) *Node {
	return b.make(&Node{Op: opOpaque, Type: syntax.Bool, Range: between(0, 1), Varies: true, Fallible: true, code: code{truth: holds}})
}

// Variable returns the value of v.
func (b *Builder) Variable(pos lang.Position, v *Var) *Node {
	if v.Type == syntax.Bool {
		return b.within(pos, v, 1, 1)
	}
	return b.make(&Node{Op: opVar, Type: syntax.Int, Var: v, Range: between(float64(v.Lo), float64(v.Hi)), Varies: true, Pos: pos})
}

// within returns whether v lies in [from, to].
func (b *Builder) within(pos lang.Position, v *Var, from, to float64) *Node {
	from, to = max(from, float64(v.Lo)), min(to, float64(v.Hi))
	if from > to || to-from == float64(v.Hi-v.Lo) {
		return b.Const(pos, syntax.Bool, indicator(from <= to))
	}
	return b.make(&Node{Op: opWithin, Type: syntax.Bool, Var: v, from: int32(from), to: int32(to), Range: between(0, 1), Varies: true, Pos: pos})
}

// Widen returns n as a value of type typ, which is its own or Double.
func (b *Builder) Widen(pos lang.Position, n *Node, typ syntax.Type) *Node {
	if n.Type == typ {
		return n
	}
	return b.plain(pos, pctl.Add, typ, n)
}

// Apply returns op applied to args, which must have been checked to give the
// type typ. It may overwrite args, and does not keep it.
func (b *Builder) Apply(pos lang.Position, op pctl.Op, typ syntax.Type, args ...*Node) *Node {
	switch op {
	case pctl.Not:
		return b.not(pos, args[0])
	case pctl.And, pctl.Or:
		return b.junction(pos, op, args)
	case pctl.Implies:
		args[0] = b.not(pos, args[0])
		return b.junction(pos, pctl.Or, args)
	case pctl.Greater:
		return b.compare(pos, pctl.Less, args[1], args[0])
	case pctl.GreaterEq:
		return b.compare(pos, pctl.LessEq, args[1], args[0])
	case pctl.Less, pctl.LessEq, pctl.Equal, pctl.NotEqual:
		return b.compare(pos, op, args[0], args[1])
	case pctl.If:
		if condition, ok := args[0].Constant(); ok {
			return b.Widen(pos, args[2-int(condition)], typ)
		}
	case pctl.Add, pctl.Mul:
		return b.series(pos, op, typ, args)
	case pctl.Sub:
		if k, ok := args[1].Constant(); ok && typ == syntax.Int && k != math.MinInt32 {
			args[1] = b.Const(pos, typ, -k)
			return b.series(pos, pctl.Add, typ, args)
		}
	}
	return b.plain(pos, op, typ, args...)
}

// plain returns op applied to args, or its value if that is always the same.
func (b *Builder) plain(pos lang.Position, op pctl.Op, typ syntax.Type, args ...*Node) *Node {
	template := Node{Op: op, Type: typ, Args: args, Pos: pos}
	if value, ok := fold(&template); ok {
		return b.Number(pos, typ, value)
	}
	template.Range, template.Fallible = enclose(&template, (*Node).enclosure)
	for _, arg := range args {
		template.Fallible = template.Fallible || arg.Fallible
	}
	if typ != syntax.Double && template.Range.IsPoint() && !template.Fallible {
		return b.Const(pos, typ, template.Range.Lo)
	}
	if better := withoutRounding(b, &template); better != nil {
		return better
	}
	return b.make(&template)
}

func (b *Builder) not(pos lang.Position, n *Node) *Node {
	switch {
	case n.Op == pctl.Not:
		return n.Args[0]
	case n.Op == opWithin && int64(n.from) == n.Var.Lo:
		return b.within(pos, n.Var, float64(n.to)+1, math.Inf(1))
	case n.Op == opWithin && int64(n.to) == n.Var.Hi:
		return b.within(pos, n.Var, math.Inf(-1), float64(n.from)-1)
	}
	return b.plain(pos, pctl.Not, syntax.Bool, n)
}

// junction builds an And or an Or.
func (b *Builder) junction(pos lang.Position, op pctl.Op, args []*Node) *Node {
	decisive := op == pctl.Or
	kept := b.scratch[:0]
	for _, arg := range args {
		switch {
		case arg.Op == op && len(arg.Args) <= maxSplice:
			kept = append(kept, arg.Args...)
		case !arg.Is(!decisive):
			kept = append(kept, arg)
		}
		if arg.Is(decisive) {
			break
		}
	}
	switch b.scratch = kept; len(kept) {
	case 0:
		return b.Const(pos, syntax.Bool, indicator(!decisive))
	case 1:
		return kept[0]
	}
	return b.plain(pos, op, syntax.Bool, kept...)
}

// series builds a sum or a product. The order stays, as overflow depends on it.
func (b *Builder) series(pos lang.Position, op pctl.Op, typ syntax.Type, args []*Node) *Node {
	ints := 0
	for ints < len(args) && args[ints].Type == syntax.Int {
		ints++
	}
	if ints > 1 && ints < len(args) {
		args[ints-1] = b.series(pos, op, syntax.Int, args[:ints])
		args = args[ints-1:]
	}
	if first := args[0]; first.Op == op && first.Type == typ && len(first.Args) <= maxSplice {
		b.scratch = append(append(b.scratch[:0], first.Args...), args[1:]...)
		args = b.scratch
	}
	return b.plain(pos, op, typ, args...)
}

// compare builds x op y, as a test of one field where it can.
func (b *Builder) compare(pos lang.Position, op pctl.Op, x, y *Node) *Node {
	symmetric := op == pctl.Equal || op == pctl.NotEqual
	if symmetric && x.Op == opConst {
		x, y = y, x
	}
	switch {
	case op == pctl.NotEqual:
		return b.not(pos, b.compare(pos, pctl.Equal, x, y))
	case x.Type == syntax.Bool && y.Is(true):
		return x
	case x.Type == syntax.Bool && y.Is(false):
		return b.not(pos, x)
	case x.Op == opVar && y.Op == opConst && !y.Range.NaN:
		floor, ceil := y.neighbours()
		switch op {
		case pctl.Equal:
			return b.within(pos, x.Var, ceil, floor)
		case pctl.Less:
			return b.within(pos, x.Var, math.Inf(-1), ceil-1)
		}
		return b.within(pos, x.Var, math.Inf(-1), floor)
	case x.Op == opConst && y.Op == opVar && !x.Range.NaN:
		floor, ceil := x.neighbours()
		if op == pctl.Less {
			return b.within(pos, y.Var, floor+1, math.Inf(1))
		}
		return b.within(pos, y.Var, ceil, math.Inf(1))
	}
	return b.plain(pos, op, syntax.Bool, x, y)
}
