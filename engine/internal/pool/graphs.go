package pool

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// How many idle graphs, and solvers on them, are kept even when memory is plentiful.
const (
	keptSpaces = 6
	keptLeases = 16
)

// Graphs holds the idle graphs of one model, and the solvers that work on them.
type Graphs struct {
	// Team generates their rows.
	Team *frontier.Team

	budget         *store.Budget
	words, workers int
	// Both lists have the least recently used first.
	spaces []*region.Space
	leases []*Lease
}

// A Lease is one operator's use of a space.
type Lease struct {
	Space *region.Space
	// Solver is what the operator left here last time, or nil.
	Solver Solver

	operator formula.Operator
}

// A Solver is whatever an operator keeps, to go on from where it stopped.
type Solver interface {
	// Explored returns its region.
	Explored() *region.Region
	// Free returns its memory and its region's, but not that of the space.
	Free()
}

// NewGraph returns an empty graph, which the caller must free.
func (g *Graphs) NewGraph() *store.Graph { return store.NewGraph(g.budget, g.words, g.workers) }

// Borrow returns the lease that o had before, or a new one on the largest idle
// space that suits operands with this key. The caller must give it back.
func (g *Graphs) Borrow(o formula.Operator, key int) *Lease {
	suits := func(space *region.Space) bool { return space.Owner == 0 || space.Owner == key }
	for i, l := range g.leases {
		at := slices.Index(g.spaces, l.Space)
		if l.operator == o && at >= 0 && suits(l.Space) {
			g.leases = slices.Delete(g.leases, i, i+1)
			g.spaces = slices.Delete(g.spaces, at, at+1)
			return l
		}
	}
	best := -1
	for i, space := range g.spaces {
		if suits(space) && (best < 0 || space.Len() > g.spaces[best].Len()) {
			best = i
		}
	}
	if best < 0 {
		return &Lease{operator: o, Space: &region.Space{Graph: g.NewGraph(), Team: g.Team}}
	}
	l := &Lease{operator: o, Space: g.spaces[best]}
	g.spaces = slices.Delete(g.spaces, best, best+1)
	return l
}

// GiveBack makes the space idle. It keeps the solver if keep is set, and else frees it.
func (g *Graphs) GiveBack(l *Lease, keep bool) {
	g.spaces = append(g.spaces, l.Space)
	switch {
	case l.Solver == nil:
	case keep && !l.Solver.Explored().Broken:
		g.leases = append(g.leases, l)
	default:
		l.Solver.Free()
	}
	if len(g.leases) > keptLeases {
		g.freeOldestSolver()
	}
	if len(g.spaces) > keptSpaces {
		g.freeOldestSpace()
	}
}

// reclaim frees something, and reports whether there was anything.
func (g *Graphs) reclaim() bool {
	switch {
	case len(g.spaces) > 0 && !slices.ContainsFunc(g.leases, func(l *Lease) bool { return l.Space == g.spaces[0] }):
		g.freeOldestSpace()
	case len(g.leases) > 0:
		g.freeOldestSolver()
	default:
		return false
	}
	return true
}

func (g *Graphs) empty() {
	for more := true; more; {
		more = g.reclaim()
	}
}

func (g *Graphs) freeOldestSolver() {
	oldest := g.leases[0]
	g.drop(func(l *Lease) bool { return l == oldest })
}

func (g *Graphs) freeOldestSpace() {
	oldest := g.spaces[0]
	g.drop(func(l *Lease) bool { return l.Space == oldest })
	oldest.Free()
	g.spaces = slices.Delete(g.spaces, 0, 1)
}

func (g *Graphs) drop(unwanted func(*Lease) bool) {
	var kept []*Lease
	for _, l := range g.leases {
		if unwanted(l) {
			l.Solver.Free()
		} else {
			kept = append(kept, l)
		}
	}
	g.leases = kept
}
