package resolve

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// DeclareTranslated collects the names of a model that another language translates to commands.
func DeclareTranslated(kind lang.Kind, from *foreign.Program) *Program {
	file := &parse.Model{Kind: kind, Typed: true}
	p := &Program{
		File: file, Commands: from.Commands, budget: from.Budget, translated: from,
		definitions: map[string]*parse.Definition{}, labels: map[string]*parse.Definition{},
	}
	define := func(d foreign.Definition, kind parse.Kind) *parse.Definition {
		return &parse.Definition{Ident: parse.Ident{Name: d.Name, Pos: d.Pos}, Kind: kind, Body: d.Body}
	}
	for _, c := range from.Constants {
		d := define(c.Definition, parse.Constant)
		if d.Type = c.Type; c.InModel {
			p.definitions[d.Name], file.Definitions = d, append(file.Definitions, d)
		} else {
			p.ofProperties = append(p.ofProperties, d)
		}
	}
	for _, label := range from.Labels {
		if d := define(label, parse.Label); d.Name != "init" && d.Name != "deadlock" && p.labels[d.Name] == nil {
			p.labels[d.Name], file.Definitions = d, append(file.Definitions, d)
		}
	}
	for _, property := range from.Properties {
		d := define(property.Definition, parse.Property)
		d.Text, d.Comments, d.Err = property.Text, property.Comments, property.Err
		p.Properties = append(p.Properties, d)
	}
	for _, r := range from.Rewards {
		file.Rewards = append(file.Rewards, parse.Rewards{Ident: parse.Ident{Name: r.Name, Pos: r.Pos}})
	}
	for _, name := range from.Modules {
		file.Modules = append(file.Modules, &parse.Module{Ident: parse.Ident{Name: name}})
	}
	for _, name := range from.Variables {
		p.Variables = append(p.Variables, Variable{Ident: parse.Ident{Name: name}})
	}
	return p
}

func (m *Model) translate(from *foreign.Program) {
	m.System, m.scope.translated = from.Translate(m.scope.byName(), m.scope.builder)
	m.Actions, m.rewards = from.Actions, make([][]chain.RewardItem, len(from.Rewards))
}

// itemsOf returns a reward structure. That of a translated model is made when it is first needed.
func (m *Model) itemsOf(reward int) []chain.RewardItem {
	if from := m.program.translated; from != nil && reward < len(from.Rewards) && m.rewards[reward] == nil {
		m.rewards[reward] = m.scope.translated.Reward(from.Rewards[reward].Body)
	}
	return m.rewards[reward]
}

// byName returns the values of the open constants as a translation asks for them.
func (s *scope) byName() foreign.Values {
	if s.values == nil {
		return nil
	}
	return func(name string) number.Real {
		program := s.model.program
		if d := program.definitions[name]; d != nil {
			return s.values(d)
		}
		return s.values(program.ofProperties[slices.IndexFunc(program.ofProperties, func(d *parse.Definition) bool { return d.Name == name })])
	}
}

// translatedExpression returns nil unless e is a term, a name or a function of the translated model.
func (s *scope) translatedExpression(e *syntax.Expr) *expr.Node {
	if n := s.translated.Term(e); n != nil {
		return n
	}
	switch e.Op {
	case syntax.Name, syntax.Label:
		if d, _ := s.definition(e); d == nil {
			return s.translated.Name(e)
		}
	case syntax.Call:
		return s.translated.Call(e, s.expression)
	}
	return nil
}
