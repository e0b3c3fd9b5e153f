// Package lasso finds a run of a product that gets a verdict: a finite one if
// it can, or else a stem and a loop.
package lasso

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/likeliest"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/cycles"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A search looks for loops among the firstLook likeliest states, and then among growth times as many.
const (
	firstLook = 1 << 15
	growth    = 4
)

// A Search goes through one product.
type Search struct {
	Run       *run.Run
	Graphs    *pool.Graphs
	Automaton *automaton.Automaton
	Verdict   bool
	// Current is that of the product.
	Current func(state []uint64) (automaton.State, error)

	// explored holds the states looked at so far. component numbers, from 1, the
	// sets among them in which a run gets the verdict, and needs lists the losses that each takes.
	explored  *store.Graph
	component store.Array[uint32]
	needs     [][]int
}

// From returns a run from one of the states, or nil if there is none. An
// infinite one ends with a second visit to the state that starts its loop.
func (s *Search) From(states []uint64) ([]query.Hop, error) {
	for size := firstLook; ; size *= growth {
		hops, complete, err := s.look(states, size)
		if hops != nil || complete || err != nil {
			return hops, err
		}
	}
}

func (s *Search) look(states []uint64, size int) (hops []query.Hop, complete bool, err error) {
	complete = true
	search := s.newSearch(func(state []uint64, _ int) (likeliest.Verdict, error) {
		q, err := s.Current(state)
		switch {
		case q.Decided() && (q == automaton.Accepted) == s.Verdict:
			return likeliest.Accept, err
		case q.Decided():
			return likeliest.Reject, err
		case size == 0:
			complete = false
			return likeliest.Reject, err
		}
		size--
		return likeliest.Continue, err
	})
	defer search.Free()
	if hops, err = follow(search, states); hops != nil || err != nil {
		return hops, complete, err
	}
	s.explored = search.Graph
	defer s.component.Free()
	// A loop in an end component stands for runs of positive probability, so it is preferred.
	for _, control := range []cycles.Control{cycles.Choices, cycles.Transitions} {
		if err = s.findComponents(control); err != nil {
			return nil, false, err
		}
		if len(s.needs) > 0 {
			hops, err = s.trace(states)
			break
		}
	}
	return hops, complete, err
}

func (s *Search) newSearch(judge func([]uint64, int) (likeliest.Verdict, error)) *likeliest.Search {
	return &likeliest.Search{Run: s.Run, Team: s.Graphs.Team, Graph: s.Graphs.NewGraph(), Judge: judge}
}

func follow(search *likeliest.Search, from []uint64) (hops []query.Hop, err error) {
	found, err := search.From(from)
	return query.HopsOf(search, found), err
}

func (s *Search) findComponents(control cycles.Control) error {
	var expanded store.Array[uint32]
	defer expanded.Free()
	for id := store.Sinks; int(id) < s.explored.Len(); id++ {
		if s.explored.Expanded(id) {
			if err := expanded.Append(s.Run.Budget, id); err != nil {
				return err
			}
		}
	}
	if err := s.component.Resize(s.Run.Budget, s.explored.Len()); err != nil {
		return err
	}
	search := cycles.Search{Run: s.Run, Automaton: s.Automaton, Graph: s.explored, Control: control, Verdict: s.Verdict}
	return search.Disjoint(expanded.Data, func(members []uint32, needs []int) {
		s.needs = append(s.needs, needs)
		for _, id := range members {
			s.component.Data[id] = uint32(len(s.needs))
		}
	})
}

// componentOf returns the number of a state's component, or 0, and whether it has been expanded.
func (s *Search) componentOf(state []uint64) (number uint32, expanded bool) {
	id, _ := s.explored.Lookup(state)
	return s.component.Data[id], s.explored.Expanded(id)
}

// trace takes the likeliest way into a component. From there it collects the
// losses that the verdict needs, and comes back.
func (s *Search) trace(states []uint64) ([]query.Hop, error) {
	search := s.newSearch(func(state []uint64, _ int) (likeliest.Verdict, error) {
		number, expanded := s.componentOf(state)
		return verdictOf(expanded, number != 0), nil
	})
	hops, err := follow(search, states)
	search.Free()
	if err != nil {
		return nil, err
	}
	start := len(hops) - 1
	hops[start].StartsLoop = true
	entry := hops[start].State
	number, _ := s.componentOf(entry)
	for _, part := range s.needs[number-1] {
		loses := func(state []uint64) bool { return s.Automaton.Loses(product.Memory(state), part) }
		if !slices.ContainsFunc(hops[start:], func(hop query.Hop) bool { return loses(hop.State) }) {
			if hops, err = s.extend(hops, number, loses); err != nil {
				return nil, err
			}
		}
	}
	return s.extend(hops, number, func(state []uint64) bool { return slices.Equal(state, entry) })
}

// extend goes on by the likeliest way within a component, of at least one step, to a goal.
func (s *Search) extend(hops []query.Hop, within uint32, goal func(state []uint64) bool) ([]query.Hop, error) {
	search := s.newSearch(func(state []uint64, step int) (likeliest.Verdict, error) {
		number, _ := s.componentOf(state)
		return verdictOf(number == within, step > 0 && goal(state)), nil
	})
	defer search.Free()
	search.CountsUpTo, search.EarlierIsBetter = 1, 1
	more, err := follow(search, hops[len(hops)-1].State)
	if err != nil {
		return nil, err
	}
	return append(hops, more[1:]...), nil
}

func verdictOf(allowed, arrived bool) likeliest.Verdict {
	switch {
	case !allowed:
		return likeliest.Reject
	case arrived:
		return likeliest.Accept
	}
	return likeliest.Continue
}
