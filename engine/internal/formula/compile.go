package formula

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// maxDepth keeps a formula that contains itself from overflowing the stack.
const maxDepth = 100_000

var errRangeInside = errors.New("filter(range, ...) gives two numbers, so it can only be a whole property")

// A Compiler checks the parts of one formula and turns them into nodes. After
// an error it returns stand-ins, so ask Err before using a node.
type Compiler struct {
	table *Table
	model lang.Kind
	done  map[pctl.Formula]*Node
	paths map[pctl.LTL]*LTL
	depth int

	// Prints are the filters met so far that list their states.
	Prints []*Node
	// Err is the first error.
	Err error
}

// NewCompiler returns a compiler for formulas about a model of the given kind.
func NewCompiler(table *Table, model lang.Kind) *Compiler {
	return &Compiler{table: table, model: model, done: map[pctl.Formula]*Node{}, paths: map[pctl.LTL]*LTL{}}
}

// fail records the first error, and returns a stand-in so that compiling can go on.
func (c *Compiler) fail(format string, args ...any) *Node {
	if c.Err == nil {
		c.Err = fmt.Errorf("invalid formula: "+format, args...)
	}
	return c.table.Boolean(false)
}

// Compile returns the node for f.
func (c *Compiler) Compile(f pctl.Formula) *Node {
	if n := c.done[f]; n != nil {
		return n
	}
	c.depth++
	if c.depth > maxDepth || c.Err != nil {
		return c.fail("it is nested more than %d deep", maxDepth)
	}
	n := c.translate(f)
	c.depth--
	c.done[f] = n
	return n
}

// typed compiles what must be a truth, or else must be a number.
func (c *Compiler) typed(f pctl.Formula, truth bool) *Node {
	n := c.Compile(f)
	switch {
	case n.Truth && !truth:
		return c.fail("a truth stands where a number is needed")
	case !n.Truth && truth:
		return c.fail("a number stands where a truth is needed")
	}
	return n
}

func (c *Compiler) translate(f pctl.Formula) *Node {
	switch f := f.(type) {
	case pctl.Bool:
		return c.table.Boolean(bool(f))
	case pctl.Number:
		return c.table.constant(float64(f), false)
	case *pctl.Atom:
		if f != nil && f.Holds != nil {
			return c.table.Atom(f)
		}
	case *pctl.Quantity:
		if f != nil && f.Value != nil {
			return c.table.Quantity(f)
		}
	case *pctl.Exists:
		if f != nil {
			return c.table.Path(c.Path(f.Path), Mode{Logic: solve.SomePath})
		}
	case *pctl.ForAll:
		if f != nil {
			return c.table.Not(c.table.Path(c.Path(f.Path.Not()), Mode{Logic: solve.SomePath}))
		}
	case *pctl.LTLExists:
		if f != nil {
			return c.someRun(f.Path, false)
		}
	case *pctl.LTLForAll:
		if f != nil {
			return c.table.Not(c.someRun(f.Path, true))
		}
	case *pctl.Apply:
		if f != nil {
			return c.function(f)
		}
	case *pctl.Filter:
		if f != nil {
			return c.filter(f)
		}
	default:
		return c.measure(f, measuring{})
	}
	return c.fail(nilPart)
}

const nilPart = "a part of it is nil"

// Path compiles the operands of a path formula.
func (c *Compiler) Path(p pctl.Path) Path {
	if p.First < 0 || p.Last != pctl.Unbounded && p.Last < p.First {
		c.fail("the steps from %d to %d are no range", p.First, p.Last)
	}
	return Path{
		Stay: c.typed(p.Stay, true), Goal: c.typed(p.Goal, true),
		First: p.First, Last: p.Last, Weak: p.Weak, Negated: p.Negated,
	}
}

func (c *Compiler) function(f *pctl.Apply) *Node {
	if !takes(f.Op, len(f.Args)) {
		return c.fail("function %d has %d arguments", f.Op, len(f.Args))
	}
	// Subtracting would cancel where the probability is close to 1.
	if p := complemented(f); p != nil {
		return c.measure(p, measuring{complement: true})
	}
	if n := c.threshold(f); n != nil {
		return n
	}
	args := make([]*Node, len(f.Args))
	equality := f.Op == pctl.Equal || f.Op == pctl.NotEqual
	for i, arg := range f.Args {
		switch {
		case connects(f.Op) || f.Op == pctl.If && i == 0:
			args[i] = c.typed(arg, true)
		case f.Op == pctl.If && i == 1 || equality && i == 0:
			args[i] = c.Compile(arg)
		case f.Op == pctl.If || equality:
			args[i] = c.typed(arg, args[i-1].Truth)
		default:
			args[i] = c.typed(arg, false)
		}
	}
	switch f.Op {
	case pctl.Not:
		return c.table.Not(args[0])
	case pctl.Implies:
		return c.table.apply(pctl.Or, true, c.table.Not(args[0]), args[1])
	case pctl.If:
		return c.table.apply(f.Op, args[1].Truth, args...)
	}
	return c.table.apply(f.Op, connects(f.Op) || Compares(f.Op), args...)
}

func (c *Compiler) filter(f *pctl.Filter) *Node {
	of, states := c.Compile(f.Of), c.table.Boolean(true)
	if f.States != nil {
		states = c.typed(f.States, true)
	}
	switch f.Op {
	case pctl.FilterPrint, pctl.FilterPrintAll:
		c.Prints = append(c.Prints, c.table.Filter(f.Op, of, states))
		return of
	case pctl.FilterRange:
		c.Err = cmp.Or(c.Err, errRangeInside)
	case pctl.FilterCount, pctl.FilterForAll, pctl.FilterExists:
		c.typed(f.Of, true)
	case pctl.FilterMin, pctl.FilterMax, pctl.FilterAvg, pctl.FilterSum, pctl.FilterArgMin, pctl.FilterArgMax:
		c.typed(f.Of, false)
	case pctl.FilterState, pctl.FilterFirst:
	default:
		return c.fail("there is no filter %d", f.Op)
	}
	return c.table.Filter(f.Op, of, states)
}
