package process

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/mdp/scc"
	"github.com/flyfast-mc/flyfast/store"
)

// nearby is the most states that a search for a small closed set looks at.
const nearby = 128

// Ends are the maximal end components of a graph, within some of its choices.
// They divide the states into classes: each end component is one, and so is each
// state that lies in none. A class is known by one of its states.
//
// The method is the usual one: drop the choices that lead out of their strongly
// connected component, and repeat. A chain of small end components would lose
// one link per round, so each round also looks for those where choices were dropped.
type Ends struct {
	graph *Graph
	// inside marks the choices that have not been dropped, and kept counts them by state.
	inside store.Array[bool]
	kept   store.Array[uint32]
	// class and next give each state's class, and the next of its members or None.
	class, next store.Array[uint32]
	count       int

	// pending lists the states whose component may still fall apart.
	pending store.Array[uint32]
	// touched lists states that have lost a choice, and flags say which those are.
	touched store.Array[uint32]
	flags   store.Array[flags]
	// targets are those of the graph, with a dead end in place of each dropped one.
	targets store.Array[uint32]
	index   store.Array[uint32]
	search  scc.Search
}

type flags struct {
	touched bool
	// changed is for a class: one of its members has lost a choice in this round.
	changed bool
	near    bool
}

// Find decomposes g, using only the allowed choices. To leave out a state, allow none of its choices.
func (e *Ends) Find(g *Graph, allowed func(choice uint32) bool) error {
	if err := e.reset(g); err != nil {
		return err
	}
	for state := range uint32(g.States()) {
		kept := uint32(0)
		for choice, to := g.Of(state); choice < to; choice++ {
			e.inside.Data[choice] = g.Leave(choice) == 0 && allowed(choice)
			if e.inside.Data[choice] {
				kept++
			}
		}
		e.kept.Data[state], e.class.Data[state], e.pending.Data[state] = kept, state, state
		if kept == 0 {
			e.touch(state)
		}
	}
	err := e.spread(0)
	for err == nil && len(e.pending.Data) > 0 {
		err = e.round()
	}
	if err == nil {
		e.link()
	}
	return err
}

// Count is the number of end components.
func (e *Ends) Count() int { return e.count }

// Class returns the state by which a state's class is known.
func (e *Ends) Class(state uint32) uint32 { return e.class.Data[state] }

// Next returns the next member of a state's class, or None. The first is the class itself.
func (e *Ends) Next(state uint32) uint32 { return e.next.Data[state] }

// Contains reports whether a state lies in an end component.
func (e *Ends) Contains(state uint32) bool { return e.kept.Data[state] > 0 }

// Inside reports whether a choice is part of an end component.
func (e *Ends) Inside(choice uint32) bool { return e.inside.Data[choice] }

// Free returns the memory.
func (e *Ends) Free() {
	e.inside.Free()
	e.kept.Free()
	e.class.Free()
	e.next.Free()
	e.pending.Free()
	e.touched.Free()
	e.flags.Free()
	e.targets.Free()
	e.index.Free()
	e.search.Free()
}

func (e *Ends) reset(g *Graph) error {
	b, n := g.run.Budget, g.States()
	err := errors.Join(
		e.inside.Resize(b, g.Choices()), e.kept.Resize(b, n), e.class.Resize(b, n), e.next.Resize(b, n),
		e.pending.Resize(b, n), e.touched.Resize(b, n), e.flags.Resize(b, n))
	if err != nil {
		return store.ErrMemory
	}
	e.graph, e.touched.Data = g, e.touched.Data[:0]
	clear(e.flags.Data)
	return nil
}

// round splits the pending states into components, drops the choices between
// those, and leaves the ones that have changed pending.
func (e *Ends) round() error {
	g, pending := e.graph, e.pending.Data[:0]
	for _, state := range e.pending.Data {
		if e.Contains(state) {
			pending = append(pending, state)
		}
	}
	e.pending.Data = pending
	if len(pending) == 0 {
		return nil
	}
	if err := e.split(); err != nil {
		return err
	}
	class := e.class.Data
	for _, state := range pending {
		for choice, to := g.Of(state); choice < to; choice++ {
			for _, target := range g.Targets(choice) {
				if class[target] != class[state] {
					e.drop(choice)
					break
				}
			}
		}
	}
	if err := e.spread(len(pending)); err != nil {
		return err
	}
	e.pending.Data = pending[:0]
	for _, state := range pending {
		if e.flags.Data[class[state]].changed {
			e.pending.Data = append(e.pending.Data, state)
		}
	}
	return nil
}

// split makes each strongly connected component of the pending states a class.
func (e *Ends) split() error {
	g, deadEnd := e.graph, uint32(e.graph.States())
	if errors.Join(e.targets.Resize(g.run.Budget, g.Transitions()), e.index.Resize(g.run.Budget, g.States()+1)) != nil {
		return store.ErrMemory
	}
	e.index.Data[deadEnd] = scc.Closed
	for _, state := range e.pending.Data {
		e.index.Data[state], e.flags.Data[state].changed = 0, false
		for choice, to := g.Of(state); choice < to; choice++ {
			for i := g.start.Data[choice]; i < g.start.Data[choice+1]; i++ {
				e.targets.Data[i] = deadEnd
				if e.inside.Data[choice] {
					e.targets.Data[i] = g.targets.Data[i]
				}
			}
		}
	}
	e.search.Run, e.search.Targets, e.search.Index = g.run, e.targets.Data, e.index.Data
	e.search.Span = func(state uint32) (from, to int) {
		first, end := g.Of(state)
		return int(g.start.Data[first]), int(g.start.Data[end])
	}
	e.search.Found = func(members []uint32) (uint32, error) {
		for _, member := range members {
			e.class.Data[member] = members[0]
		}
		return 0, nil
	}
	for _, state := range e.pending.Data {
		if err := e.search.From(state); err != nil {
			return err
		}
	}
	return nil
}

func (e *Ends) drop(choice uint32) {
	if e.inside.Data[choice] {
		owner := e.graph.Owner(choice)
		e.inside.Data[choice] = false
		e.kept.Data[owner]--
		e.flags.Data[e.class.Data[owner]].changed = true
		e.touch(owner)
	}
}

func (e *Ends) touch(state uint32) {
	if !e.flags.Data[state].touched {
		e.flags.Data[state].touched = true
		e.touched.Data = append(e.touched.Data, state)
	}
}

// spread drops the choices that lead to a touched state that has none left, or
// into a small closed set. Searches for those may fail for so many states in all.
func (e *Ends) spread(credit int) error {
	for len(e.touched.Data) > 0 {
		last := len(e.touched.Data) - 1
		state := e.touched.Data[last]
		e.touched.Data, e.flags.Data[state].touched = e.touched.Data[:last], false
		switch {
		case !e.Contains(state):
			for _, choice := range e.graph.entering.Of(state) {
				e.drop(choice)
			}
		case credit > 0 && !e.cutOff(state):
			credit -= nearby
		}
		if err := e.graph.run.Poll(); err != nil {
			return err
		}
	}
	return nil
}

// cutOff reports whether a state reaches only a few others. Then no choice that
// enters those from elsewhere is in an end component, and it drops them.
func (e *Ends) cutOff(state uint32) bool {
	g, flags := e.graph, e.flags.Data
	near := g.queue.Data[:1]
	near[0] = state
	flags[state].near = true
	for next := 0; next < len(near) && len(near) < nearby; next++ {
		for choice, to := g.Of(near[next]); choice < to; choice++ {
			for _, target := range g.Targets(choice) {
				if e.inside.Data[choice] && !flags[target].near {
					flags[target].near = true
					near = append(near, target)
				}
			}
		}
	}
	closed := len(near) < nearby
	for i := 0; closed && i < len(near); i++ {
		for _, choice := range g.entering.Of(near[i]) {
			if !flags[g.Owner(choice)].near {
				e.drop(choice)
			}
		}
	}
	for _, member := range near {
		flags[member].near = false
	}
	return closed
}

// link lists the members of each class, and counts the end components.
func (e *Ends) link() {
	class, next := e.class.Data, e.next.Data
	e.count = 0
	for state := range uint32(len(class)) {
		next[state] = None
		if !e.Contains(state) {
			class[state] = state
		} else if class[state] == state {
			e.count++
		}
	}
	for state := len(class) - 1; state >= 0 && e.count > 0; state-- {
		if first := class[state]; first != uint32(state) {
			next[state], next[first] = next[first], uint32(state)
		}
	}
}
