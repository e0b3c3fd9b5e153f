// Package factor takes the wide synchronised steps of a DTMC in stages, a few
// modules at a time. A stage overwrites variables, so the steps of many states meet
// in the same state between stages, and share all that comes after it.
//
// The first stage is the system itself, in which the later modules only have their
// guards: they can block the action, and count among its choices. Each later stage
// is a system with just its own modules. Until the last module that reads a variable
// has moved, its new value waits in a spare field.
package factor

import (
	"fmt"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A stage is one part of a step.
type stage struct {
	// chain is nil for a first stage, which the model's first chain takes.
	chain *chain.Chain
	// park are written here and read later; release were parked, and are read here for the last time.
	park, release []parked
	// next is the number of the stage that follows, or 0 after the last.
	next uint64
}

// A parked variable has its new value in spare.
type parked struct{ own, spare expr.Field }

// A builder makes a staged model.
type builder struct {
	system *chain.System
	nodes  expr.Builder
	layout layout
	// counter holds the number of the stage that comes next, or 0 between steps.
	counter *expr.Var
}

// New returns the staged form of a system, or nil if it has no step that is worth
// it. newNormalise makes the function for the states at the end of a step, which
// makes one state of up to order.
func New(system *chain.System, newNormalise func() func([]uint64), order float64) reduction.Staged {
	if system.Kind != lang.DTMC {
		return nil
	}
	splits, count, widest := make([]*split, len(system.Syncs)), 1, 0
	for i, sync := range system.Syncs {
		if splits[i] = splitOf(sync.Parts, order); splits[i] == nil {
			continue
		}
		if count == 1 || splits[i].bits > splits[widest].bits {
			widest = i
		}
		count += len(splits[i].groups)
	}
	if count == 1 {
		return nil
	}
	b := &builder{system: system, layout: layoutOf(system)}
	b.counter = &expr.Var{Name: "stage", Type: syntax.Int, Hi: int64(count), ID: len(system.Vars), Field: b.layout.add(uint64(count))}
	for _, s := range splits {
		if s != nil {
			b.layout.addSpares(s.parked)
		}
	}
	m := &model{ownWords: system.Words, counter: b.counter.Field, newNormalise: newNormalise, stages: make([]stage, 1, count)}
	first := slices.Clone(system.Syncs)
	for i, s := range splits {
		if s != nil {
			first[i].Parts = b.firstParts(s, len(m.stages))
			m.stages = b.appendStages(m.stages, s)
		}
	}
	m.whole, m.first = b.compile(system.Syncs), b.compile(first)
	m.note = noteOn(system.Syncs[widest], splits[widest])
	return m
}

func noteOn(sync chain.Sync, s *split) reduction.Note {
	most := 0.0
	for _, group := range s.groups {
		most = max(most, branching(group...))
	}
	return reduction.Note{Method: "factor", Saved: fmt.Sprintf("takes [%s] of %d modules in %d stages: up to %.6g successors a state, not %.6g",
		sync.Action, len(sync.Parts), len(s.groups), math.Round(math.Exp2(most)), math.Round(math.Exp2(s.bits)))}
}

func (b *builder) compile(syncs []chain.Sync) *chain.Chain {
	system := *b.system
	system.Syncs, system.Words, system.Init = syncs, len(b.layout.used), nil
	system.Start = append(slices.Clone(system.Start), make([]uint64, system.Words-b.system.Words)...)
	return chain.New(&system)
}

// firstParts returns the parts of a first stage, which leaves its number in the counter.
func (b *builder) firstParts(s *split, number int) []*chain.Part {
	var nowhere lang.Position
	one, parts := b.nodes.Const(nowhere, syntax.Int, 1), slices.Clone(s.groups[0])
	for _, p := range slices.Concat(s.groups[1:]...) {
		guards := &chain.Part{Module: p.Module, Commands: slices.Clone(p.Commands)}
		for i := range guards.Commands {
			guards.Commands[i].Branches = []chain.Branch{{Prob: one}}
		}
		parts = append(parts, guards)
	}
	mark := chain.Assign{Var: b.counter, Value: b.nodes.Const(nowhere, syntax.Int, float64(number))}
	always := chain.Command{Guard: b.nodes.Const(nowhere, syntax.Bool, 1), Branches: []chain.Branch{{Prob: one, Assigns: []chain.Assign{mark}}}}
	return append(parts, &chain.Part{Module: parts[0].Module, Commands: []chain.Command{always}})
}

func (b *builder) appendStages(stages []stage, s *split) []stage {
	for i, group := range s.groups {
		var st stage
		if i > 0 {
			st.chain = b.compile([]chain.Sync{{Parts: group}})
		}
		if i < len(s.groups)-1 {
			st.next = uint64(len(stages) + 1)
		}
		for _, w := range s.parked {
			p := parked{own: w.variable.Field, spare: b.layout.spares[w.variable]}
			switch i {
			case w.written:
				st.park = append(st.park, p)
			case w.lastRead:
				st.release = append(st.release, p)
			}
		}
		stages = append(stages, st)
	}
	return stages
}
