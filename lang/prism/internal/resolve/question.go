package resolve

import (
	"slices"

	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// HasCommands reports whether the system is what moves the model, and not only a list of its variables.
func (l *Leaves) HasCommands() bool { return l.model.program.outline == nil }

// Question returns the expressions behind a demand, or nil if any may read what they do not show.
func (l *Leaves) Question(d *reduction.Demand) *reduce.Question {
	if d == nil {
		return nil
	}
	q := &reduce.Question{CountsInitial: d.CountsInitial}
	seen := map[*expr.Node]bool{l.deadlock: true}
	for _, f := range d.Leaves {
		n := l.sourceOf(f)
		if n == nil || hidesReads(n, seen) {
			return nil
		}
		q.Leaves = append(q.Leaves, n)
	}
	for _, selector := range d.Selectors {
		q.CountsInitial = q.CountsInitial || l.sourceOf(selector) != l.initial
	}
	for _, r := range d.Rewards {
		if syntax.CountsSteps(r) {
			continue
		}
		at := slices.Index(l.rewards, r)
		if at < 0 {
			return nil
		}
		q.Rewards = append(q.Rewards, l.model.itemsOf(at))
	}
	return q
}

// sourceOf returns the expression of a leaf, or nil if it is another's or forgotten.
func (l *Leaves) sourceOf(f pctl.Formula) *expr.Node {
	if n := l.recentSources[f]; n != nil {
		return n
	}
	return l.olderSources[f]
}

// hidesReads reports whether n has an opaque term that is not among those seen.
func hidesReads(n *expr.Node, seen map[*expr.Node]bool) bool {
	if !n.Fallible || seen[n] { // whatever holds an opaque term is fallible
		return false
	}
	seen[n] = true
	return n.IsOpaque() || slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return hidesReads(arg, seen) })
}
