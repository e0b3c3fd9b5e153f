package symmetry

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// maxSize limits a graph.
const maxSize = 1 << 20

// A describer writes a system and a formula as a graph. It leaves out what has no
// bearing on values or failures: the names of modules and actions, and most order.
type describer struct {
	graph
	// done has the large expressions, which formulas may share, and the leaves that equal only themselves.
	done    map[*expr.Node]int32
	rounded map[uint64][]*expr.Node
	idle    []bool
	// stack holds the operands of the terms that are under way.
	stack []int32
}

// describe returns nil if the graph would be too large.
func describe(p Problem) *graph {
	d := &describer{done: map[*expr.Node]int32{}, rounded: map[uint64][]*expr.Node{}, idle: make([]bool, len(p.System.Vars))}
	for _, v := range p.Idle {
		d.idle[v.ID] = true
	}
	d.reserve(p.System)
	for i, n := range p.Leaves {
		d.push(d.add(plain(leaf, i), d.expression(n)))
	}
	// An action reward is a part of each step that earns it, so actions may be renamed too.
	earned := map[string][]int32{}
	for i, items := range p.Rewards {
		for _, it := range items {
			t := plain(rewardItem, i)
			t.ordered = true
			item := d.add(t, d.expression(it.Guard), d.expression(it.Value))
			if it.OnAction {
				earned[it.Action] = append(earned[it.Action], item)
			} else {
				d.push(item)
			}
		}
	}
	for _, sync := range p.System.Syncs {
		if d.sync(sync, earned[sync.Action]); d.isFull() {
			return nil
		}
	}
	d.finish(plain(whole, 0), 0)
	return &d.graph
}

// reserve makes room for commands of the usual size, since growing would cost more than all the rest.
func (d *describer) reserve(system *chain.System) {
	const termsPerCommand = 16
	size := termsPerCommand
	for _, sync := range system.Syncs {
		for _, p := range sync.Parts {
			size = min(size+termsPerCommand*len(p.Commands), maxSize/2)
		}
	}
	d.terms, d.args = make([]term, 0, size), make([]int32, 0, size)
}

func plain(k kind, detail int) term {
	return term{label: label{kind: k, detail: uint64(detail)}, variable: none}
}

func (d *describer) isFull() bool { return d.size()+len(d.stack) > maxSize }

func (d *describer) push(terms ...int32) { d.stack = append(d.stack, terms...) }

// finish adds t, with the operands that were pushed since the stack had the given height.
func (d *describer) finish(t term, height int) int32 {
	at := d.add(t, d.stack[height:]...)
	d.stack = d.stack[:height]
	return at
}

// sync pushes the steps of a Sync. A command that moves alone is one, whichever module has it.
func (d *describer) sync(sync chain.Sync, earned []int32) {
	height := len(d.stack)
	for _, p := range sync.Parts {
		partHeight := len(d.stack)
		for i := range p.Commands {
			switch c := &p.Commands[i]; {
			case c.Guard.Is(false) || d.isFull():
			case len(sync.Parts) == 1 && earned != nil:
				d.push(d.add(plain(step, 0), append(slices.Clip(earned), d.command(c))...))
			default:
				d.push(d.command(c))
			}
		}
		if len(sync.Parts) == 1 {
			return
		}
		d.push(d.finish(plain(part, 0), partHeight))
	}
	d.push(earned...)
	d.push(d.finish(plain(step, 0), height))
}

func (d *describer) command(c *chain.Command) int32 {
	height := len(d.stack)
	d.push(d.expression(c.Guard))
	for _, b := range c.Branches {
		branchHeight := len(d.stack)
		d.push(d.expression(b.Prob))
		for _, a := range b.Assigns {
			if !d.idle[a.Var.ID] {
				d.push(d.add(term{label: label{kind: assignment}, variable: int32(a.Var.ID)}, d.expression(a.Value)))
			}
		}
		d.push(d.finish(plain(branch, 0), branchHeight))
	}
	return d.finish(plain(command, 0), height)
}

func (d *describer) expression(n *expr.Node) int32 {
	t := term{label: label{op: int8(n.Op), typ: uint8(n.Type)}, variable: none}
	value, constant := n.Constant()
	switch {
	case n.IsRounded():
		t.label.kind, t.label.detail = roundedConstant, math.Float64bits(value)
		return d.add(t, d.add(plain(roundedConstant, d.rank(n))))
	case constant:
		t.label.detail = math.Float64bits(value)
		return d.add(t)
	case n.Var != nil:
		from, to := n.Tested()
		t.variable, t.label.detail = int32(n.Var.ID), uint64(uint32(from))<<32|uint64(uint32(to))
		return d.add(t)
	}
	at, found := d.done[n]
	if found || d.isFull() {
		return at
	}
	height, before := len(d.stack), len(d.terms)
	if n.IsOpaque() {
		t.label.detail = uint64(before)
	}
	at = d.finish(d.function(t, n), height)
	if large := 16; n.IsOpaque() || len(d.terms)-before > large {
		d.done[n] = at
	}
	return at
}

// rank tells apart the constants that round to the same float.
func (d *describer) rank(n *expr.Node) int {
	alike := d.rounded[n.Hash()]
	at := slices.IndexFunc(alike, func(other *expr.Node) bool { return expr.Same(n, other) })
	if at < 0 {
		at, d.rounded[n.Hash()] = len(alike), append(alike, n)
	}
	return at
}

// function pushes the operands of n, and completes its term.
func (d *describer) function(t term, n *expr.Node) term {
	switch {
	case (n.Op == pctl.And || n.Op == pctl.Or) && !n.Fallible:
		d.junction(n.Op, n.Args)
	case n.Op == pctl.And || n.Op == pctl.Or:
		// An operand may keep a later one from failing, so only the safe ones between them may swap.
		for rest := n.Args; len(rest) > 0; {
			safe := slices.IndexFunc(rest, func(arg *expr.Node) bool { return arg.Fallible })
			if safe == 0 {
				d.push(d.expression(rest[0]))
				rest = rest[1:]
				continue
			} else if safe < 0 {
				safe = len(rest)
			}
			height := len(d.stack)
			d.junction(n.Op, rest[:safe])
			d.push(d.finish(t, height))
			rest = rest[safe:]
		}
		t.ordered = true
	case isSum(n) && (n.Type == syntax.Double || magnitude(n) <= math.MaxInt32):
		t.label.op = int8(pctl.Add)
		d.summands(n, n.Type, false)
	case n.Op == pctl.Min || n.Op == pctl.Max || n.Op == pctl.Mul && (n.Type == syntax.Double || cannotOverflow(n)):
		for _, arg := range flattened(n.Op, n.Type, n.Args, nil) {
			d.push(d.expression(arg))
		}
	default:
		for _, arg := range n.Args {
			d.push(d.expression(arg))
		}
		t.ordered = len(n.Args) != 2 || n.Op != pctl.Equal && n.Op != pctl.Add && n.Op != pctl.Mul
	}
	return t
}

// junction pushes the operands of an And or an Or that cannot fail.
// In an And, a chain of equal variables becomes their set.
func (d *describer) junction(op pctl.Op, args []*expr.Node) {
	var (
		sets [][]*expr.Node
		few  [8]*expr.Node
	)
	for _, arg := range flattened(op, syntax.Bool, args, few[:0]) {
		if op == pctl.And && arg.Op == pctl.Equal && arg.Args[0].IsVariable() && arg.Args[1].IsVariable() && len(sets) < maxSets {
			sets = united(sets, arg.Args[0], arg.Args[1])
		} else {
			d.push(d.expression(arg))
		}
	}
	for _, set := range sets {
		height := len(d.stack)
		for _, member := range set {
			d.push(d.expression(member))
		}
		d.push(d.finish(plain(allEqual, 0), height))
	}
}

// summands pushes the terms of nested sums and differences.
func (d *describer) summands(n *expr.Node, typ syntax.Type, negative bool) {
	switch {
	case d.isFull():
	case isSum(n) && n.Type == typ:
		for i, arg := range n.Args {
			d.summands(arg, typ, negative != (n.Op == pctl.Sub && i > 0))
		}
	case negative:
		d.push(d.add(plain(negated, 0), d.expression(n)))
	default:
		d.push(d.expression(n))
	}
}
