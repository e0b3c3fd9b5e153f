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
// which can reach one of those by allowed choices, picks the one that is
// likeliest to take it closer.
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
				picks[owner] = g.surest(choice, picks, allowed)
				queue = append(queue, owner)
			}
		}
		if err := g.run.Poll(); err != nil {
			return err
		}
	}
	return nil
}

// surest returns the given choice, or one of the same state that is likelier to lead
// to a state with a pick. One that mostly leads away would get there too, but only after ages.
func (g *Graph) surest(best uint32, picks []uint32, allowed func(choice uint32) bool) uint32 {
	chance := func(choice uint32) (sum float64) {
		for i, target := range g.Targets(choice) {
			if picks[target] != None {
				sum += g.Probs(choice)[i]
			}
		}
		return sum
	}
	for choice, to := g.Of(g.Owner(best)); choice < to; choice++ {
		if choice != best && allowed(choice) && chance(choice) > chance(best) {
			best = choice
		}
	}
	return best
}
