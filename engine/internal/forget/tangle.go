package forget

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/forget/flow"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/scc"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A tangle is a layer with transitions among its own states. Its strongly connected
// components pass their mass on in topological order.
type tangle struct {
	*line
	// place is 0, or 1 more than a state's position in the layer or component at hand.
	place store.Array[uint32]
	// The transitions inside the layer, by position.
	starts  store.Array[int]
	targets store.Array[uint32]

	search scc.Search
	index  store.Array[uint32]
	// sorted lists the components' states, successors first, and ends says where each component ends.
	sorted, ends store.Array[uint32]
	component    flow.Component
}

// A scope says which states may join a layer.
type scope uint8

const (
	sameRank scope = iota
	anyRank
)

// drain moves all mass out of the layer's states and those in scope that they
// reach, which it adds to the layer until that has limit states.
func (t *tangle) drain(layer *store.Array[uint32], limit int, joins scope) error {
	err := t.gather(layer, limit, joins)
	t.unplace(layer.Data)
	if err == nil {
		err = t.sort(layer.Data)
	}
	rows := t.graph.Rows()
	for i := len(t.ends.Data) - 1; i > 0 && err == nil; i-- {
		err = cmp.Or(t.Run.Poll(), t.pass(&rows, t.sorted.Data[t.ends.Data[i-1]:t.ends.Data[i]]))
	}
	return err
}

// gather expands the layer breadth-first, and notes the transitions inside it.
func (t *tangle) gather(layer *store.Array[uint32], limit int, joins scope) error {
	budget := t.Run.Budget
	t.starts.Data, t.targets.Data = t.starts.Data[:0], t.targets.Data[:0]
	if err := cmp.Or(t.place.Resize(budget, t.graph.Len()), t.starts.Append(budget, 0)); err != nil {
		return err
	}
	t.number(layer.Data)
	for done := 0; done < len(layer.Data); {
		if err := t.expand(layer.Data[done:]); err != nil {
			return err
		}
		if err := t.place.Resize(budget, t.graph.Len()); err != nil {
			return err
		}
		rows, place := t.graph.Rows(), t.place.Data
		for end := len(layer.Data); done < end; done++ {
			from, to := rows.Exits(layer.Data[done])
			for _, target := range rows.Targets[from:to] {
				if place[target] == 0 {
					if target < store.Sinks || len(layer.Data) >= limit || joins == sameRank && t.rankOf(target) != t.rank {
						continue
					}
					if err := layer.Append(budget, target); err != nil {
						return err
					}
					place[target] = uint32(len(layer.Data))
				}
				if err := t.targets.Append(budget, place[target]-1); err != nil {
					return err
				}
			}
			if err := t.starts.Append(budget, len(t.targets.Data)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *tangle) number(ids []uint32) {
	for i, id := range ids {
		t.place.Data[id] = uint32(i + 1)
	}
}

func (t *tangle) unplace(ids []uint32) {
	for _, id := range ids {
		if int(id) < len(t.place.Data) {
			t.place.Data[id] = 0
		}
	}
}

// sort finds the components of the layer.
func (t *tangle) sort(layer []uint32) error {
	budget := t.Run.Budget
	t.ends.Data = t.ends.Data[:0]
	if err := cmp.Or(t.index.Resize(budget, len(layer)), t.sorted.Resize(budget, len(layer)), t.ends.Append(budget, 0)); err != nil {
		return err
	}
	clear(t.index.Data)
	found := t.sorted.Data[:0]
	t.search.Run, t.search.Targets, t.search.Index = t.Run, t.targets.Data, t.index.Data
	t.search.Span = func(i uint32) (from, to int) { return t.starts.Data[i], t.starts.Data[i+1] }
	t.search.Found = func(members []uint32) (label uint32, err error) {
		for _, i := range members {
			found = append(found, layer[i])
		}
		return 0, t.ends.Append(budget, uint32(len(found)))
	}
	for i := range layer {
		if err := t.search.From(uint32(i)); err != nil {
			return err
		}
	}
	return nil
}

// pass moves all mass out of one component. After a limit it is still there, or booked as lost.
func (t *tangle) pass(rows *store.Rows, members []uint32) error {
	masses, mass := t.masses.Data, flow.Amount{}
	for _, id := range members {
		if masses[id].Hi > 0 {
			mass = mass.Plus(masses[id], 1)
		}
	}
	var err error
	switch {
	case mass.Hi == 0:
	case len(members) == 1:
		err = t.Run.NoteLimit(t.move(rows, members[0], masses[members[0]]))
	default:
		err = t.circulate(rows, members, mass)
	}
	if err == nil { // this includes what the flow has just brought from other members
		for _, id := range members {
			masses[id] = flow.Amount{}
		}
	}
	return err
}

// circulate passes on the mass of a component that has a cycle.
func (t *tangle) circulate(rows *store.Rows, members []uint32, mass flow.Amount) error {
	t.arrange(rows, members)
	exit, underflowed, err := t.describe(rows, members)
	t.unplace(members)
	if t.Logic == solve.SomePath {
		t.account.end(mass, interval.Point(t.Never))
	}
	switch {
	case err != nil:
		return err
	case exit == 0:
		return t.Run.NoteLimit(t.account.stay(t.graph.Key(members[0]), mass))
	case t.qualitative():
		for i := range members {
			t.component.States.Data[i].Amount = flow.Amount{Lo: 1, Hi: 1}
		}
	case underflowed:
		t.account.lost = t.account.lost.Plus(mass, 1)
		return nil
	default:
		if err := t.component.Solve(); err != nil {
			return err
		}
		if slices.ContainsFunc(t.component.States.Data, func(s flow.State) bool { return !(s.Amount.Hi < 1/flow.Least) }) {
			t.account.lost = t.account.lost.Plus(mass, 1)
			return nil
		}
	}
	for i, id := range members {
		from, to := rows.Exits(id)
		perWeight := t.component.States.Data[i].Amount.Over(1, weightDrift(rows).Relative())
		t.spread(rows, id, from, to, perWeight)
		if t.Earn != nil {
			if err := t.account.earn(t.graph.Key(id), perWeight); err != nil {
				return err
			}
		}
	}
	return nil
}

// arrange numbers the members in the reverse order of a breadth-first search.
func (t *tangle) arrange(rows *store.Rows, members []uint32) {
	t.number(members)
	place, reached := t.place.Data, uint32(1)
	for i := range members {
		from, to := rows.Exits(members[i])
		for _, target := range rows.Targets[from:to] {
			if at := place[target]; at > reached {
				other := members[reached]
				members[reached], members[at-1] = target, other
				reached++
				place[other], place[target] = at, reached
			}
		}
	}
	slices.Reverse(members)
	t.number(members)
}

// describe fills the component, and returns the weight that leaves it.
func (t *tangle) describe(rows *store.Rows, members []uint32) (exit float64, underflowed bool, err error) {
	c, budget := &t.component, t.Run.Budget
	c.Drift, c.Edges.Data = weightDrift(rows), c.Edges.Data[:0]
	if err := c.States.Resize(budget, len(members)); err != nil {
		return 0, false, err
	}
	for i, id := range members {
		from, to := rows.Exits(id)
		state := flow.State{Amount: t.masses.Data[id], Terms: to - from}
		for j, target := range rows.Targets[from:to] {
			weight := rows.Prob(from + j)
			underflowed = underflowed || weight < store.Underflow
			if at := t.place.Data[target]; at == 0 {
				state.Exit += weight
			} else if err := c.Edges.Append(budget, flow.Edge{To: at - 1, Weight: weight}); err != nil {
				return 0, false, err
			}
		}
		state.End = len(c.Edges.Data)
		c.States.Data[i] = state
		exit += state.Exit
	}
	return exit, underflowed, nil
}

func (t *tangle) free() {
	for _, list := range []*store.Array[uint32]{&t.place, &t.targets, &t.index, &t.sorted, &t.ends} {
		list.Free()
	}
	t.starts.Free()
	t.search.Free()
	t.component.Free()
}
