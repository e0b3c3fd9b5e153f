package engine

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/bounded"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/unbounded"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// How many idle graphs, and solvers on them, are kept even when memory is plentiful.
const (
	keptSpaces = 6
	keptLeases = 16
)

// A shelf keeps graphs, and the solvers that work on them, for later operators
// and properties. They are the first to go when memory is short.
type shelf struct {
	newGraph func() *store.Graph
	team     *frontier.Team
	// Both lists hold what is idle, least recently used first.
	spaces []*region.Space
	leases []*lease
}

// A lease is one operator's use of a space.
type lease struct {
	operator operator
	// key is that of the operands: see region.Space.
	key    int
	space  *region.Space
	solver *unbounded.Solver
	walk   *bounded.Walk
	// start is the state that walk set out from, if it was a single one.
	start []uint64
}

// borrow returns the lease that o had before, or a new one on the best idle space.
func (s *shelf) borrow(o operator, key int) *lease {
	suits := func(sp *region.Space) bool { return sp.Owner == 0 || sp.Owner == key }
	for i, l := range s.leases {
		if at := slices.Index(s.spaces, l.space); l.operator == o && at >= 0 && suits(l.space) {
			s.leases, s.spaces = slices.Delete(s.leases, i, i+1), slices.Delete(s.spaces, at, at+1)
			return l
		}
	}
	best := -1
	for i, sp := range s.spaces {
		if suits(sp) && (best < 0 || sp.Len() > s.spaces[best].Len()) {
			best = i
		}
	}
	l := &lease{operator: o, key: key}
	if best < 0 {
		l.space = &region.Space{Graph: s.newGraph(), Team: s.team}
	} else {
		l.space = s.spaces[best]
		s.spaces = slices.Delete(s.spaces, best, best+1)
	}
	return l
}

// giveBack makes the space idle, and keeps the solver if keep is set.
func (s *shelf) giveBack(l *lease, keep bool) {
	s.spaces = append(s.spaces, l.space)
	if keep && !l.region().Broken {
		s.leases = append(s.leases, l)
	} else {
		l.free()
	}
	if len(s.leases) > keptLeases {
		s.drop(func(l *lease) bool { return l == s.leases[0] })
	}
	if len(s.spaces) > keptSpaces {
		s.freeOldestSpace()
	}
}

// operators lists those that have a solver on the shelf.
func (s *shelf) operators() (list []operator) {
	for _, l := range s.leases {
		list = append(list, l.operator)
	}
	return list
}

// dropVague frees the solvers that a later round, with its other limits, could improve on.
func (s *shelf) dropVague() {
	s.drop(func(l *lease) bool { return l.region().Provisional || l.region().Count[region.Unknown] > 0 })
}

// reclaim frees something, and reports whether there was anything.
func (s *shelf) reclaim() bool {
	switch {
	case len(s.spaces) > 0 && (len(s.leases) == 0 || !slices.ContainsFunc(s.leases, func(l *lease) bool { return l.space == s.spaces[0] })):
		s.freeOldestSpace()
	case len(s.leases) > 0:
		s.drop(func(l *lease) bool { return l == s.leases[0] })
	default:
		return false
	}
	return true
}

func (s *shelf) empty() {
	for more := true; more; {
		more = s.reclaim()
	}
}

func (s *shelf) freeOldestSpace() {
	oldest := s.spaces[0]
	s.drop(func(l *lease) bool { return l.space == oldest })
	oldest.Free()
	s.spaces = slices.Delete(s.spaces, 0, 1)
}

func (s *shelf) drop(unwanted func(*lease) bool) {
	var kept []*lease
	for _, l := range s.leases {
		if unwanted(l) {
			l.free()
		} else {
			kept = append(kept, l)
		}
	}
	s.leases = kept
}

func (l *lease) region() *region.Region {
	if l.solver != nil {
		return l.solver.Region
	}
	return l.walk.Region
}

// setStart records where a walk sets out, and reports whether that is as before.
func (l *lease) setStart(states []uint64, weights []float64) (same bool) {
	if !slices.Equal(weights, certain) {
		l.start = nil
		return false
	}
	same = slices.Equal(l.start, states)
	l.start = slices.Clone(states)
	return same
}

func (l *lease) free() {
	if l.solver != nil {
		l.solver.Free()
	}
	if l.walk != nil {
		l.walk.Free()
	}
}
