// Package policy holds what a strategy does in a product of a decision process.
//
// A solver's strategy leads to the end components in which it is best to stay.
// In there it has yet to get to a part whose runs have the wanted verdict, and
// then to collect, in turn, each loss that the verdict needs. Whose turn it is,
// the phase, is memory beside that of the automaton.
package policy

import (
	"errors"
	"sync"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/cycles"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// A Move is a decision in a state of the product.
type Move struct {
	// State is good only during the visit.
	State []uint64
	// NextPhase follows Phase.
	Phase, NextPhase int
	Choice           int
}

// A Stay is the strategy within the end components where a verdict is sure.
type Stay struct {
	Run       *run.Run
	Automaton *automaton.Automaton
	Verdict   bool
	// Graph is empty at first, and Team generates rows with choices.
	Graph *store.Graph
	Team  *frontier.Team

	adding sync.Mutex
	// entered lists the states in which runs arrive.
	entered store.Array[uint32]
	part    cycles.Part
	// home numbers, from 1, the parts to stay in, and needs lists the losses to collect in each.
	home  store.Array[uint32]
	needs [][]int
	// picks holds a choice for each phase and state.
	picks store.Array[uint32]
}

// Free returns the memory, and that of the graph.
func (s *Stay) Free() {
	s.Graph.Free()
	s.Team.Free()
	s.entered.Free()
	s.part.Free()
	s.home.Free()
	s.picks.Free()
}

// Add adds an end component of another graph. Several goroutines may call it at once.
func (s *Stay) Add(other *store.Graph, members []uint32) error {
	s.adding.Lock()
	defer s.adding.Unlock()
	var id [1]uint32
	for _, member := range members {
		if err := s.Team.Intern(s.Graph, other.Key(member), id[:], &s.Run.Expired); err != nil {
			return err
		}
	}
	return nil
}

// Enter reports whether a state has been added, and if so has Follow start there.
func (s *Stay) Enter(state []uint64) (bool, error) {
	id, added := s.Graph.Lookup(state)
	if !added {
		return false, nil
	}
	return true, s.entered.Append(s.Run.Budget, id)
}

// Follow calls visit for each move that a run can make from the entered states.
func (s *Stay) Follow(visit func(Move) error) error {
	if len(s.entered.Data) == 0 {
		return nil
	}
	states := s.Graph.Len() - int(store.Sinks)
	if err := s.plan(states); err != nil {
		return err
	}
	// A place is a position in picks.
	var queue store.Array[int]
	var queued store.Array[bool]
	defer queue.Free()
	defer queued.Free()
	if errors.Join(queue.Resize(s.Run.Budget, len(s.picks.Data)), queued.Resize(s.Run.Budget, len(s.picks.Data))) != nil {
		return store.ErrMemory
	}
	places := queue.Data[:0]
	arrive := func(state uint32, phase int) {
		if place := phase*states + int(state); !queued.Data[place] {
			queued.Data[place], places = true, append(places, place)
		}
	}
	for _, id := range s.entered.Data {
		arrive(id-store.Sinks, 0)
	}
	for next := 0; next < len(places); next++ { //nolint:intrange // the queue grows
		state, phase, pick := uint32(places[next]%states), places[next]/states, s.picks.Data[places[next]]
		first, _ := s.part.Graph.Of(state)
		move := Move{State: s.Graph.Key(store.Sinks + state), Phase: phase, NextPhase: phase, Choice: int(pick - first)}
		if s.isGoal(state, phase) {
			move.NextPhase = (phase + 1) % max(len(s.needs[s.home.Data[state]-1]), 1)
		}
		if err := errors.Join(visit(move), s.Run.Poll()); err != nil {
			return err
		}
		for _, target := range s.part.Graph.Targets(pick) {
			arrive(target, move.NextPhase)
		}
	}
	return nil
}

// plan sets picks. The states are numbered from 0, in the order of the graph.
func (s *Stay) plan(states int) error {
	var ids store.Array[uint32]
	defer ids.Free()
	if errors.Join(ids.Resize(s.Run.Budget, states), s.home.Resize(s.Run.Budget, states)) != nil {
		return store.ErrMemory
	}
	for i := range ids.Data {
		ids.Data[i] = store.Sinks + uint32(i)
	}
	if _, err := s.Team.Expand(frontier.Task{Graph: s.Graph, States: ids.Data, Stop: &s.Run.Expired}); err != nil {
		return err
	}
	phases := 1
	search := cycles.Search{Run: s.Run, Automaton: s.Automaton, Graph: s.Graph, Control: cycles.Choices, Verdict: s.Verdict}
	err := search.Disjoint(ids.Data, func(members []uint32, needs []int) {
		s.needs, phases = append(s.needs, needs), max(phases, len(needs))
		for _, id := range members {
			s.home.Data[id-store.Sinks] = uint32(len(s.needs))
		}
	})
	if err == nil {
		err = s.part.Build(s.Run, s.Graph, ids.Data, cycles.Choices)
	}
	if err == nil {
		err = s.picks.Resize(s.Run.Budget, phases*states)
	}
	for phase := 0; phase < phases && err == nil; phase++ {
		err = s.steer(s.picks.Data[phase*states:][:states], phase)
	}
	return err
}

func (s *Stay) steer(picks []uint32, phase int) error {
	for state := range uint32(len(picks)) {
		picks[state] = process.None
		for choice, to := s.part.Graph.Of(state); choice < to && picks[state] == process.None; choice++ {
			if s.isGoal(state, phase) && s.stays(choice) {
				picks[state] = choice
			}
		}
	}
	return s.part.Graph.Steer(picks, s.stays)
}

// isGoal reports whether a state ends a phase.
func (s *Stay) isGoal(state uint32, phase int) bool {
	if s.home.Data[state] == 0 {
		return false
	}
	needs := s.needs[s.home.Data[state]-1]
	return phase >= len(needs) || s.Automaton.Loses(product.Memory(s.Graph.Key(store.Sinks+state)), needs[phase])
}

// stays reports whether a choice keeps to the added states and, from a home, to that.
func (s *Stay) stays(choice uint32) bool {
	g := &s.part.Graph
	home := s.home.Data[g.Owner(choice)]
	for _, target := range g.Targets(choice) {
		if home != 0 && s.home.Data[target] != home {
			return false
		}
	}
	return g.Leave(choice) == 0
}
