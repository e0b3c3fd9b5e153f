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

// A fuser writes out the handshakes of one program.
type fuser struct {
	kind     lang.Kind
	branches int // written so far
	builder  expr.Builder
}

// fuse returns an action as commands that need no partner, or nil if it is too large.
func (f *fuser) fuse(action string, parts []*part) *part {
	commands, branches := 1, 1
	for _, p := range parts {
		own := 0
		for _, command := range p.commands {
			if own += len(command.branches); !command.canFuse() {
				return nil
			}
		}
		commands, branches = commands*len(p.commands), branches*own
		if commands > maxFusedCommands || branches > min(maxFusedBranches, maxFusedTotal-f.branches) || len(parts) > maxFusedParts {
			return nil
		}
	}
	f.branches += branches
	b := &f.builder
	fused := []Command{{Guard: b.Const(lang.Position{}, syntax.Bool, 1), Branches: []Branch{{Prob: b.Const(lang.Position{}, syntax.Int, 1)}}}}
	members := [][]*command{nil}
	for _, p := range parts {
		var (
			longer      []Command
			moreMembers [][]*command
		)
		for i, left := range fused {
			for _, right := range p.commands {
				if both := joined(b, left, right); !both.Guard.Is(false) {
					longer = append(longer, both)
					moreMembers = append(moreMembers, append(slices.Clip(members[i]), right))
				}
			}
		}
		fused, members = longer, moreMembers
	}
	result := newPart(&Part{Commands: fused}, action, f.kind)
	for i, c := range result.commands {
		c.members = members[i]
	}
	return result
}

// canFuse reports whether the command is small, and can fail only in its updates.
func (c *command) canFuse() bool {
	effort := maxFusedTerms
	if c.probs != nil || c.source.Guard.Fallible || !c.source.Guard.Reads(&effort, func(*expr.Var) bool { return true }) {
		return false
	}
	for i, b := range c.branches {
		if b.p > 0 && b.p < 1e-30 || b.p > 1e30 || len(c.source.Branches[i].Assigns) > maxFusedTerms { // a product could underflow or overflow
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
