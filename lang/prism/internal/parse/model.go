package parse

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// ModelFile reads a model.
//
//	model = { type | definition | "global" variable | module | rewards | system | "init" expression "endinit" }
func ModelFile(source *lang.Source, budget *syntax.Budget) *Model {
	p, m := newParser(source, budget), &Model{Source: source, Kind: lang.MDP}
	for !p.AtEnd() {
		switch pos := p.Pos(); {
		case p.atDefinition():
			d := &Definition{}
			p.definition(d)
			m.Definitions = append(m.Definitions, d)
		case p.Accept("global"):
			m.Globals = append(m.Globals, p.variable())
		case p.Is("module"):
			m.Modules = append(m.Modules, p.module())
		case p.Is("rewards"):
			m.Rewards = append(m.Rewards, p.rewards())
		case p.Is("system"):
			m.Systems = append(m.Systems, p.system())
		case p.Accept("init"):
			if m.Init != nil {
				syntax.FailHint(pos, "join the two with &", "a model can have only one init block")
			}
			m.Init, m.InitPos = p.Expression(), pos
			p.Expect("endinit")
		case modelType(p.Token.Text) != "":
			if m.Typed {
				syntax.Fail(pos, "the model type is given twice")
			}
			m.Kind, m.Typed = p.kind(), true
		default:
			p.failDeclaration(m)
		}
	}
	if len(m.Modules) == 0 {
		syntax.FailHint(lang.Position{Source: source, Offset: -1}, "if it is a property file, name it after the model",
			"there is no module in this file, so it is not a model")
	}
	return m
}

// module = "module" name ( { variable } { command } | "=" name "[" renames "]" ) "endmodule"
func (p *parser) module() *Module {
	start := p.Next().Offset
	m := &Module{Ident: p.ident("the name of a module")}
	if p.Accept("=") {
		m.Base = p.ident("the name of a module")
		p.Expect("[")
		for more := !p.Is("]"); more; more = p.Accept(",") {
			from := p.renamed()
			p.Expect("=")
			m.Renames = append(m.Renames, Rename{from, p.renamed()})
		}
		p.Expect("]")
		p.Expect("endmodule")
		return m
	}
	for p.atVariable() {
		m.Variables = append(m.Variables, p.variable())
	}
	p.refuseExtension()
	for p.Is("[") {
		m.Commands = append(m.Commands, p.command())
	}
	if p.atVariable() {
		syntax.FailHint(p.Pos(), "move it up", "a variable must be declared before the commands of its module")
	}
	if !p.Accept("endmodule") {
		p.Unexpected("a variable, a command such as [] x=0 -> (x'=1); or endmodule", "endmodule")
	}
	m.Size = p.Previous.End() - start
	return m
}

// renamed reads a name in a renaming, where functions count as names.
func (p *parser) renamed() Ident {
	if pos := p.Pos(); p.Is("min") || p.Is("max") {
		return Ident{p.Next().Text, pos}
	}
	return p.ident("a name")
}

func (p *parser) atVariable() bool { return p.Token.Kind == syntax.NameToken && p.Peek().Text == ":" }

// variable = name ":" ( "[" expression ".." expression "]" | "bool" | "int" ) [ "init" expression ] ";"
func (p *parser) variable() Variable {
	p.charge()
	v := Variable{Ident: p.ident("the name of a variable"), Type: syntax.Int}
	p.Expect(":")
	switch {
	case p.Accept("["):
		v.Lo = p.Expression()
		if p.Is(",") {
			syntax.FailHint(p.Pos(), "write [low..high]", "the ends of a range are joined by two dots, not a comma")
		}
		p.Expect("..")
		v.Hi = p.Expression()
		p.Expect("]")
	case p.Accept("bool"):
		v.Type = syntax.Bool
	case !p.Accept("int"):
		p.refuseExtension()
		p.Unexpected("a range such as [0..3], bool or int", "bool", "int")
	}
	if p.Accept("init") {
		v.Init = p.Expression()
	}
	p.Expect(";")
	return v
}

// action = "[" [ name ] "]"
func (p *parser) action() Ident {
	p.charge()
	action := Ident{Pos: p.Pos()}
	p.Expect("[")
	if !p.Is("]") {
		action.Name, _ = p.Name("the name of an action")
	}
	p.Expect("]")
	return action
}

// command = action expression "->" ( update | branch { "+" branch } ) ";"
// branch  = expression ":" update
func (p *parser) command() Command {
	c := Command{Action: p.action(), Guard: p.Expression()}
	p.Expect("->")
	if p.atUpdate() {
		c.Branches = []Branch{{Assigns: p.update()}}
		if p.Is("+") {
			syntax.FailHint(p.Pos(), "write them as in 0.5 : (x'=1) + 0.5 : (x'=2)", "each of several updates needs a probability")
		}
	}
	for more := c.Branches == nil; more; more = p.Accept("+") {
		if p.atUpdate() {
			syntax.FailHint(p.Pos(), "write it as in 0.5 : (x'=1)", "this update needs a probability")
		}
		if p.Is("[") && p.After(p.Peek()).Text != "]" && p.Peek().Text != "]" { // else the next command's action
			syntax.FailHint(p.Pos(), "give one probability; to try several, make it a constant and sweep it, as in -const p=0.1:0.01:0.2",
				"this interval of probabilities makes the model an interval DTMC or MDP, and FlyFast checks plain ones")
		}
		prob := p.Expression()
		if !p.Accept(":") {
			p.failBranch(prob)
		}
		c.Branches = append(c.Branches, Branch{prob, p.update()})
	}
	p.Expect(";")
	return c
}

func (p *parser) atUpdate() bool {
	next := p.Peek()
	if p.Is("true") {
		return next.Text != "?" && next.Text != "&" && next.Text != "|" && next.Text != "="
	}
	return p.Is("(") && p.After(next).Text == "'"
}

// update = "true" | assign { "&" assign }
// assign = "(" name "'" "=" expression ")"
func (p *parser) update() (assigns []Assign) {
	p.budget.Charge(p.Pos(), declarationBytes/2)
	for more := !p.Accept("true"); more; more = p.Accept("&") {
		if !p.Accept("(") {
			p.Unexpected("an update in brackets, such as (x'=1), or true")
		}
		var variable Ident
		variable.Name, variable.Pos = p.Name("the name of a variable")
		p.budget.Charge(variable.Pos, declarationBytes/2)
		if p.Is("=") {
			syntax.FailHint(p.Pos(), "write ("+variable.Name+"'=...)", "an update needs a ' after its variable")
		}
		p.Expect("'")
		p.Expect("=")
		assigns = append(assigns, Assign{variable, p.Expression()})
		p.Expect(")")
	}
	return assigns
}

// rewards = "rewards" [ '"' name '"' ] { [ action ] expression ":" expression ";" } "endrewards"
func (p *parser) rewards() Rewards {
	r := Rewards{Ident: Ident{Pos: p.Pos()}}
	p.charge()
	if p.Next(); p.Token.Kind == syntax.QuotedToken {
		r.Ident = p.quoted("a name")
	}
	for !p.Accept("endrewards") {
		if p.AtEnd() {
			p.Expect("endrewards")
		}
		var item RewardItem
		if p.charge(); p.Is("[") {
			action := p.action()
			item.Action = &action
		}
		item.Guard = p.Expression()
		p.Expect(":")
		item.Value = p.Expression()
		p.Expect(";")
		r.Items = append(r.Items, item)
	}
	return r
}
