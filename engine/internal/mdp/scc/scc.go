// Package scc finds strongly connected components, successors first.
//
// It follows Pearce, "A space-efficient algorithm for finding strongly connected
// components" (2016), whose one number per state also holds the result.
package scc

import (
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// Closed is the index of a state with label 0, which searches do not enter.
const Closed = ^uint32(0)

// A Search goes through one graph. Its memory is reused for the next.
type Search struct {
	Run *run.Run
	// The successors of a state are the Targets in its Span.
	Targets []uint32
	Span    func(state uint32) (from, to int)
	// Index has an entry per state: 0 until it is visited, and in the end the
	// complement of its label. Labels and states together must number under 2³².
	Index []uint32
	// Found is told each component, and gives its members a label. They are in
	// the order in which the search left them, so most come after their
	// successors. It may use their entries in Index.
	Found func(members []uint32) (label uint32, err error)

	path store.Array[frame]
	left store.Array[uint32]
}

// A frame is a state on the search path, which may be millions deep.
type frame struct {
	state, index uint32
	// next is how many of its transitions have been followed.
	next uint32
	// earlier is the length of Search.left when the state was entered.
	earlier uint32
}

// Label returns the label of a state whose component has been found.
func (s *Search) Label(state uint32) uint32 { return ^s.Index[state] }

// Free returns the memory of the stacks.
func (s *Search) Free() {
	s.path.Free()
	s.left.Free()
}

// From finds the components that a state reaches, unless it has been visited.
func (s *Search) From(start uint32) error {
	if s.Index[start] != 0 {
		return nil
	}
	s.path.Data, s.left.Data = s.path.Data[:0], s.left.Data[:0]
	index := s.Index
	err := s.enter(start)
descend:
	for err == nil && len(s.path.Data) > 0 {
		top := &s.path.Data[len(s.path.Data)-1]
		from, to := s.Span(top.state)
		low := index[top.state]
		for i, target := range s.Targets[from+int(top.next) : to] {
			if index[target] == 0 {
				index[top.state] = low
				top.next += uint32(i) // this transition is read again, for what the target reaches
				err = s.enter(target)
				continue descend
			}
			low = min(low, index[target])
		}
		index[top.state] = low
		err = s.leave(*top)
	}
	return err
}

func (s *Search) enter(state uint32) error {
	depth, earlier := len(s.path.Data), len(s.left.Data)
	if err := s.path.Resize(s.Run.Budget, depth+1); err != nil {
		return err
	}
	s.Index[state] = uint32(depth + earlier + 1)
	s.path.Data[depth] = frame{state: state, index: s.Index[state], earlier: uint32(earlier)}
	return s.Run.Poll()
}

func (s *Search) leave(top frame) error {
	s.path.Data = s.path.Data[:len(s.path.Data)-1]
	n := len(s.left.Data)
	if err := s.left.Resize(s.Run.Budget, n+1); err != nil {
		return err
	}
	s.left.Data[n] = top.state
	if s.Index[top.state] < top.index {
		return nil
	}
	members := s.left.Data[top.earlier:]
	label, err := s.Found(members)
	for _, member := range members {
		s.Index[member] = ^label
	}
	s.left.Data = s.left.Data[:top.earlier]
	return err
}
