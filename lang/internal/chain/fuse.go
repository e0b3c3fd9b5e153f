package chain

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A handshake between a few small modules is quickest written out, as one
// command for each combination. These limit how much is.
const (
	maxFusedParts    = 8    // for one action
	maxFusedCommands = 24   // for one action
	maxFusedBranches = 64   // for one action
	maxFusedTotal    = 1024 // branches, in all
	maxFusedTerms    = 32   // in one guard or update
)

// fuse returns the action as commands that need no partner, or nil if it is too large.
func (c *Chain) fuse(a action) *part {
	commands, branches := 1, 1
	for _, p := range a.parts {
		own := 0
		for _, command := range p.commands {
			if own += len(command.branches); !command.canFuse() {
				return nil
			}
		}
		commands, branches = commands*len(p.commands), branches*own
		if commands > maxFusedCommands || branches > min(maxFusedBranches, maxFusedTotal-c.fused) || len(a.parts) > maxFusedParts {
			return nil
		}
	}
	c.fused += branches
	b := &c.builder
	fused := []Command{{Guard: b.Const(lang.Position{}, syntax.Bool, 1), Branches: []Branch{{Prob: b.Const(lang.Position{}, syntax.Int, 1)}}}}
	for _, p := range a.parts {
		var longer []Command
		for _, left := range fused {
			for _, right := range p.commands {
				longer = append(longer, joined(b, left, right))
			}
		}
		fused = longer
	}
	return newPart(&Part{Commands: fused})
}

// canFuse reports whether the command is small, and can fail only in its updates.
func (c *command) canFuse() bool {
	effort := maxFusedTerms
	if c.probs != nil || c.source.Guard.Fallible || !c.source.Guard.Reads(&effort, func(*expr.Var) bool { return true }) {
		return false
	}
	for i, b := range c.branches {
		if b.p > 0 && b.p < 1e-30 || len(c.source.Branches[i].Assigns) > maxFusedTerms { // a product could underflow
			return false
		}
	}
	return true
}

func joined(b *expr.Builder, left Command, right *command) Command {
	pos := right.source.Pos
	both := Command{Pos: pos, Guard: b.Apply(pos, pctl.And, syntax.Bool, left.Guard, right.source.Guard)}
	for _, l := range left.Branches {
		p, _ := l.Prob.Constant()
		for i, r := range right.source.Branches {
			both.Branches = append(both.Branches,
				Branch{Pos: r.Pos, Prob: b.Const(pos, syntax.Double, p*right.branches[i].p), Assigns: slices.Concat(l.Assigns, r.Assigns)})
		}
	}
	return both
}
