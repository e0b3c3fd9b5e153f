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

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A Control says how far a run can be steered.
type Control uint8

// The kinds of control.
const (
	None        Control = iota // chance takes it everywhere in a closed class
	Choices                    // a strategy picks among the choices
	Transitions                // any run will do
)

// A Search looks for end components, in a graph of a product, whose runs get a
// verdict. Several goroutines may use it at once.
type Search struct {
	Run       *run.Run
	Automaton *automaton.Automaton
	Graph     *store.Graph
	Control   Control
	Verdict   bool
	// Found is told such a component, and returns whether to look for more. If
	// nil, one is enough.
	Found func(members []uint32) (more bool)
}

// Within searches an end component, and reports whether it has been told to stop.
func (s *Search) Within(members []uint32) (stopped bool, err error) {
	q, losses := s.memory(members[0]), s.Losses(members)
	if s.Automaton.Accepts(q, losses) == s.Verdict {
		return s.Found == nil || !s.Found(members), nil
	}
	if s.Control == None || len(members) == 1 {
		return false, nil
	}
	for _, avoided := range s.Automaton.ToAvoid(q, losses, s.Verdict) {
		if stopped, err = s.Among(members, avoided); stopped || err != nil {
			return stopped, err
		}
	}
	return false, nil
}

func (s *Search) memory(id uint32) automaton.State { return product.Memory(s.Graph.Key(id)) }

// Losses collects those of some states.
func (s *Search) Losses(members []uint32) automaton.Losses {
	losses, last := s.Automaton.NoLosses(), automaton.Rejected
	for _, id := range members {
		if q := s.memory(id); q != last {
			s.Automaton.AddLosses(losses, q)
			last = q
		}
	}
	return losses
}

// Among is Within for any expanded states, less those with losses of the avoided parts.
func (s *Search) Among(states []uint32, avoided []int) (stopped bool, err error) {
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
	for i := 0; i < len(sizes.Data) && !stopped && err == nil; i++ {
		stopped, err = s.Within(rest[:sizes.Data[i]])
		rest = rest[sizes.Data[i]:]
	}
	return stopped, err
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

// A Part is some states of a product as a process of their own.
type Part struct {
	Graph   process.Graph
	process process.Process
}

// Build sorts the states, and numbers them in that order. A choice that can lead
// elsewhere keeps its place, and is sure to leave.
func (p *Part) Build(r *run.Run, g *store.Graph, states []uint32, control Control) error {
	slices.Sort(states)
	rows, transitions := g.Rows(), 0
	for _, id := range states {
		from, to := rows.Span(id)
		transitions += to - from
	}
	if err := p.process.Reset(r.Budget, len(states), transitions, transitions); err != nil {
		return err
	}
	for _, id := range states {
		leave := 0.0
		for i, to := rows.Span(id); i < to; i++ {
			if place, inside := slices.BinarySearch(states, rows.Targets[i]); inside {
				p.process.Add(uint32(place), 1)
			} else {
				leave = 1
			}
			if _, last := rows.Branch(i); last || control == Transitions || i == to-1 {
				p.process.EndChoice(interval.Interval{}, leave)
				leave = 0
			}
		}
		p.process.EndState()
		if err := r.Poll(); err != nil {
			return err
		}
	}
	return p.Graph.Build(r, 1, &p.process)
}

// Free returns the memory.
func (p *Part) Free() {
	p.Graph.Free()
	p.process.Free()
}
