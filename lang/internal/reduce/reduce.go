// Package reduce makes smaller models of a system, for what a formula reads of it.
// The methods are in the packages below it; this one combines them.
package reduce

import (
	"reflect"
	"slices"
	"sync"

	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce/factor"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce/slice"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce/symmetry"
)

const (
	// remembered is how many questions, and how many models, a Reducer keeps.
	remembered = 16
	// manyCommands take a noticeable time to analyse.
	manyCommands = 128
	// maxTerms limits the terms of a formula that are searched for variables.
	maxTerms = 4_000_000
)

// A Question is all that a formula reads. Its opaque terms must depend on nothing but which commands are enabled.
type Question struct {
	Leaves  []*expr.Node
	Rewards [][]chain.RewardItem
	// CountsInitial says that one initial state cannot stand for another.
	CountsInitial bool
}

func (q *Question) equals(other *Question) bool {
	sameItems := func(a, b []chain.RewardItem) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
	return q.CountsInitial == other.CountsInitial && slices.Equal(q.Leaves, other.Leaves) && slices.EqualFunc(q.Rewards, other.Rewards, sameItems)
}

// reads lists the variables that the question mentions, and reports whether it found all.
func (q *Question) reads() (vars []*expr.Var, all bool) {
	effort, seen := maxTerms, map[*expr.Var]bool{}
	visit := func(v *expr.Var) bool {
		if !seen[v] {
			seen[v], vars = true, append(vars, v)
		}
		return true
	}
	for _, n := range q.Leaves {
		n.Reads(&effort, visit)
	}
	for _, it := range slices.Concat(q.Rewards...) {
		it.Guard.Reads(&effort, visit)
		it.Value.Reads(&effort, visit)
	}
	return vars, effort >= 0
}

// A Reducer reduces one system.
type Reducer struct {
	system *chain.System
	chain  *chain.Chain
	// compiling guards the expressions of the system. The caller of Reduce holds it.
	compiling sync.Locker

	analysis *slice.Analysis
	// Both lists have the latest last.
	answers []answer
	models  []made
}

type answer struct {
	question Question
	reduced  *reduction.Reduced
}

type made struct {
	plan    plan
	reduced *reduction.Reduced
}

// New returns a reducer for a system, given the chain compiled from it.
func New(system *chain.System, compiled *chain.Chain, compiling sync.Locker) *Reducer {
	return &Reducer{system: system, chain: compiled, compiling: compiling}
}

// FewStates is the number of commands, or 0 if they are few or the initial states may be many.
func (r *Reducer) FewStates() (commands int) {
	for _, sync := range r.system.Syncs {
		for _, p := range sync.Parts {
			commands += len(p.Commands)
		}
	}
	if commands < manyCommands || r.system.Init != nil {
		return 0
	}
	return commands
}

// Reduce returns the model for a question, or the system as it is for nil.
// Questions that allow the same reductions get the same model.
func (r *Reducer) Reduce(q *Question) *reduction.Reduced {
	if q == nil {
		return r.modelFor(plan{})
	}
	if at := slices.IndexFunc(r.answers, func(a answer) bool { return a.question.equals(q) }); at >= 0 {
		return r.answers[at].reduced
	}
	if r.analysis == nil {
		r.analysis = slice.Analyse(r.system)
	}
	var p plan
	if read, all := q.reads(); all {
		p.slice = r.analysis.For(read)
	}
	problem := symmetry.Problem{System: r.system, Leaves: q.Leaves, Rewards: q.Rewards, Varies: r.analysis.Varies}
	if p.slice != nil {
		problem.Idle = p.slice.Idle
	}
	p.symmetry = symmetry.Find(problem)
	p.thinsInitial = r.system.Init != nil && !q.CountsInitial && p != plan{}
	reduced := r.modelFor(p)
	r.answers = remember(r.answers, answer{question: *q, reduced: reduced})
	return reduced
}

func remember[T any](list []T, latest T) []T {
	return append(list[max(0, len(list)+1-remembered):], latest)
}

func (r *Reducer) modelFor(p plan) *reduction.Reduced {
	if at := slices.IndexFunc(r.models, func(m made) bool { return reflect.DeepEqual(m.plan, p) }); at >= 0 {
		return r.models[at].reduced
	}
	reduced := &reduction.Reduced{Notes: p.notes()}
	if p != (plan{}) {
		reduced.Model = newModel(r.chain, p)
	}
	reduced.Factored = sync.OnceValue(func() reduction.Staged {
		r.compiling.Lock()
		defer r.compiling.Unlock()
		return factor.New(r.system, p.newNormalise, p.order())
	})
	r.models = remember(r.models, made{plan: p, reduced: reduced})
	return reduced
}
