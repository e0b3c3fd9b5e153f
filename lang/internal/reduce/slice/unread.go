// Package slice finds variables whose values cannot matter: those that nothing
// needed reads, and those that are written before they are read again. Giving them
// their initial values makes one state of many.
//
// The commands stay as they are. So an update that fails, whatever the variables
// that are reset, still fails.
package slice

import (
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// maxWork limits the terms that one analysis visits. Past it, nothing more is found.
const maxWork = 4_000_000

// Values of a variable's reader or writer, beside the numbers of modules.
const (
	nobody  = -1
	several = -2
)

// A usage is how the commands of a system use one variable.
type usage struct {
	reader, writer int
	// decides says that a guard or a probability reads it; computed, that it is given a value that is no constant.
	decides, computed bool
	// mayFail says that no proof keeps its updates from failing. It is only worked out for unread variables.
	mayFail bool
	// sources are the variables that its updates read.
	sources []*expr.Var
	updates []update
}

type update struct{ guard, value *expr.Node }

// An Analysis is what can be known of a system without a formula.
type Analysis struct {
	system *chain.System
	// uses is by the ID of a variable. It is nil if the system is too large.
	uses []usage
	// needed marks the variables on which the moves of the system, or its errors, depend.
	needed   []bool
	controls []*control
}

// Analyse studies a system.
func Analyse(system *chain.System) *Analysis {
	modules := commandsByModule(system)
	a := &Analysis{system: system, uses: usesOf(system, modules), needed: make([]bool, len(system.Vars))}
	if a.uses == nil {
		return a
	}
	for _, v := range system.Vars {
		if a.uses[v.ID].decides {
			a.need(a.needed, v)
		}
	}
	box := expr.NewBox(system.Vars, maxWork)
	for _, v := range system.Vars {
		if u := &a.uses[v.ID]; !a.needed[v.ID] && mayFail(box, v, u.updates) {
			u.mayFail = true
			for _, source := range u.sources {
				a.need(a.needed, source)
			}
		}
	}
	a.controls = findControls(system, a.uses, modules)
	return a
}

// need marks v and all that flows into it.
func (a *Analysis) need(needed []bool, v *expr.Var) {
	for pending := []*expr.Var{v}; len(pending) > 0; {
		v, pending = pending[len(pending)-1], pending[:len(pending)-1]
		if !needed[v.ID] {
			needed[v.ID] = true
			pending = append(pending, a.uses[v.ID].sources...)
		}
	}
}

func mayFail(box *expr.Box, v *expr.Var, updates []update) bool {
	for _, u := range updates {
		mark := box.Mark()
		safe := !box.Assume(u.guard) || box.Fits(u.value, v)
		box.Undo(mark)
		if !safe {
			return true
		}
	}
	return false
}

func commandsByModule(system *chain.System) (modules [][]*chain.Command) {
	seen := map[*chain.Part]bool{}
	for _, sync := range system.Syncs {
		for _, p := range sync.Parts {
			if seen[p] {
				continue
			}
			seen[p] = true
			for len(modules) <= p.Module {
				modules = append(modules, nil)
			}
			for i := range p.Commands {
				if !p.Commands[i].Guard.Is(false) {
					modules[p.Module] = append(modules[p.Module], &p.Commands[i])
				}
			}
		}
	}
	return modules
}

func usesOf(system *chain.System, modules [][]*chain.Command) []usage {
	uses, effort := make([]usage, len(system.Vars)), maxWork
	for i := range uses {
		uses[i].reader, uses[i].writer = nobody, nobody
	}
	var (
		module int
		target *usage // nil in a guard or a probability
	)
	read := func(v *expr.Var) bool {
		u := &uses[v.ID]
		u.reader = joined(u.reader, module)
		if target == nil {
			u.decides = true
		} else if n := len(target.sources); n == 0 || target.sources[n-1] != v {
			target.sources = append(target.sources, v)
		}
		return true
	}
	for module = range modules {
		for _, c := range modules[module] {
			target = nil
			c.Guard.Reads(&effort, read)
			for _, b := range c.Branches {
				b.Prob.Reads(&effort, read)
			}
			for _, b := range c.Branches {
				for _, a := range b.Assigns {
					target = &uses[a.Var.ID]
					_, constant := a.Value.Constant()
					target.writer, target.computed = joined(target.writer, module), target.computed || !constant
					target.updates = append(target.updates, update{guard: c.Guard, value: a.Value})
					a.Value.Reads(&effort, read)
				}
			}
		}
	}
	if effort < 0 {
		return nil
	}
	return uses
}

// joined returns the reader or the writer of a variable, once module is one.
func joined(old, module int) int {
	if old == nobody || old == module {
		return module
	}
	return several
}
