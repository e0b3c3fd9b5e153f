package population

import (
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// Formula compiles one property of the model's File. Equal atoms are the same
// pointers in all formulas of one Model.
func (m *Model) Formula(p *Property) (pctl.Formula, error) {
	if p.err != nil {
		return nil, p.err
	}
	m.shared.mu.Lock()
	defer m.shared.mu.Unlock()
	f, err := m.formulas.compile(p.tree)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Evaluate returns the value of a constant expression such as "1/N".
func (m *Model) Evaluate(expression string) (value float64, err error) {
	m.shared.mu.Lock()
	defer m.shared.mu.Unlock()
	defer syntax.Recover(&err)
	c := m.shared.compiler
	p := newParser(&lang.Source{Name: "expression", Text: expression}, c.budget.Clone())
	tree := p.Expression()
	if !p.AtEnd() {
		p.Unexpected("an operator")
	}
	exact, _ := c.number(tree, inConstant, "the value").Constant()
	return exact.Float(), nil
}

// formulas compiles the properties of one chain. It is a [syntax.Language].
type formulas struct {
	compiler *compiler
	chain    chain
	lowering *syntax.Lowering
	leaves   map[value]pctl.Formula
	// visited holds the named formulas met so far, and why the wrong ones are.
	visited map[*declaration]*lang.Error
}

func newFormulas(c *compiler, ch chain) *formulas {
	fs := &formulas{compiler: c, chain: ch, leaves: map[value]pctl.Formula{}, visited: map[*declaration]*lang.Error{}}
	fs.lowering = syntax.NewLowering(fs, lang.DTMC, c.budget.Clone())
	return fs
}

// compile lowers the formulas that tree needs, innermost first, and then tree.
// So a long chain of them is walked once, even if it ends in a mistake.
func (fs *formulas) compile(tree *syntax.Expr) (pctl.Formula, *lang.Error) {
	type task struct {
		formula  *declaration
		expanded bool
	}
	var stack []task
	pushNamed := func(e *syntax.Expr) {
		if d := fs.named(e); d != nil {
			stack = append(stack, task{formula: d})
		}
	}
	for tree.Walk(pushNamed); len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		d := top.formula
		if _, seen := fs.visited[d]; top.expanded {
			_, fs.visited[d] = fs.lower(d.value)
		} else if !seen {
			if fs.visited[d] = d.err; d.err == nil {
				stack = append(stack, task{d, true})
				d.value.Walk(pushNamed)
			}
		}
	}
	return fs.lower(tree)
}

func (fs *formulas) lower(tree *syntax.Expr) (f pctl.Formula, err *lang.Error) {
	if err = syntax.Try(func() { f, _ = fs.lowering.Property(tree) }); err == nil {
		return f, nil
	}
	// Operators are combined by the checker, which lacks this language's own functions.
	if name, ok := strings.CutPrefix(err.Message, "unknown function "); ok && slices.Contains(dialect.Functions, name) {
		return nil, &lang.Error{Pos: err.Pos, Message: name + " cannot be applied to the result of an operator"}
	}
	return nil, err
}

// named returns the formula that e is the name of, or nil.
func (fs *formulas) named(e *syntax.Expr) *declaration {
	if d := fs.compiler.file.names[e.Name]; d != nil && d.keyword == "formula" && (e.Op == syntax.Name || e.Op == syntax.Label) {
		return d
	}
	return nil
}

func (fs *formulas) Definition(name *syntax.Expr) *syntax.Expr {
	d := fs.named(name)
	if d == nil {
		return nil
	}
	if err := fs.visited[d]; err != nil {
		syntax.Raise(err)
	}
	return d.value
}

func (fs *formulas) Leaf(e *syntax.Expr) (pctl.Formula, syntax.Type) {
	v := fs.compiler.compile(e, inFormula, 1)
	if fs.leaves[v] == nil {
		fs.leaves[v] = fs.leaf(v.Expr, v.typ == syntax.Bool)
	}
	return fs.leaves[v], v.typ
}

func (fs *formulas) leaf(e *expr.Expr, isTruth bool) pctl.Formula {
	constant, isConstant := e.Constant()
	switch {
	case isConstant && isTruth:
		return pctl.Bool(constant.Sign() != 0)
	case isConstant:
		return pctl.Number(constant.NeverFalselyExact())
	}
	valueIn := fs.chain.Formula(e)
	if isTruth {
		return &pctl.Atom{
			Holds:       func(state []uint64) (bool, error) { return valueIn(state) != 0, nil },
			OnlyInitial: e.OnlyInitial(),
		}
	}
	return &pctl.Quantity{Value: func(state []uint64) (float64, error) { return valueIn(state), nil }}
}

func (fs *formulas) Reward(r *syntax.Expr) *pctl.Reward {
	syntax.FailHint(r.Pos, "T=? [ F a ] is the expected number of ticks until a", "a population model has no rewards")
	return nil
}
