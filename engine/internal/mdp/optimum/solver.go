// Package optimum solves one strongly connected component of a decision process,
// given the values of the states that it leads to.
//
// The graph settles which values are infinite, and which are as good as they can
// be. Then each end component that costs nothing to stay in becomes one state,
// with a further choice to stay for ever (de Alfaro, 1997; Haddad and Monmege,
// 2018). What is left has one fixed point, which package numeric encloses.
package optimum

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A Solver is filled with a component, and solves it. Its memory is reused for the next.
type Solver struct {
	component
	quotient quotient
	// rest is the value of the states whose place is open.
	rest interval.Interval
}

// Value encloses the value of a state. It holds even after a limit has ended Solve.
func (s *Solver) Value(state uint32) interval.Interval {
	if len(s.places.Data) == 0 {
		return s.Range
	}
	switch place := s.places.Data[state]; {
	case place == ideal:
		return interval.Point(s.Ideal())
	case place == infinite:
		return interval.Point(math.Inf(1))
	case place == open || !s.quotient.ready:
		return s.rest
	default:
		return s.quotient.Value(place)
	}
}

// Pick returns the place of the best choice among those of a state, after a Solve with Strategy.
func (s *Solver) Pick(state uint32) uint32 {
	first, _ := s.Of(state)
	if pick := s.picks.Data[state]; pick != process.None {
		return pick - first
	}
	return 0
}

// Free returns the memory.
func (s *Solver) Free() {
	s.Process.Free()
	s.Flawless.Free()
	s.graph.Free()
	s.ends.Free()
	s.safe.Free()
	s.places.Free()
	s.stays.Free()
	s.picks.Free()
	s.quotient.free()
}

// Solve encloses the value of every state.
func (s *Solver) Solve() error {
	if err := s.prepare(); err != nil {
		return err
	}
	if !s.Accumulates && (s.Exits.Lo == math.Inf(-1) || s.Exits.Hi == math.Inf(1)) {
		return nil // a mean that leads to states without bounds gets none either
	}
	if s.Accumulates {
		if settled, err := s.settleInfinite(); settled || err != nil {
			return err
		}
	} else if err := s.ends.Find(&s.graph, s.mayCollapse); err != nil {
		return err
	}
	if err := s.valueStays(); err != nil {
		return err
	}
	s.narrowBySigns()
	if s.Accumulates {
		s.rest = s.Range
	}
	if err := s.settleIdeal(); err != nil {
		return err
	}
	if !s.Accumulates {
		s.rest = s.Exits.Clamp(s.Range)
	}
	switch {
	case s.rest.IsPoint(), s.Underflowed && !s.Qualitative:
	case s.Qualitative && !s.Strategy:
		// Every state reaches every exit, and those that can avoid the good ones are settled.
		s.rest = interval.True
	default:
		if err := s.quotient.solve(&s.component, s.rest); err != nil {
			return err
		}
		if s.Qualitative {
			s.rest, s.quotient.ready = interval.True, false
		}
	}
	return s.completePicks()
}

func (s *Solver) prepare() error {
	b, n := s.Run.Budget, s.States()
	s.rest, s.quotient.ready, s.loops = s.Range, false, false
	if errors.Join(s.picks.Resize(b, n), s.places.Resize(b, n)) != nil {
		s.places.Data = s.places.Data[:0]
		return store.ErrMemory
	}
	for state := range n {
		s.places.Data[state], s.picks.Data[state] = open, process.None
	}
	return s.graph.Build(s.Run, s.Workers, &s.Process)
}

// valueStays finds what each end component is worth to stay in, and adds that to Exits.
func (s *Solver) valueStays() error {
	if s.ends.Count() == 0 {
		return nil
	}
	if err := s.stays.Resize(s.Run.Budget, s.States()); err != nil {
		return err
	}
	for class := range uint32(s.States()) {
		if !s.ends.Contains(class) || s.ends.Class(class) != class {
			continue
		}
		stay, err := s.valueStay(class)
		if err != nil {
			return err
		}
		s.stays.Data[class] = stay
		s.Exits = interval.Interval{Lo: min(s.Exits.Lo, stay.Lo), Hi: max(s.Exits.Hi, stay.Hi)}
	}
	return nil
}

func (s *Solver) valueStay(class uint32) (interval.Interval, error) {
	switch s.Closed {
	case solve.Mean:
		return s.quotient.mean(&s.component, class)
	case solve.Judged:
		var members store.Array[uint32]
		defer members.Free()
		for member := class; member != process.None; member = s.ends.Next(member) {
			if err := members.Append(s.Run.Budget, member); err != nil {
				return s.Range, err
			}
		}
		worth, err := s.Judge(members.Data)
		return interval.Point(worth), err
	}
	return interval.Point(s.Never), nil
}

// completePicks leads the members of each end component to the one that leaves it.
func (s *Solver) completePicks() error {
	if !s.Strategy || s.ends.Count() == 0 {
		return nil
	}
	if err := s.graph.Steer(s.picks.Data, s.ends.Inside); err != nil {
		return err
	}
	for choice := range uint32(s.Choices()) {
		if owner := s.graph.Owner(choice); s.picks.Data[owner] == process.None && s.ends.Inside(choice) {
			s.picks.Data[owner] = choice // the strategy stays here
		}
	}
	return nil
}
