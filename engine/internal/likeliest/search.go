// Package likeliest finds the most probable run that a judge accepts, by
// Dijkstra's algorithm on the logarithms of the probabilities, on the fly.
package likeliest

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// A Verdict says what becomes of a run that has reached a state.
type Verdict int

// The verdicts.
const (
	Continue Verdict = iota
	Accept
	Reject
)

// A Hop is a state of a run, and the probability of the transition to it.
type Hop struct {
	State       uint32
	Probability float64
	// Choice is the one that the transition is part of, in a decision process.
	Choice int
}

// A Search runs over places: pairs of a state and the number of steps taken.
type Search struct {
	Run   *run.Run
	Team  *frontier.Team
	Graph *store.Graph
	Judge func(state []uint64, step int) (Verdict, error)
	// Choose, if not nil, gives the one choice that runs may take in a state.
	Choose func(state []uint64, step int) (choice int, err error)
	// CountsUpTo is the step from which Judge no longer tells steps apart.
	CountsUpTo int
	// EarlierIsBetter is the step from which being in a state later is of no use.
	EarlierIsBetter int

	// places interns state<<32 | step, and visits holds how each was best reached.
	places *store.Graph
	visits store.Array[visit]
	queue  Queue
	// earliest is 1 + the earliest step at which each state has been left.
	earliest store.Array[uint32]
	keys     store.Array[uint64]
	ids      store.Array[uint32]
}

type visit struct {
	cost, probability float64
	from              uint32 // a place, or 0 at the start
	choice            uint32
	reached           bool
}

// Free returns the search's memory, and that of its graph.
func (s *Search) Free() {
	s.Graph.Free()
	if s.places != nil {
		s.places.Free()
	}
	s.visits.Free()
	s.queue.Free()
	s.earliest.Free()
	s.keys.Free()
	s.ids.Free()
}

// From returns the most probable accepted run from any of the states, or nil.
func (s *Search) From(states []uint64) ([]Hop, error) {
	defer s.Run.Enter(s.Run.Enter(run.Expand))
	s.places = store.NewGraph(s.Run.Budget, 1, 1)
	var roots store.Array[uint32]
	defer roots.Free()
	err := roots.Resize(s.Run.Budget, len(states)/s.Graph.Words())
	if err == nil {
		err = s.Team.Intern(s.Graph, states, roots.Data, &s.Run.Stop)
	}
	if err == nil {
		err = s.offer(0, 0, roots.Data, 0, func(int) float64 { return 1 })
	}
	for err == nil && len(s.queue.Data) > 0 {
		next := s.queue.Pop()
		if next.Cost > s.visits.Data[next.Place].cost {
			continue
		}
		var verdict Verdict
		if verdict, err = s.leave(next.Place); verdict == Accept && err == nil {
			return s.trace(next.Place), nil
		}
	}
	return nil, err
}

func (s *Search) split(place uint32) (state uint32, step int) {
	key := s.places.Key(place)[0]
	return uint32(key >> 32), int(uint32(key))
}

// leave judges a place, and offers its successors if the run goes on.
func (s *Search) leave(place uint32) (Verdict, error) {
	state, step := s.split(place)
	if step >= s.EarlierIsBetter {
		if err := s.earliest.Resize(s.Run.Budget, s.Graph.Len()); err != nil {
			return Reject, err
		}
		earliest := &s.earliest.Data[state]
		if *earliest != 0 && int(*earliest) <= step+1 {
			return Reject, nil
		}
		*earliest = uint32(step) + 1
	}
	if verdict, err := s.Judge(s.Graph.Key(state), step); verdict != Continue || err != nil {
		return verdict, err
	}
	if _, err := s.Team.Expand(frontier.Task{Graph: s.Graph, States: []uint32{state}, Stop: &s.Run.Stop}); err != nil {
		return Reject, err
	}
	return Continue, s.offerChoices(place)
}

// offerChoices offers the successors of a place. The row of a chain is one choice.
func (s *Search) offerChoices(place uint32) (err error) {
	state, step := s.split(place)
	chosen := 0
	if s.Choose != nil {
		chosen, err = s.Choose(s.Graph.Key(state), step)
	}
	rows := s.Graph.Rows()
	from, end := rows.Span(state)
	for choice := 0; from < end && err == nil; choice++ {
		to := end
		if s.Team.Choices() {
			to = rows.ChoiceEnd(from)
		}
		if s.Choose == nil || choice == chosen {
			err = s.offer(place, choice, rows.Targets[from:to], min(step+1, s.CountsUpTo), func(i int) float64 { return math.Abs(rows.Prob(from + i)) })
		}
		from = to
	}
	return err
}

// offer queues the states at a step, where that improves on how they were reached before.
func (s *Search) offer(from uint32, choice int, states []uint32, step int, probability func(i int) float64) error {
	b := s.Run.Budget
	if err := errors.Join(s.keys.Resize(b, len(states)), s.ids.Resize(b, len(states))); err != nil {
		return err
	}
	for i, state := range states {
		s.keys.Data[i] = uint64(state)<<32 | uint64(step)
	}
	if err := s.Team.Intern(s.places, s.keys.Data, s.ids.Data, &s.Run.Stop); err != nil {
		return err
	}
	if err := s.visits.Resize(b, s.places.Len()); err != nil {
		return err
	}
	for i, place := range s.ids.Data {
		p := probability(i)
		cost := s.visits.Data[from].cost - math.Log(min(p, 1))
		if old := &s.visits.Data[place]; !old.reached || cost < old.cost {
			*old = visit{cost: cost, probability: p, from: from, choice: uint32(choice), reached: true}
			if err := s.queue.Push(b, Candidate{Cost: cost, Place: place}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Search) trace(place uint32) (hops []Hop) {
	for ; place != 0; place = s.visits.Data[place].from {
		state, _ := s.split(place)
		hops = append(hops, Hop{State: state, Probability: s.visits.Data[place].probability, Choice: int(s.visits.Data[place].choice)})
	}
	slices.Reverse(hops)
	return hops
}
