package syntax

import (
	"math"
	"slices"
	"strconv"
)

// How tightly the operators bind, loosest first.
const (
	bindsIf = iota + 1
	bindsImplies
	bindsIff
	bindsOr
	bindsAnd
	bindsNot
	bindsEqual
	bindsLess
	bindsAdd
	bindsMul
	bindsPow
	bindsNeg
)

// infix returns the form that a symbol makes and how tightly it binds, or 0.
func infix(symbol string) (Op, int) {
	switch symbol {
	case "?":
		return If, bindsIf
	case "=>":
		return Implies, bindsImplies
	case "<=>":
		return Iff, bindsIff
	case "|":
		return Or, bindsOr
	case "&":
		return And, bindsAnd
	case "=":
		return Equal, bindsEqual
	case "!=":
		return NotEqual, bindsEqual
	case "<":
		return Less, bindsLess
	case "<=":
		return LessEq, bindsLess
	case ">":
		return Greater, bindsLess
	case ">=":
		return GreaterEq, bindsLess
	case "+":
		return Add, bindsAdd
	case "-":
		return Sub, bindsAdd
	case "*":
		return Mul, bindsMul
	case "/":
		return Div, bindsMul
	case "^":
		return Pow, bindsPow
	}
	return 0, 0
}

// Expression parses an expression without P, R, S, E, A or filters.
// An infix form keeps its symbol in Name.
func (p *Parser) Expression() *Expr { return p.within(inExpression, bindsIf) }

// Arithmetic is Expression, but it stops at a comparison or a logical operator.
func (p *Parser) Arithmetic() *Expr { return p.within(inExpression, bindsAdd) }

func (p *Parser) within(c context, loosest int) *Expr {
	outer := p.context
	p.context = c
	e := p.binary(loosest)
	p.context = outer
	return e
}

// binary = operand { infix operand }, for operators that bind at least so tightly.
func (p *Parser) binary(loosest int) *Expr {
	p.Descend()
	left := p.operand()
	for {
		op, binds := infix(p.Token.Text)
		if binds < loosest {
			p.Ascend()
			return left
		}
		left = p.rightOperands(left, op, binds)
	}
}

func (p *Parser) rightOperands(left *Expr, op Op, binds int) *Expr {
	pos, base := p.Pos(), len(p.pending)
	symbol := p.Next().Text
	p.push(left)
	switch op {
	case If:
		p.push(p.binary(bindsIf))
		p.Expect(":")
		p.push(p.binary(bindsIf))
	case Implies, Pow:
		p.push(p.binary(binds))
	case And, Or, Add, Mul:
		for more := true; more; more = p.Accept(symbol) {
			p.push(p.binary(binds + 1))
		}
	default:
		p.push(p.binary(binds + 1))
	}
	return p.list(op, pos, symbol, base)
}

// operand = number | '"' name '"' | "(" expression ")" | ("-" | "!") operand | word
func (p *Parser) operand() *Expr {
	pos := p.Pos()
	switch {
	case p.Token.Kind == NameToken:
		return p.word()
	case p.Token.Kind == IntToken, p.Token.Kind == DoubleToken:
		return p.number()
	case p.Token.Kind == QuotedToken:
		name, _ := p.Quoted("a label")
		return p.node(Label, pos, name)
	case p.Accept("-"):
		return p.node(Neg, pos, "-", p.binary(bindsNeg))
	case p.Accept("!"):
		return p.node(Not, pos, "!", p.binary(bindsNot))
	case !p.Accept("("):
		p.refuseCoalition()
		p.Unexpected("an expression")
	}
	e := p.temporal()
	p.Expect(")")
	return e
}

func (p *Parser) number() *Expr {
	e := p.node(DoubleLit, p.Pos(), "")
	token := p.Next()
	e.Name = token.Text
	if len(token.Text) == 1 {
		e.Op, e.Value = IntLit, float64(token.Text[0]-'0')
		return e
	}
	e.Value, _ = strconv.ParseFloat(token.Text, 64) // the scanner checked the form; too large is Infinity
	if token.Kind == IntToken {
		if e.Op = IntLit; e.Value > math.MaxInt32 && !p.dialect.WideInts {
			FailHint(e.Pos, "end it with .0 to make it a double", "%s does not fit a 32-bit int", clip(token.Text))
		}
	}
	return e
}

// word = "true" | "false" | operator | name | name "(" expression { "," expression } ")"
func (p *Parser) word() *Expr {
	pos, name := p.Pos(), p.Token.Text
	if p.context >= inProperty {
		if e := p.operator(); e != nil {
			return e
		}
	}
	if name == "true" || name == "false" {
		e := p.node(BoolLit, pos, p.Next().Text)
		if name == "true" {
			e.Value = 1
		}
		return e
	}
	if p.reserved(name) && (!isFunction(name) || p.Peek().Text != "(") {
		p.misplacedWord()
	}
	p.Next()
	if !p.Is("(") || p.context == inBound && !isFunction(name) && !slices.Contains(p.dialect.Functions, name) {
		return p.node(Name, pos, name)
	}
	p.Next()
	if name == "func" && p.Token.Kind == NameToken {
		pos = p.Pos()
		name = p.Next().Text
		p.Expect(",")
	}
	base := len(p.pending)
	for more := true; more; more = p.Accept(",") {
		p.push(p.binary(bindsIf))
	}
	p.Expect(")")
	return p.list(Call, pos, name, base)
}

func isFunction(name string) bool {
	switch name {
	case "func", "min", "max", "floor", "ceil", "round", "pow", "mod", "log":
		return true
	}
	return false
}
