// Package pool keeps graphs, the solvers that work on them, and finished values
// from one operator or call to the next. They share one budget, and what is idle
// is the first to go when memory is short.
package pool

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// A Pool is all that a checker keeps. It is for one goroutine at a time.
type Pool struct {
	Budget  *store.Budget
	Workers int
	Cache   Cache

	views []*Graphs
	// parts lists the pools of models that are derived from this one's, and last until they are removed.
	parts []*Pool
	// temporary lists the pools that last for this call, and atEnd is what such a pool does after it.
	temporary []*Pool
	atEnd     func()
}

// New returns an empty pool that may hold so many bytes.
func New(memory int64, workers int) *Pool {
	p := &Pool{Workers: workers}
	p.Budget = store.NewBudget(memory, p.reclaim)
	p.Cache.budget = p.Budget
	return p
}

// GraphsOf returns a new place for the graphs that model's expanders generate.
// A solver that sees its model in several ways has one for each.
func (p *Pool) GraphsOf(model lang.Model) *Graphs {
	g := &Graphs{Team: frontier.NewTeam(model, p.Budget, p.Workers), budget: p.Budget, words: model.Words(), workers: p.Workers}
	p.views = append(p.views, g)
	return g
}

// ForCall returns a part of p for a model that lasts for one call, such as a
// product. When the call ends, its graphs are freed and atEnd is called.
func (p *Pool) ForCall(atEnd func()) *Pool {
	part := &Pool{Budget: p.Budget, Workers: p.Workers, atEnd: atEnd}
	p.temporary = append(p.temporary, part)
	return part
}

// NewPart returns a part of p for a model that lasts from call to call, such as a reduced one.
func (p *Pool) NewPart() *Pool {
	part := &Pool{Budget: p.Budget, Workers: p.Workers}
	p.parts = append(p.parts, part)
	return part
}

// RemovePart frees a part that will not be used again. It may be nil.
func (p *Pool) RemovePart(part *Pool) {
	if part == nil {
		return
	}
	part.EndCall(false)
	part.FreeGraphs()
	p.parts = slices.DeleteFunc(p.parts, func(other *Pool) bool { return other == part })
}

// all lists the places for graphs, those of temporary pools last.
func (p *Pool) all() []*Graphs {
	views := slices.Clip(p.views)
	for _, part := range slices.Concat(p.parts, p.temporary) {
		views = append(views, part.all()...)
	}
	return views
}

// Remove frees graphs that will not be used again.
func (p *Pool) Remove(g *Graphs) {
	g.empty()
	g.Team.Free()
	p.views = slices.DeleteFunc(p.views, func(other *Graphs) bool { return other == g })
}

// Crowded reports whether idle graphs take so much room that a call which runs out
// of memory is worth repeating without them.
func (p *Pool) Crowded() bool {
	return p.Budget.Used() > p.Budget.Limit()/256 &&
		slices.ContainsFunc(p.all(), func(g *Graphs) bool { return len(g.spaces) > 0 })
}

// Operators lists those that have an idle solver.
func (p *Pool) Operators() (list []formula.Operator) {
	for _, g := range p.all() {
		for _, l := range g.leases {
			list = append(list, l.operator)
		}
	}
	return list
}

// DropProvisional frees the solvers that a later round, with its other limits, could improve on.
func (p *Pool) DropProvisional() {
	p.dropSolvers(func(r *region.Region) bool { return r.Provisional || r.Count[region.Unknown] > 0 })
}

// EndCall frees what must not outlive a call. After a call that warned, that
// includes whatever may rest on a tie, so that a later result warns again.
func (p *Pool) EndCall(warned bool) {
	for _, part := range p.temporary {
		part.EndCall(warned)
		part.FreeGraphs()
		part.views = nil // their workers hold on to the model
		part.atEnd()
	}
	p.temporary = nil
	for _, part := range p.parts {
		part.EndCall(warned)
	}
	for _, g := range p.views {
		g.Team.Free()
	}
	p.DropProvisional()
	if warned {
		p.dropSolvers((*region.Region).Nested)
	}
}

// FreeGraphs frees every idle graph and solver.
func (p *Pool) FreeGraphs() {
	for _, g := range p.all() {
		g.empty()
	}
}

// Close frees everything. The pool can still be used.
func (p *Pool) Close() {
	p.FreeGraphs()
	p.Cache.close()
}

func (p *Pool) dropSolvers(unwanted func(*region.Region) bool) {
	for _, g := range p.all() {
		g.drop(func(l *Lease) bool { return unwanted(l.Solver.Explored()) })
	}
}

// reclaim frees something, and reports whether there was anything.
func (p *Pool) reclaim() bool { return slices.ContainsFunc(p.all(), (*Graphs).reclaim) }
