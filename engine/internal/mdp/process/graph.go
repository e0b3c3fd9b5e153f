package process

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A Graph is a Process with the arrays that backward searches need. Its memory
// is reused from one process to the next.
type Graph struct {
	*Process
	run *run.Run
	// entering lists the choices that lead to each state.
	entering store.Predecessors
	owners   store.Array[uint32]
	queue    store.Array[uint32]
}

// Build makes g the graph of p.
func (g *Graph) Build(r *run.Run, workers int, p *Process) error {
	g.Process, g.run = p, r
	if errors.Join(g.owners.Resize(r.Budget, p.Choices()), g.queue.Resize(r.Budget, p.States())) != nil {
		return store.ErrMemory
	}
	for state := range uint32(p.States()) {
		for choice, to := p.Of(state); choice < to; choice++ {
			g.owners.Data[choice] = state
		}
	}
	how := store.Transposition{Budget: r.Budget, Workers: workers, Poll: r.Poll}
	return g.entering.Invert(how, p.start.Data, p.targets.Data, p.States())
}

// Free returns the graph's memory, but not that of its process.
func (g *Graph) Free() {
	g.entering.Free()
	g.owners.Free()
	g.queue.Free()
}

// Owner returns the state that a choice belongs to.
func (g *Graph) Owner(choice uint32) uint32 { return g.owners.Data[choice] }

// Entering lists the choices that lead to a state.
func (g *Graph) Entering(state uint32) []uint32 { return g.entering.Of(state) }

// Steer leads to the states that have a pick. Each state whose pick is None, and
// which can reach one of those by allowed choices, picks one that may take it a
// step closer.
func (g *Graph) Steer(picks []uint32, allowed func(choice uint32) bool) error {
	queue := g.queue.Data[:0]
	for state, pick := range picks {
		if pick != None {
			queue = append(queue, uint32(state))
		}
	}
	for next := 0; next < len(queue) && len(queue) < len(picks); next++ {
		for _, choice := range g.entering.Of(queue[next]) {
			if owner := g.owners.Data[choice]; picks[owner] == None && allowed(choice) {
				picks[owner] = choice
				queue = append(queue, owner)
			}
		}
		if err := g.run.Poll(); err != nil {
			return err
		}
	}
	return nil
}
