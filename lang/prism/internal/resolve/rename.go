package resolve

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// A module is the text of a module that was written out, and what its names
// stand for. A copy of a copy refers straight to the original.
type module struct {
	*parse.Module
	id       int
	original *module // itself, unless it is a copy; nil until its base is known
	// slots numbers the names in an original that has copies; names says what
	// each has become in this module.
	slots map[string]int
	names []parse.Ident
	// terms counts the expressions of an original that has copies, with its formulas.
	terms int
}

// copied adds up what the copies of modules stand for.
type copied struct{ bytes, terms int }

func (m *module) isCopy() bool { return m != nil && m.original != m }

// rename returns what a name in the original's text means in m, which may be nil.
func (m *module) rename(name string) string {
	if m.isCopy() {
		if slot, used := m.original.slots[name]; used {
			return m.names[slot].Name
		}
	}
	return name
}

func (p *Program) declareModules() {
	for id, source := range p.File.Modules {
		if first := p.moduleNames[source.Name]; first != nil {
			failDuplicate(source.Ident, "module", first.Pos)
		}
		m := &module{Module: source, id: id}
		if source.Base.Name == "" {
			m.original = m
		}
		p.modules, p.moduleNames[source.Name] = append(p.modules, m), m
	}
	var size copied
	for _, m := range p.modules {
		p.link(m, &size)
	}
	for _, m := range p.modules {
		if p.Commands += len(m.original.Commands); p.Commands > MaxCommands {
			syntax.Fail(m.Pos, "the model has more than the limit of %d commands", MaxCommands)
		}
		for i := range m.original.Variables {
			v := Variable{Ident: m.original.Variables[i].Ident, declaration: &m.original.Variables[i], owner: m}
			if m.isCopy() {
				v.Ident = m.names[m.original.slots[v.Name]]
			}
			p.declareVariable(v)
		}
	}
}

// link finds the original of m, and of the copies in between.
func (p *Program) link(m *module, size *copied) {
	var waiting []*module
	for m.original == nil {
		if waiting = append(waiting, m); len(waiting) > len(p.modules) {
			syntax.Fail(m.Base.Pos, "module %s is a copy of itself, through its renamings", m.Name)
		}
		base := p.moduleNames[m.Base.Name]
		if base == nil {
			syntax.FailHint(m.Base.Pos, suggest(m.Base.Name, p.moduleNames), "unknown module %s", m.Base.Name)
		}
		m = base
	}
	if len(waiting) > 0 && m.original.slots == nil {
		p.collectNames(m.original)
	}
	for _, next := range slices.Backward(waiting) {
		if size.bytes += m.original.Size + len(m.names); size.bytes > lang.MaxSourceSize {
			syntax.Fail(next.Pos, "with its renamed modules written out, the model is larger than the limit of %d MiB", lang.MaxSourceSize>>20)
		}
		if size.terms += m.original.terms; size.terms > expr.MaxNodes {
			expr.FailTooManyNodes(next.Pos)
		}
		p.budget.Charge(next.Pos, 128+32*len(m.names))
		p.copyNames(next, m)
		m = next
	}
}

// collectNames numbers the names in a module, and in the formulas that it uses.
func (p *Program) collectNames(m *module) {
	m.slots = map[string]int{}
	var pending []*syntax.Expr
	add := func(name string) {
		if _, seen := m.slots[name]; !seen {
			m.slots[name], m.names = len(m.names), append(m.names, parse.Ident{Name: name})
			if d := p.definitions[name]; d != nil && d.Kind == parse.Formula {
				pending = append(pending, d.Body)
			}
		}
	}
	for _, v := range m.Variables {
		add(v.Name)
		pending = append(pending, v.Lo, v.Hi, v.Init)
	}
	for _, c := range m.Commands {
		add(c.Action.Name)
		pending = append(pending, c.Guard)
		for _, b := range c.Branches {
			pending = append(pending, b.Prob)
			for _, a := range b.Assigns {
				add(a.Name)
				pending = append(pending, a.Value)
			}
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		if pending[0] != nil {
			pending[0].Walk(func(e *syntax.Expr) {
				if m.terms++; e.Op == syntax.Name || e.Op == syntax.Call {
					add(e.Name)
				}
			})
		}
	}
	p.budget.Charge(m.Pos, 96*len(m.names))
}

// copyNames applies m's renaming to the names of its base, all at once.
func (p *Program) copyNames(m, base *module) {
	renames := make(map[string]parse.Ident, len(m.Renames))
	for _, r := range m.Renames {
		for _, name := range [...]parse.Ident{r.From, r.To} {
			if d := p.definitions[name.Name]; d != nil && d.Kind == parse.Formula {
				syntax.FailHint(name.Pos, "formulas are written out before a module is copied, so rename what is in it",
					"the formula %s cannot be part of a renaming", name.Name)
			}
		}
		if _, twice := renames[r.From.Name]; twice {
			syntax.Fail(r.From.Pos, "%s is renamed twice", r.From.Name)
		}
		renames[r.From.Name] = r.To
	}
	m.original, m.names = base.original, slices.Clone(base.names)
	for i, name := range m.names {
		if to, renamed := renames[name.Name]; renamed {
			m.names[i] = to
		}
	}
	for _, v := range m.original.Variables {
		if name := base.rename(v.Name); renames[name].Name == "" {
			syntax.FailHint(m.Pos, "add "+name+"=... to the list", "module %s must rename the variable %s of %s", m.Name, name, base.Name)
		}
	}
}
