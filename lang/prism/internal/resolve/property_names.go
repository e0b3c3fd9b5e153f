package resolve

import (
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// PropertyNames are what properties see beside the names of the model.
type PropertyNames struct {
	// Constants are in the order of their declarations.
	Constants []*parse.Definition

	program   *Program
	constants map[string]*parse.Definition
	// Labels and properties share one namespace.
	labels map[string]*parse.Definition
}

// NewPropertyNames returns the names that there are before any property file is read.
func (p *Program) NewPropertyNames() *PropertyNames {
	n := &PropertyNames{program: p, constants: map[string]*parse.Definition{}, labels: map[string]*parse.Definition{}}
	for _, d := range p.ofProperties {
		n.Declare(d)
	}
	return n
}

// Declare adds the name of d, if it has one, or fails if that is taken.
func (n *PropertyNames) Declare(d *parse.Definition) {
	if d.Name == "" {
		return
	}
	n.program.checkUnused(d)
	names := n.labels
	if d.Kind == parse.Constant {
		names = n.constants
	}
	if first := names[d.Name]; first != nil {
		failDuplicate(d.Ident, first.Kind.String(), first.Pos)
	}
	if names[d.Name] = d; d.Kind == parse.Constant {
		n.Constants = append(n.Constants, d)
	}
}

// Count is the number of names. It grows with each Declare.
func (n *PropertyNames) Count() int { return len(n.constants) + len(n.labels) }

// lookUp returns what e refers to, if it is one of these names.
func (n *PropertyNames) lookUp(e *syntax.Expr) *parse.Definition {
	switch e.Op {
	case syntax.Name:
		return n.constants[e.Name]
	case syntax.Label:
		return n.labels[e.Name]
	}
	return nil
}

// OpenConstants names the open constants that d needs, directly or not.
func (n *PropertyNames) OpenConstants(d *parse.Definition) (names []string) {
	var used map[*parse.Definition]bool
	for _, constant := range n.Constants {
		if !constant.IsOpen() {
			continue
		}
		if used == nil {
			used = n.uses(d)
		}
		if used[constant] {
			names = append(names, constant.Name)
		}
	}
	return names
}

func (n *PropertyNames) uses(d *parse.Definition) map[*parse.Definition]bool {
	used := map[*parse.Definition]bool{d: true}
	for pending := []*parse.Definition{d}; len(pending) > 0; pending = pending[1:] {
		if body := pending[0].Body; body != nil {
			body.Walk(func(e *syntax.Expr) {
				if next := n.lookUp(e); next != nil && !used[next] {
					used[next], pending = true, append(pending, next)
				}
			})
		}
	}
	return used
}
