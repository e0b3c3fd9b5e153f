package population

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// maxExpansion limits the nodes of an expression with its formulas written out.
const maxExpansion = 1_000_000

// nodeBytes is what an interned expression costs, for the memory budget.
const nodeBytes = 256

// A scope says what an expression may read. Each allows all that those before it do.
type scope int

const (
	inConstant scope = iota // constants
	inAction                // and fractions
	inFormula               // and the selected agent, labels and formulas
)

// A value is a compiled expression with its type.
type value struct {
	*expr.Expr
	typ syntax.Type
}

// A compiler turns syntax trees into expressions, for one choice of the
// constants. Its methods may fail, and can be called again afterwards.
type compiler struct {
	file    *File
	budget  *syntax.Budget
	build   expr.Builder
	charged int // nodes of build that the budget knows of
	// known holds the constants, labels and formulas that were needed so far.
	// The zero value marks one that is being compiled.
	known map[*declaration]value
}

func (c *compiler) number(e *syntax.Expr, in scope, what string) *expr.Expr {
	v := c.compile(e, in, 1)
	syntax.Require(e, v.typ, syntax.Double, what)
	return v.Expr
}

func (c *compiler) compile(e *syntax.Expr, in scope, depth int) value {
	c.budget.Nest(e.Pos, depth)
	var v value
	switch {
	case e.Op == syntax.BoolLit:
		v = value{c.build.Number(number.FromFloat(e.Value)), syntax.Bool}
	case e.Op == syntax.IntLit, e.Op == syntax.DoubleLit:
		x, _ := number.Parse(e.Name) // the scanner checked the form
		v = value{c.build.Number(x), syntax.Double}
	case e.Op == syntax.Name, e.Op == syntax.Label:
		v = c.name(e, in, depth)
	case e.Op == syntax.Call && e.Name == "frc":
		v = c.fraction(e, in)
	default:
		v = c.call(e, in, depth)
	}
	c.budget.Nest(e.Pos, v.Depth())
	c.budget.Charge(e.Pos, (c.build.Len()-c.charged)*nodeBytes)
	c.charged = c.build.Len()
	if v.Size() > maxExpansion {
		syntax.Fail(e.Start(), "with its formulas written out, this has more than the limit of %d terms", maxExpansion)
	}
	if x, ok := v.Constant(); ok && v.typ != syntax.Bool {
		c.budget.Charge(e.Pos, 3*x.Bytes()) // with its key
		return typedNumber(v.Expr)
	}
	return v
}

// typedNumber gives a constant its type. The language has one type of number,
// but a step bound may be any whole one.
func typedNumber(constant *expr.Expr) value {
	if x, _ := constant.Constant(); x.IsWhole() && math.Abs(x.Float()) <= 1<<53 {
		return value{constant, syntax.Int}
	}
	return value{constant, syntax.Double}
}

func (c *compiler) name(e *syntax.Expr, in scope, depth int) value {
	d := c.file.names[e.Name]
	switch {
	case d == nil && in == inFormula && e.Op == syntax.Label && e.Name == "init":
		return value{c.build.Initial(), syntax.Bool}
	case d == nil && c.file.actionNames[e.Name] != nil:
		syntax.FailHint(e.Pos, "declare a constant for a number that is needed twice", "%s is an action, and can only be used in a state's moves", e.Name)
	case d == nil:
		syntax.FailHint(e.Pos, syntax.Suggest(e.Name, slices.Collect(maps.Keys(c.file.names))), "unknown name %.80s", e.Name)
	case d.keyword == "state" && in == inAction:
		syntax.FailHint(e.Pos, "frc("+e.Name+") is the fraction of the agents in it", "%s is a state, not a number", e.Name)
	case d.keyword != "const" && in != inFormula:
		syntax.Fail(e.Pos, "%s is %s, and can only be used in a formula", e.Name, describe(d.keyword))
	}
	if v, seen := c.known[d]; seen && v.Expr == nil {
		syntax.Fail(e.Pos, "%s is defined in terms of itself", e.Name)
	}
	return c.define(d, depth)
}

// define compiles a constant, state, label or operator-free formula, once.
func (c *compiler) define(d *declaration, depth int) (v value) {
	if known, ok := c.known[d]; ok {
		return known
	}
	c.known[d] = value{}
	defer func() {
		if c.known[d] = v; v.Expr == nil {
			delete(c.known, d)
		}
	}()
	switch d.keyword {
	case "state":
		return value{c.build.AgentIn(d.index), syntax.Bool}
	case "label":
		var states []int
		for _, member := range d.items {
			states = append(states, c.state(member.state))
		}
		return value{c.build.AgentIn(states...), syntax.Bool}
	case "formula":
		return c.compile(d.value, inFormula, depth+1)
	}
	if d.value == nil {
		syntax.FailHint(d.name.pos, "give it one with -const "+d.name.name+"=...", "constant %s has no value", d.name.name)
	}
	constant := c.compile(d.value, inConstant, depth+1)
	syntax.Require(d.value, constant.typ, syntax.Double, "a constant")
	return constant
}

func (c *compiler) state(r reference) int {
	d := c.file.names[r.name]
	if d == nil {
		syntax.Raise(unknown(r.pos, "state", r.name, namesOf(c.file.states)))
	}
	if d.keyword != "state" {
		syntax.Fail(r.pos, "%s is %s, not a state", r.name, describe(d.keyword))
	}
	return d.index
}

func (c *compiler) fraction(e *syntax.Expr, in scope) value {
	if len(e.Args) != 1 || e.Args[0].Op != syntax.Name {
		syntax.FailHint(e.Pos, "add fractions up, as in frc(A) + frc(B)", "frc takes the name of one state")
	}
	if in == inConstant {
		syntax.Fail(e.Pos, "this must be constant, but frc changes over time")
	}
	return value{c.build.Fraction(c.state(reference{e.Args[0].Name, e.Args[0].Pos})), syntax.Double}
}

var ownFunctions = map[string]expr.Op{"ln": expr.Ln, "sin": expr.Sin, "cos": expr.Cos, "tan": expr.Tan}

var sharedFunctions = map[pctl.Op]expr.Op{
	pctl.Not: expr.Not, pctl.And: expr.And, pctl.Or: expr.Or, pctl.If: expr.If,
	pctl.Equal: expr.Equal, pctl.Less: expr.Less, pctl.LessEq: expr.LessEq,
	pctl.Neg: expr.Neg, pctl.Add: expr.Add, pctl.Mul: expr.Mul, pctl.Div: expr.Div, pctl.Pow: expr.Pow,
	pctl.Min: expr.Min, pctl.Max: expr.Max, pctl.Mod: expr.Mod, pctl.Log: expr.Log,
	pctl.Floor: expr.Floor, pctl.Ceil: expr.Ceil, pctl.Round: expr.Round,
}

var functionNames = strings.Fields("frc min max pow ln log floor ceil round mod sin cos tan")

// call compiles a function or an operator symbol.
func (c *compiler) call(e *syntax.Expr, in scope, depth int) value {
	if e.Op == syntax.Call && !slices.Contains(functionNames, e.Name) {
		err := unknown(e.Pos, "function", e.Name, functionNames)
		if err.Suggestion == "" {
			err.Suggestion = "the functions are " + strings.Join(functionNames, ", ")
		}
		syntax.Raise(err)
	}
	args, types := make([]*expr.Expr, len(e.Args)), make([]syntax.Type, len(e.Args))
	for i, arg := range e.Args {
		v := c.compile(arg, in, depth+1)
		if args[i], types[i] = v.Expr, v.typ; e.Name == "mod" {
			types[i] = min(v.typ, syntax.Int) // here it takes any numbers
		}
	}
	if op, ok := ownFunctions[e.Name]; ok {
		if len(args) != 1 {
			syntax.Fail(e.Pos, "%s takes one argument, not %d", e.Name, len(args))
		}
		syntax.Require(e.Args[0], types[0], syntax.Double, "an operand of "+e.Name)
		return value{c.build.Call(op, args...), syntax.Double}
	}
	op, typ := syntax.Signature(e, types)
	if op == pctl.Mod {
		typ = syntax.Double
	}
	return value{c.apply(op, args), typ}
}

// apply spells each function one way, so that equal expressions meet.
func (c *compiler) apply(op pctl.Op, args []*expr.Expr) *expr.Expr {
	b := &c.build
	switch op {
	case pctl.Sub:
		return b.Call(expr.Add, args[0], b.Call(expr.Neg, args[1]))
	case pctl.Greater:
		return b.Call(expr.Less, args[1], args[0])
	case pctl.GreaterEq:
		return b.Call(expr.LessEq, args[1], args[0])
	case pctl.NotEqual:
		return b.Call(expr.Not, b.Call(expr.Equal, args...))
	case pctl.Implies:
		return b.Call(expr.Or, b.Call(expr.Not, args[0]), args[1])
	}
	return b.Call(sharedFunctions[op], args...)
}
