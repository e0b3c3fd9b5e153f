// Package cycles judges the runs that stay for ever in a part of a product.
//
// Such a run can visit every state of an end component again and again, and
// then has the losses of them all. If that gives the wrong verdict, some losses
// must be avoided: without their states, the component falls apart into smaller
// ones, which are judged in turn. This is the emptiness check of Baier et al.,
// "Generic Emptiness Check for Fun and Profit" (2019).
package cycles

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A Search looks for end components, in a graph of a product, whose runs get a
// verdict. Several goroutines may use it at once.
type Search struct {
	Run       *run.Run
	Automaton *automaton.Automaton
	Graph     *store.Graph
	Control   Control
	Verdict   bool

	// found, if not nil, is told each such component, and the search goes on.
	found func(members []uint32, losses automaton.Losses)
}

// Within reports whether an end component contains one that gets the verdict.
func (s *Search) Within(members []uint32) (found bool, err error) {
	q, losses := s.memory(members[0]), s.losses(members)
	if s.Automaton.Accepts(q, losses) == s.Verdict {
		if s.found != nil {
			s.found(members, losses)
		}
		return s.found == nil, nil
	}
	if s.Control == None || len(members) == 1 {
		return false, nil
	}
	for _, avoided := range s.Automaton.ToAvoid(q, losses, s.Verdict) {
		if found, err = s.among(members, avoided); found || err != nil {
			return found, err
		}
	}
	return false, nil
}

func (s *Search) memory(id uint32) automaton.State { return product.Memory(s.Graph.Key(id)) }

func (s *Search) losses(members []uint32) automaton.Losses {
	losses, last := s.Automaton.NoLosses(), automaton.Rejected
	for _, id := range members {
		if q := s.memory(id); q != last {
			s.Automaton.AddLosses(losses, q)
			last = q
		}
	}
	return losses
}

// Disjoint calls visit for end components among some expanded states that get the
// verdict, at least one in each maximal component that has any. A run in one of them needs
// the losses of some parts of the formula again and again.
func (s *Search) Disjoint(states []uint32, visit func(members []uint32, needs []int)) error {
	var taken store.Array[bool]
	defer taken.Free()
	if err := taken.Resize(s.Run.Budget, s.Graph.Len()); err != nil {
		return err
	}
	all := *s
	all.found = func(members []uint32, losses automaton.Losses) {
		if slices.ContainsFunc(members, func(id uint32) bool { return taken.Data[id] }) {
			return
		}
		for _, id := range members {
			taken.Data[id] = true
		}
		var needs []int
		for part, lost := range losses {
			if lost && s.Automaton.Helps(part, s.Verdict) {
				needs = append(needs, part)
			}
		}
		visit(members, needs)
	}
	_, err := all.among(states, nil)
	return err
}

// among is Within for any expanded states, less those with losses of the avoided parts.
func (s *Search) among(states []uint32, avoided []int) (found bool, err error) {
	var kept, grouped, sizes store.Array[uint32]
	defer grouped.Free()
	defer sizes.Free()
	err = kept.Resize(s.Run.Budget, len(states))
	if err == nil {
		kept.Data = kept.Data[:0]
		for _, id := range states {
			if !slices.ContainsFunc(avoided, func(part int) bool { return s.Automaton.Loses(s.memory(id), part) }) {
				kept.Data = append(kept.Data, id)
			}
		}
		err = s.decompose(kept.Data, &grouped, &sizes)
	}
	kept.Free()
	rest := grouped.Data
	for i := 0; i < len(sizes.Data) && !found && err == nil; i++ {
		found, err = s.Within(rest[:sizes.Data[i]])
		rest = rest[sizes.Data[i]:]
	}
	return found, err
}

// decompose lists the members of the maximal end components among some states,
// one component after the other, and the sizes of those.
func (s *Search) decompose(states []uint32, grouped, sizes *store.Array[uint32]) error {
	if len(states) == 0 {
		return nil
	}
	var part Part
	var ends process.Ends
	defer part.Free()
	defer ends.Free()
	if err := part.Build(s.Run, s.Graph, states, s.Control); err != nil {
		return err
	}
	if err := ends.Find(&part.Graph, func(uint32) bool { return true }); err != nil {
		return err
	}
	if errors.Join(grouped.Resize(s.Run.Budget, len(states)), sizes.Resize(s.Run.Budget, ends.Count())) != nil {
		return store.ErrMemory
	}
	grouped.Data, sizes.Data = grouped.Data[:0], sizes.Data[:0]
	for class := range uint32(len(states)) {
		if !ends.Contains(class) || ends.Class(class) != class {
			continue
		}
		before := len(grouped.Data)
		for member := class; member != process.None; member = ends.Next(member) {
			grouped.Data = append(grouped.Data, states[member])
		}
		sizes.Data = append(sizes.Data, uint32(len(grouped.Data)-before))
	}
	return nil
}
