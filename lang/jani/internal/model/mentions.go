package model

import (
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
)

// Mentions calls visit with each name that v may read: directly, or through
// the functions that it calls, among which are those of local if that is not nil.
// It may also report other strings, and some more than once.
func (m *Model) Mentions(v document.Value, local *Automaton, visit func(name string)) {
	var called map[*Function]bool
	pending := []document.Value{v}
	call := func(f *Function) {
		if f == nil || called[f] {
			return
		}
		if called == nil {
			called = map[*Function]bool{}
		}
		called[f], pending = true, append(pending, f.Body)
	}
	for len(pending) > 0 {
		v, pending = pending[len(pending)-1], pending[:len(pending)-1]
		switch {
		case v.IsString():
			visit(v.Text())
		case v.IsArray():
			pending = append(pending, v.Items()...)
		case v.IsObject():
			for key, member := range v.Members() {
				switch name := key.Text(); {
				case name == "function" && member.IsString():
					call(m.Globals.Functions[member.Text()])
					if local != nil {
						call(local.Functions[member.Text()])
					}
				case mayRead(name):
					pending = append(pending, member)
				}
			}
		}
	}
}

// mayRead reports whether a member of this name can hold an expression.
func mayRead(key string) bool {
	switch key {
	case "comment", "op", "name", "location", "initial-locations", "action", "kind", "constant", "fun", "accumulate":
		return false
	}
	return true
}

// ConstantsIn lists the constants that some values mention, each once.
func (m *Model) ConstantsIn(values ...document.Value) (constants []*Constant) {
	if len(m.Constants) == 0 {
		return nil
	}
	seen := map[*Constant]bool{}
	for _, v := range values {
		m.Mentions(v, nil, func(name string) {
			if c := m.constants[name]; c != nil && !seen[c] {
				seen[c], constants = true, append(constants, c)
			}
		})
	}
	return constants
}

// Uses lists the constants that the value and the bounds of c mention.
func (m *Model) Uses(c *Constant) []*Constant {
	return m.ConstantsIn(c.Value, c.Type.Lower, c.Type.Upper)
}

// markConstants finds the constants that the states and the transitions depend on.
func (m *Model) markConstants(root document.Value) {
	pending := m.ConstantsIn(root.Get("variables"), root.Get("restrict-initial"), root.Get("automata"))
	for ; len(pending) > 0; pending = pending[1:] {
		if c := pending[0]; !c.InModel {
			c.InModel, pending = true, append(pending, m.Uses(c)...)
		}
	}
}
