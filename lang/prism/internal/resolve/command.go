package resolve

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// The memory of each piece of a command, resolved and compiled, without its expressions.
const (
	commandBytes = 576
	partBytes    = 448
	branchBytes  = 200
	assignBytes  = 96
)

// module resolves the commands of mod, and groups them by action.
func (s *scope) module(mod *module) *process {
	m, result := s.model, &process{}
	for i := range mod.original.Commands {
		c := &mod.original.Commands[i]
		name := mod.rename(c.Action.Name)
		if name != "" && !m.actions[name] {
			m.actions[name], m.Actions = true, append(m.Actions, name)
		}
		offer := result.offer(name)
		if offer.ways == nil {
			s.builder.Budget.Charge(c.Action.Pos, partBytes)
			offer.ways = [][]*chain.Part{{{Module: mod.id}}}
		}
		part := offer.ways[0][0]
		part.Commands = append(part.Commands, s.command(mod, c))
	}
	return result
}

func (s *scope) command(mod *module, c *parse.Command) chain.Command {
	pos := c.Action.Pos
	s.builder.Budget.Charge(pos, commandBytes+branchBytes*len(c.Branches))
	result := chain.Command{Pos: pos, Guard: s.typed(c.Guard, syntax.Bool, "a guard"), Branches: make([]chain.Branch, len(c.Branches))}
	weight := "a probability"
	if s.model.System.Kind == lang.CTMC {
		weight = "a rate"
	}
	for i, b := range c.Branches {
		branch := &result.Branches[i]
		if b.Prob == nil {
			branch.Pos, branch.Prob = pos, s.builder.Const(pos, syntax.Int, 1)
		} else {
			branch.Pos, branch.Prob = b.Prob.Start(), s.typed(b.Prob, syntax.Double, weight)
		}
		s.builder.Budget.Charge(pos, assignBytes*len(b.Assigns))
		branch.Assigns = make([]chain.Assign, len(b.Assigns))
		for j, a := range b.Assigns {
			id := s.target(mod, c, a)
			v := s.model.System.Vars[id]
			if s.model.lastWrite[id] == branch {
				syntax.Fail(a.Pos, "this update sets %s twice", v.Name)
			}
			s.model.lastWrite[id] = branch
			value := s.expression(a.Value)
			if value.Type != v.Type {
				syntax.Require(a.Value, value.Type, v.Type, "the new value of "+v.Name)
			}
			branch.Assigns[j] = chain.Assign{Pos: a.Pos, Var: v, Value: value}
		}
	}
	return result
}

// target returns the variable that a sets, if command c of mod may write it.
func (s *scope) target(mod *module, c *parse.Command, a parse.Assign) int {
	program, name := s.model.program, mod.rename(a.Name)
	id, known := program.variables[name]
	if !known {
		if d := program.definitions[name]; d != nil {
			syntax.Fail(a.Pos, "%s is a %s, and an update can only set a variable", name, d.Kind)
		}
		syntax.FailHint(a.Pos, suggest(name, program.variables), "unknown variable %s", name)
	}
	switch owner := program.Variables[id].owner; {
	case owner == nil && c.Action.Name != "":
		syntax.FailHint(a.Pos, "only [] commands can; let one module own it instead", "a command with an action cannot set the global %s", name)
	case owner != nil && owner != mod:
		syntax.FailHint(a.Pos, "make it global, or let the two modules synchronise on an action",
			"module %s cannot set %s, which belongs to module %s", mod.Name, name, owner.Name)
	}
	return id
}
