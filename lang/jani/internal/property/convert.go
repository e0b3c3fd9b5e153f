package property

import (
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
)

// exprBytes is the memory of one operator or term.
const exprBytes = 256

type converter struct {
	*Terms
	kind   lang.Kind
	budget *syntax.Budget
}

// Read converts one property of the file. A mistake in it is kept in its Err.
func Read(v document.Value, terms *Terms, budget *syntax.Budget) (p foreign.Property) {
	const longestText = 2000
	c := converter{Terms: terms, kind: terms.model.Kind, budget: budget}
	p.Pos = v.Pos()
	p.Err = syntax.Try(func() {
		p.Name = v.Need("name").Text()
		p.Text = p.Name
		if comment := v.Get("comment"); comment.IsString() {
			p.Comments = strings.Split(comment.Text(), "\n")
		}
		question := c.withoutIdleFilter(v.Need("expression"))
		p.Body = c.expression(question)
		if p.Text = text(question, c.model); len(p.Text) > longestText {
			p.Text = strings.ToValidUTF8(p.Text[:longestText], "") + "..."
		}
	})
	return p
}

// withoutIdleFilter drops a filter that only says what a property means anyway:
// its value in the initial state.
func (c converter) withoutIdleFilter(v document.Value) document.Value {
	if operator(v) != "filter" || operator(v.Need("states")) != "initial" {
		return v
	}
	fun := v.Need("fun").Text()
	if fun == "values" || syntax.IsOneOf(fun, "min", "max", "sum", "avg", "∀", "∃") && startsInOneState(c.model) {
		return v.Need("values")
	}
	return v
}

func startsInOneState(m *model.Model) bool {
	isFree := func(v *model.Variable) bool { return !v.Initial.Exists() }
	return !slices.ContainsFunc(m.Globals.Variables, isFree) && !slices.ContainsFunc(m.Instances, func(a model.Instance) bool {
		return len(a.Initial) > 1 || slices.ContainsFunc(a.Variables, isFree)
	})
}

func (c converter) node(op syntax.Op, v document.Value, name string, args ...*syntax.Expr) *syntax.Expr {
	c.budget.Charge(v.Pos(), exprBytes*(1+len(args)))
	return &syntax.Expr{Op: op, Pos: v.Pos(), Name: name, Args: args}
}

func (c converter) integer(v document.Value, n float64) *syntax.Expr {
	return &syntax.Expr{Op: syntax.IntLit, Pos: v.Pos(), Value: n}
}

func (c converter) expression(v document.Value) *syntax.Expr {
	if e := c.withOperators(v); e != nil {
		return e
	}
	return c.value(Term{Value: v})
}

// withOperators returns nil if v is a term.
func (c converter) withOperators(v document.Value) *syntax.Expr {
	switch op := operator(v); op {
	case "", "aa", "av", "ac", "call":
		return nil
	case "initial":
		return c.node(syntax.Label, v, "init")
	case "deadlock":
		return c.node(syntax.Label, v, "deadlock")
	case "filter":
		return c.filter(v)
	case "Pmin", "Pmax":
		only(v, "exp")
		return optimal(op, c.node(syntax.Prob, v, "P", c.expression(v.Need("exp"))))
	case "∃":
		return c.node(syntax.Exists, v, "E", c.expression(v.Need("exp")))
	case "∀":
		return c.node(syntax.ForAll, v, "A", c.expression(v.Need("exp")))
	case "Emin", "Emax":
		return optimal(op, c.expectation(v))
	case "Smin", "Smax":
		return optimal(op, c.longRun(v))
	case "U", "W", "R", "F", "G":
		return c.temporal(v, op)
	default:
		return c.function(v, op)
	}
}

func optimal(op string, e *syntax.Expr) *syntax.Expr {
	e.Strategies = syntax.Minimal
	if strings.HasSuffix(op, "max") {
		e.Strategies = syntax.Maximal
	}
	return e
}

// only refuses any other member of an operator, since it would change the question.
func only(v document.Value, names ...string) {
	v.Known(names...)
	for key, member := range v.Members() {
		if name := key.Text(); name != "op" && name != "comment" && !strings.HasPrefix(name, "x-") && !member.IsNull() && !slices.Contains(names, name) {
			syntax.Fail(key.Pos(), "%.40q is not supported here", name)
		}
	}
}

func (c converter) filter(v document.Value) *syntax.Expr {
	fun := v.Need("fun")
	name, known := filterName(fun.Text())
	if !known {
		syntax.Fail(fun.Pos(), "unknown filter function %.40q", fun.Text())
	}
	return c.node(syntax.Filter, v, name, c.expression(v.Need("values")), c.expression(v.Need("states")))
}

// function converts an operator of expressions, or returns nil if its operands are terms.
func (c converter) function(v document.Value, op string) *syntax.Expr {
	form, known := formOf(op)
	if !known {
		syntax.Fail(v.Need("op").Pos(), "the operator %.40q is not supported", op)
	}
	operands := operandsOf(v, op)
	args := make([]*syntax.Expr, len(operands))
	for i, operand := range operands {
		args[i] = c.withOperators(operand)
	}
	if !slices.ContainsFunc(args, func(arg *syntax.Expr) bool { return arg != nil }) {
		return nil
	}
	for i, operand := range operands {
		if args[i] == nil {
			args[i] = c.value(Term{Value: operand})
		}
	}
	x := args[0]
	bySign := func(negative, other *syntax.Expr) *syntax.Expr {
		return c.node(syntax.If, v, "?", c.node(syntax.Less, v, "<", x, c.integer(v, 0)), negative, other)
	}
	switch {
	case op == "abs":
		return bySign(c.node(syntax.Neg, v, "-", x), x)
	case op == "trc":
		return bySign(c.node(syntax.Call, v, "ceil", x), c.node(syntax.Call, v, "floor", x))
	case op == "sgn":
		return bySign(c.integer(v, -1), c.node(syntax.If, v, "?", c.node(syntax.Greater, v, ">", x, c.integer(v, 0)), c.integer(v, 1), c.integer(v, 0)))
	case op == "-" && len(args) == 1:
		return c.node(syntax.Neg, v, "-", x)
	}
	return c.node(form.op, v, form.symbol, args...)
}
