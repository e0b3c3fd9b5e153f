// Package prism reads discrete-time Markov chains and their properties in the
// PRISM language.
//
// Parse a [File] and its [Properties] once. [File.Compile] gives a [Model] for
// one choice of the open constants, and [Model.Formula] compiles one property
// against it. Mistakes in a source are reported as a [*lang.Error].
package prism

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/resolve"
)

// Options say how a model is read. The zero value gives the defaults.
type Options struct {
	// DTMC reads an mdp or an untyped model as a DTMC, with uniform choice.
	DTMC bool
	// Memory is the most bytes that the sources, their syntax trees and one
	// compiled model may hold together; more is refused. 0 means no limit.
	Memory int64
}

// A File is a parsed model whose open constants have no values yet.
type File struct {
	program *resolve.Program
	// budget is what is left beside the syntax trees.
	budget *syntax.Budget
}

// Parse checks the syntax, the model type and the declarations. The rest is
// checked by [File.Compile], or without values for the constants by [File.Check].
func Parse(source *lang.Source, options Options) (_ *File, err error) {
	defer syntax.Recover(&err)
	budget := syntax.NewBudget(options.Memory)
	return &File{resolve.Declare(parse.ModelFile(source, options.DTMC, budget), budget), budget}, nil
}

// Constants lists the model's constants in the order of their declarations.
func (f *File) Constants() []Constant { return appendConstants(nil, f.program.File.Definitions, true) }

// A Summary names what a model declares, in order.
type Summary struct {
	Modules, Variables, Actions, Labels []string
	// Rewards has "" for a structure without a name.
	Rewards  []string
	Commands int
}

// Check finds the mistakes that do not depend on the open constants, and says
// what the model declares.
func (f *File) Check() (_ Summary, err error) {
	defer syntax.Recover(&err)
	s := Summary{Actions: f.program.Resolve(nil, f.budget.Clone()).Actions, Commands: f.program.Commands}
	for _, m := range f.program.File.Modules {
		s.Modules = append(s.Modules, m.Name)
	}
	for _, v := range f.program.Variables {
		s.Variables = append(s.Variables, v.Name)
	}
	for _, d := range f.program.File.Definitions {
		if d.Kind == parse.Label {
			s.Labels = append(s.Labels, d.Name)
		}
	}
	for _, r := range f.program.File.Rewards {
		s.Rewards = append(s.Rewards, r.Name)
	}
	return s, nil
}

// Compile returns the chain for the given values of the model's open
// constants. It ignores other names, so the same Values can go to [Model.Formula].
func (f *File) Compile(values Values) (_ *Model, err error) {
	defer syntax.Recover(&err)
	values.requireAll(f.program.File.Definitions)
	budget := f.budget.Clone()
	resolved := f.program.Resolve(values.of, budget)
	compiled := chain.New(resolved.System)
	return &Model{file: f, chain: compiled, leaves: resolve.NewLeaves(resolved, compiled), budget: budget}, nil
}
