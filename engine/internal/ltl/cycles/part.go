package cycles

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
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
