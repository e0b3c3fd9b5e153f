package solve

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// homingTransitions is the size from which a region's order is looked into.
	homingTransitions = 1 << 17
	// worthRenumbering is the number of sweeps that a better order has to save.
	worthRenumbering = 48
	// longestCrossing times the root of the states is the number of sweeps beyond
	// which a region is so thin that elimination suits it better.
	longestCrossing = 2
)

// refineHoming is refine for a chain that may drift home: see homing. That is
// common in continuous time, and looking costs a pass over the rows.
func refineHoming(s *System, q *Question) error {
	r := s.Region
	s.crossing = 0
	if !r.Team.Rates() || !r.Certain() || r.Transitions < homingTransitions || s.Logic != Weighted || s.Closed == Judged {
		return s.refine(q)
	}
	var sorted renumbered
	defer sorted.free()
	if !sorted.plan(s) {
		sorted.free()
		return s.refine(q)
	}
	return sorted.refine(s, q)
}

// A renumbered is a copy of a system in another order. Sweeps in an order that
// is not that of the rows and values would take four times as long.
type renumbered struct {
	System
	// numbers holds the new number of each state.
	numbers store.Array[uint32]
	roots   store.Array[uint32]
}

// plan sets the crossing of s, and reports whether it has made a copy that is worth solving instead.
func (c *renumbered) plan(s *System) bool {
	h := homing{region: s.Region}
	defer h.free()
	longest := int(longestCrossing * math.Sqrt(float64(len(s.Region.Order.Data))))
	if h.findDepths() != nil || h.deepest < worthRenumbering || h.deepest > 4*longest {
		return false
	}
	asExplored, byDepth, ok := h.crossings()
	if !ok || min(asExplored, byDepth) > longest {
		return false
	}
	s.crossing = min(asExplored, longest)
	c.crossing = byDepth
	return asExplored-byDepth >= max(worthRenumbering, asExplored/4) && c.fill(s, &h) == nil
}

func (c *renumbered) fill(s *System, h *homing) error {
	old, budget := s.Region, s.Region.Run.Budget
	r := &region.Region{Run: old.Run, Count: old.Count, Transitions: old.Transitions}
	c.Problem, c.Region, c.margin, c.paid = s.Problem, r, s.margin, s.paid
	states := int(store.Sinks) + len(old.Order.Data)
	err := errors.Join(r.Order.Resize(budget, len(old.Order.Data)), r.Marks.Resize(budget, states), c.numbers.Resize(budget, old.Len()), c.values.Resize(budget, states))
	if err == nil && s.Earn != nil {
		err = c.earned.Resize(budget, states)
	}
	if err != nil {
		return err
	}
	r.Wide = h.sort(r.Order.Data)
	numbers := c.numbers.Data
	for id, mark := range old.Marks.Data[:old.Len()] {
		numbers[id] = store.No
		if mark == region.Yes {
			numbers[id] = store.Yes
		}
	}
	copy(r.Marks.Data, old.Marks.Data[:store.Sinks])
	copy(c.values.Data, s.values.Data[:store.Sinks])
	for at, id := range r.Order.Data {
		number := store.Sinks + uint32(at)
		numbers[id], r.Marks.Data[number], c.values.Data[number] = number, region.Inner, s.values.Data[id]
		if s.Earn != nil {
			c.earned.Data[number] = s.earned.Data[id]
		}
	}
	graph, err := store.Renumbered(old.Graph, r.Order.Data, numbers)
	if err != nil {
		return err
	}
	r.Space = &region.Space{Graph: graph, Team: old.Team}
	for at := range r.Order.Data {
		r.Order.Data[at] = store.Sinks + uint32(at)
	}
	return nil
}

// refine solves the copy, and gives s its values.
func (c *renumbered) refine(s *System, q *Question) error {
	if err := c.roots.Resize(s.Region.Run.Budget, len(q.Roots)); err != nil {
		return err
	}
	for i, id := range q.Roots {
		c.roots.Data[i] = c.numbers.Data[id]
	}
	question := *q
	question.Roots = c.roots.Data
	err := c.System.refine(&question)
	for _, id := range s.Region.Order.Data {
		s.values.Data[id] = c.values.Data[c.numbers.Data[id]]
	}
	s.finalSize, s.margin, s.polished = c.finalSize, c.margin, c.polished
	return err
}

func (c *renumbered) free() {
	if r := c.Region; r != nil {
		r.Free()
		if r.Space != nil {
			r.Graph.Free()
		}
	}
	c.Free()
	c.numbers.Free()
	c.roots.Free()
	c.Region = nil
}
