package resolve

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// handOverUnused gives the constants that the model does not use to the
// properties, if any of them is open. A time bound is often declared in the
// model file. One compiled model then serves all its values, so that each point
// of a curve can go on from the one before.
func handOverUnused(p *Program) {
	used := usedNames(p)
	unused := func(d *parse.Definition) bool { return d.Kind == parse.Constant && !used[d.Name] }
	if !slices.ContainsFunc(p.File.Definitions, func(d *parse.Definition) bool { return d.IsOpen() && unused(d) }) {
		return
	}
	for _, d := range p.File.Definitions {
		if unused(d) {
			p.ofProperties = append(p.ofProperties, d)
			delete(p.definitions, d.Name)
		}
	}
	p.File.Definitions = slices.DeleteFunc(p.File.Definitions, unused)
}

// usedNames finds the names that anything but the definition of an unused constant mentions.
func usedNames(p *Program) map[string]bool {
	file, used := p.File, map[string]bool{}
	pending := []*syntax.Expr{file.Init}
	use := func(name string) {
		if d := p.definitions[name]; d != nil && !used[name] {
			used[name], pending = true, append(pending, d.Body)
		}
	}
	for _, d := range file.Definitions {
		if d.Kind != parse.Constant {
			pending = append(pending, d.Body)
		}
	}
	for _, v := range p.Variables {
		pending = append(pending, v.declaration.Lo, v.declaration.Hi, v.declaration.Init)
	}
	for _, m := range file.Modules {
		for _, rename := range m.Renames {
			use(rename.From.Name)
			use(rename.To.Name)
		}
		for _, c := range m.Commands {
			pending = append(pending, c.Guard)
			for _, branch := range c.Branches {
				pending = append(pending, branch.Prob)
				for _, assign := range branch.Assigns {
					use(assign.Name) // so that the error says what it is
					pending = append(pending, assign.Value)
				}
			}
		}
	}
	for _, structure := range file.Rewards {
		for _, item := range structure.Items {
			pending = append(pending, item.Guard, item.Value)
		}
	}
	for len(pending) > 0 {
		e := pending[len(pending)-1]
		if pending = pending[:len(pending)-1]; e != nil {
			e.Walk(func(part *syntax.Expr) { use(part.Name) })
		}
	}
	return used
}
