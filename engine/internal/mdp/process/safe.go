package process

import (
	"errors"

	"github.com/flyfast-mc/flyfast/store"
)

// Safe are the classes of some Ends from which a strategy can do with allowed
// choices alone, without staying in one end component unless that is allowed too.
type Safe struct {
	ends *Ends
	// usable marks the allowed choices that lead to safe classes only.
	usable store.Array[bool]
	// ways counts, by class, those choices and staying.
	ways store.Array[uint32]
}

// Find finds the safe classes. It asks mayStay about each end component.
func (s *Safe) Find(e *Ends, allowed func(choice uint32) bool, mayStay func(class uint32) bool) error {
	g := e.graph
	if errors.Join(s.usable.Resize(g.run.Budget, g.Choices()), s.ways.Resize(g.run.Budget, g.States())) != nil {
		return store.ErrMemory
	}
	s.ends = e
	usable, ways := s.usable.Data, s.ways.Data
	clear(ways)
	for choice := range uint32(len(usable)) {
		usable[choice] = !e.Inside(choice) && allowed(choice)
		if usable[choice] {
			ways[e.Class(g.Owner(choice))]++
		}
	}
	lost := g.queue.Data[:0]
	for class := range uint32(len(ways)) {
		switch {
		case e.Class(class) != class:
		case e.Contains(class) && mayStay(class):
			ways[class]++
		case ways[class] == 0:
			lost = append(lost, class)
		}
	}
	for next := 0; next < len(lost); next++ {
		for member := lost[next]; member != None; member = e.Next(member) {
			for _, choice := range g.entering.Of(member) {
				if !usable[choice] {
					continue
				}
				usable[choice] = false
				class := e.Class(g.Owner(choice))
				ways[class]--
				if ways[class] == 0 {
					lost = append(lost, class)
				}
			}
		}
		if err := g.run.Poll(); err != nil {
			return err
		}
	}
	return nil
}

// Contains reports whether a state's class is safe.
func (s *Safe) Contains(state uint32) bool { return s.ways.Data[s.ends.Class(state)] > 0 }

// Usable reports whether a choice is allowed, and leads to safe classes only.
// Those inside an end component do not count.
func (s *Safe) Usable(choice uint32) bool { return s.usable.Data[choice] }

// Free returns the memory.
func (s *Safe) Free() {
	s.usable.Free()
	s.ways.Free()
}
