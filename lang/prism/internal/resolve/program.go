// Package resolve gives the names in a syntax tree their meaning. It checks
// types, writes out constants, formulas and renamed modules, and composes the
// modules into a system. Its functions call [syntax.Fail] on a mistake.
package resolve

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// Limits on a model with its renamed modules written out.
const (
	MaxVariables = 100_000
	MaxCommands  = 1_000_000
	// MaxWords limits the width of a state, in words of 64 bits.
	MaxWords = 4096
)

// A Program is a model file and all about it that does not depend on the
// values of its constants.
type Program struct {
	File *parse.Model
	// Variables lists the globals, then each module's own.
	Variables []Variable
	// Commands counts those of all modules.
	Commands int
	// Properties are those that a translated model brings along.
	Properties []*parse.Definition

	modules     []*module
	moduleNames map[string]*module
	// Constants, formulas and variables share one namespace.
	definitions map[string]*parse.Definition
	variables   map[string]int
	labels      map[string]*parse.Definition
	budget      *syntax.Budget
	// outline is set if the model is written in another language, and File has only its names.
	outline *foreign.Outline
	// translated is set if it is written in one that has commands too.
	translated *foreign.Program
	// ofProperties holds the constants of the model file that only properties need.
	ofProperties []*parse.Definition
}

// A Variable is a variable under its final name.
type Variable struct {
	parse.Ident
	declaration *parse.Variable
	owner       *module // nil for a global
}

// Declare collects the names of a model, and checks its renamings.
func Declare(file *parse.Model, budget *syntax.Budget) *Program {
	p := &Program{
		File: file, budget: budget,
		moduleNames: make(map[string]*module, len(file.Modules)),
		definitions: map[string]*parse.Definition{}, labels: map[string]*parse.Definition{},
		variables: make(map[string]int, len(file.Globals)+len(file.Modules)),
	}
	for _, d := range file.Definitions {
		p.checkUnused(d)
		if d.Kind == parse.Label {
			p.labels[d.Name] = d
		} else {
			p.definitions[d.Name] = d
		}
	}
	for i := range file.Globals {
		p.declareVariable(Variable{Ident: file.Globals[i].Ident, declaration: &file.Globals[i]})
	}
	p.declareModules()
	if len(p.Variables) == 0 {
		syntax.FailHint(file.Modules[0].Pos, "declare one, as in x : [0..1];", "the model has no variable")
	}
	rewards := map[string]lang.Position{}
	for _, r := range file.Rewards {
		if first, taken := rewards[r.Name]; taken && r.Name != "" {
			failDuplicate(r.Ident, "reward structure", first)
		}
		rewards[r.Name] = r.Pos
	}
	if file.Kind == lang.CTMC {
		handOverUnused(p)
	}
	return p
}

func (p *Program) declareVariable(v Variable) {
	p.checkName(v.Ident)
	if len(p.Variables) == MaxVariables {
		syntax.Fail(v.Pos, "the model has more than the limit of %d variables", MaxVariables)
	}
	p.budget.Charge(v.Pos, 256)
	p.variables[v.Name] = len(p.Variables)
	p.Variables = append(p.Variables, v)
}

// checkUnused fails if the model already has the name that d defines.
func (p *Program) checkUnused(d *parse.Definition) {
	if d.Kind < parse.Label {
		p.checkName(d.Ident)
		return
	}
	if d.Name == "init" || d.Name == "deadlock" {
		syntax.FailHint(d.Pos, "choose another name", "the label %q is built in", d.Name)
	}
	if first := p.labels[d.Name]; first != nil {
		failDuplicate(d.Ident, "label", first.Pos)
	}
}

func (p *Program) checkName(name parse.Ident) {
	if first := p.definitions[name.Name]; first != nil {
		failDuplicate(name, first.Kind.String(), first.Pos)
	}
	if first, taken := p.variables[name.Name]; taken {
		failDuplicate(name, "variable", p.Variables[first].Pos)
	}
}

func failDuplicate(name parse.Ident, what string, first lang.Position) {
	syntax.FailHint(name.Pos, "the other is at "+first.String(), "%s is already the name of a %s", name.Name, what)
}

// DeclareForeign collects the names of a model that is written in another language.
func DeclareForeign(outline *foreign.Outline, budget *syntax.Budget) *Program {
	source := &lang.Source{Name: outline.Name}
	ident := func(name string) parse.Ident {
		return parse.Ident{Name: name, Pos: lang.Position{Source: source, Offset: -1}}
	}
	file := &parse.Model{Source: source, Kind: outline.Kind, Typed: true}
	p := &Program{File: file, budget: budget, outline: outline, labels: map[string]*parse.Definition{}, variables: map[string]int{}}
	for _, v := range outline.Vars {
		p.declareVariable(Variable{Ident: ident(v.Name)})
	}
	for _, label := range outline.Labels {
		d := &parse.Definition{Ident: ident(label.Name), Kind: parse.Label, Body: &syntax.Expr{Op: syntax.BoolLit}}
		p.checkUnused(d)
		p.labels[d.Name], file.Definitions = d, append(file.Definitions, d)
	}
	for _, reward := range outline.Rewards {
		file.Rewards = append(file.Rewards, parse.Rewards{Ident: ident(reward.Name)})
	}
	return p
}
