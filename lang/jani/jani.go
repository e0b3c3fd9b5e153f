// Package jani reads DTMCs, MDPs and CTMCs, and their properties, in the JANI format.
//
// A JANI model is translated to the same guarded commands as a PRISM one, so
// [Read] returns a [prism.File], and all else is as in that package. The file's
// own properties are listed by ParseProperties(nil); further ones are written in
// PRISM's notation. Mistakes are reported as a [*lang.Error] with a JSON path.
package jani

import (
	"io"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/property"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/translate"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

// Read reads a file, which may be gzipped, and checks its declarations. name is
// what errors call it. Of the types in options, DTMC comes before MDP, and that before CTMC.
func Read(name string, file io.Reader, options prism.Options) (_ *prism.File, err error) {
	defer syntax.Recover(&err)
	budget := syntax.NewBudget(options.Memory)
	root := document.Parse(name, readText(name, file, options.Memory), budget)
	m := model.Read(root, budget)
	switch {
	case options.DTMC:
		m.Kind = lang.DTMC
	case options.MDP:
		m.Kind = lang.MDP
	case options.CTMC:
		m.Kind = lang.CTMC
	}
	terms := property.NewTerms(m)
	program := declare(m, terms)
	program.Budget = budget
	for _, p := range m.Properties {
		program.Properties = append(program.Properties, property.Read(p, terms, budget))
	}
	program.Translate = func(values foreign.Values, builder *expr.Builder) (*chain.System, foreign.Scope) {
		return translate.Model(root.Pos(), m, terms, values, builder)
	}
	return prism.Declare(&foreign.Outline{Name: name, Kind: m.Kind, Program: program}, options)
}

// declare lists the names of a model. Its transient variables serve as labels and reward structures.
func declare(m *model.Model, terms *property.Terms) *foreign.Program {
	p := &foreign.Program{Actions: m.Actions}
	for _, c := range m.Constants {
		constant := foreign.Constant{Definition: foreign.Definition{Name: c.Name, Pos: c.Pos}, Type: c.Type.Base, InModel: c.InModel}
		if c.Value.Exists() {
			constant.Body = terms.Constant(c)
		}
		if c.Type.Dimensions == 0 {
			p.Constants = append(p.Constants, constant)
		}
	}
	for _, v := range m.Globals.Variables {
		name := translate.Spelling(v.Name)
		switch {
		case !v.Transient:
			p.Variables = append(p.Variables, v.Name)
		case v.Type.Dimensions > 0:
		case v.Type.Base == syntax.Bool:
			p.Labels = append(p.Labels, foreign.Definition{Name: name, Pos: v.Pos, Body: terms.Label(v)})
		default:
			p.Rewards = append(p.Rewards, foreign.Definition{Name: name, Pos: v.Pos, Body: terms.Structure(v)})
		}
	}
	listed := map[*model.Automaton]bool{}
	for _, a := range m.Instances {
		p.Modules, p.Commands = append(p.Modules, a.Title), p.Commands+len(a.Edges)
		if listed[a.Automaton] {
			continue
		}
		listed[a.Automaton] = true
		for _, v := range a.Variables {
			p.Variables = append(p.Variables, v.Name)
		}
	}
	return p
}
