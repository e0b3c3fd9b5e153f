package guide

import (
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// drop is the factor by which the mass that is enough to go on is lowered.
const drop = 0x1p-4

// Dive explores for an operator without a step bound. Each state passes its mass
// on once, the heaviest roughly first, so loops cost nothing.
func Dive(g *Guide, roots []uint32) error {
	var parked store.Array[lead]
	var passed store.Array[bool]
	defer parked.Free()
	defer passed.Free()
	r := g.Region
	err := g.start(roots)
	for level := drop; err == nil && r.Seen() < g.Size && len(g.now.Data)+len(parked.Data) > 0; {
		if err := passed.Resize(r.Run.Budget, r.Len()); err != nil {
			return err
		}
		if len(g.now.Data) == 0 {
			g.now, parked = parked, g.now
			level = heaviest(g.now.Data) * drop
		}
		going := g.now.Data[:0]
		for _, l := range g.now.Data {
			switch {
			case passed.Data[l.id]:
			case l.mass >= level:
				passed.Data[l.id], going = true, append(going, l)
			default:
				if err := parked.Append(r.Run.Budget, l); err != nil {
					return err
				}
			}
		}
		g.now.Data = going
		err = g.step()
	}
	return err
}

func heaviest(leads []lead) float64 {
	most := 0.0
	for _, l := range leads {
		most = max(most, l.mass)
	}
	return most
}

// Walk explores for so many steps. Before each it has rewind put back the values
// with one step less to go. States that have less mass than light stay unexpanded.
func Walk(g *Guide, roots []uint32, steps int, light float64, rewind func(steps int)) error {
	r := g.Region
	err := g.start(roots)
	for ; err == nil && steps > 0 && r.Seen() < g.Size && len(g.now.Data) > 0; steps-- {
		going := g.now.Data[:0]
		for _, l := range g.now.Data {
			if l.mass >= light || r.Marks.Data[l.id] == region.Inner && l.mass >= light*drop {
				going = append(going, l)
			}
		}
		g.now.Data = going
		r.Depth = steps - 1
		rewind(steps - 1)
		err = g.step()
	}
	return err
}
