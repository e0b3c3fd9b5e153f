// Package prism reads DTMCs, MDPs and CTMCs, and their properties, in the PRISM
// language.
//
// Parse a [File] and its [Properties] once. [File.Compile] gives a [Model] for
// one choice of the open constants, and [Model.Formula] compiles one property
// against it. Mistakes in a source are reported as a [*lang.Error].
package prism

import (
	"errors"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/resolve"
)

// Options say how a model is read. The zero value gives the defaults.
type Options struct {
	// DTMC, MDP and CTMC override the type that the model declares. At most one
	// may be set. As a DTMC, an mdp takes each choice with equal probability.
	DTMC, MDP, CTMC bool
	// Memory is the most bytes that the sources, their syntax trees and one
	// compiled model may hold together; more is refused. 0 means no limit.
	Memory int64
}

// kinds lists the types that the options ask for.
func (o Options) kinds() (kinds []lang.Kind) {
	for kind, set := range map[lang.Kind]bool{lang.DTMC: o.DTMC, lang.MDP: o.MDP, lang.CTMC: o.CTMC} {
		if set {
			kinds = append(kinds, kind)
		}
	}
	return kinds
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
	kinds := options.kinds()
	if len(kinds) > 1 {
		return nil, errors.New("prism: only one of the options DTMC, MDP and CTMC may be set")
	}
	tree := parse.ModelFile(source, budget)
	if len(kinds) == 1 {
		tree.Kind, tree.Typed = kinds[0], true
	}
	return &File{resolve.Declare(tree, budget), budget}, nil
}

// Kind is the type of the model.
func (f *File) Kind() lang.Kind { return f.program.File.Kind }

// Untyped reports whether the model is an MDP only because neither its source
// nor the options gave a type. That is often a slip, and worth a note.
func (f *File) Untyped() bool { return !f.program.File.Typed }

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

// Compile returns the model for the given values of the model's open
// constants. It ignores other names, so the same Values can go to [Model.Formula].
func (f *File) Compile(values Values) (_ *Model, err error) {
	defer syntax.Recover(&err)
	values.requireAll(f.program.File.Definitions)
	budget := f.budget.Clone()
	resolved := f.program.Resolve(values.of, budget)
	compiled := chain.New(resolved.System)
	m := &Model{file: f, chain: compiled, leaves: resolve.NewLeaves(resolved, compiled), budget: budget}
	m.reducer = reduce.New(resolved.System, compiled, &m.compiling)
	return m, nil
}
