package window

import (
	"cmp"
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// levelDrop is the factor from one level of flow to the next. The first drop is
// deeper, because the flows at the edge of a spreading mass rise steeply.
const (
	levelDrop = 1.0 / 16
	firstDrop = 0x1p-16
)

// A Grower chooses states to join a window. Those that too much flows to are
// needed. Since each change of the window costs as much as a hundred steps, it
// adds more: it pushes the flow on, and follows the heaviest first. That flow
// also passes through the states of the window that the mass has yet to fill.
type Grower struct {
	// Needed is how many of the last choice, from its first, were needed.
	Needed int

	window *Window
	masses []float64
	// flows holds what has flowed to each candidate, or -1 once it is dealt with.
	flows             store.Array[float64]
	candidates        store.Array[uint32]
	chosen            store.Array[uint32]
	wave, next, fresh store.Array[uint32]
}

// A Wish says how far a window is to grow.
type Wish struct {
	// Leak is the rate of mass that may go on leaving.
	Leak float64
	// Quota is how many states to choose, if fewer are needed, and Most how many there is room for.
	Quota, Most int
	// Depth is how far below the needed flow the further states may lie.
	Depth float64
	// Further states must suit a clock of the rate Clock. If a needed one does not,
	// they may be Headroom times as fast as it is.
	Clock, Headroom float64
	// Next, if not nil, holds the masses after one more tick.
	Next []float64
}

// Cover keeps the grower's column long enough: see Window.Attach.
func (g *Grower) Cover(b *store.Budget, states int) error { return g.flows.Resize(b, states) }

// Free returns the memory.
func (g *Grower) Free() {
	g.flows.Free()
	for _, list := range []*store.Array[uint32]{&g.candidates, &g.chosen, &g.wave, &g.next, &g.fresh} {
		list.Free()
	}
}

// Choose returns expanded states that are to join a window with the given mass
// in each position. They are good until the next call, and also after a limit.
func (g *Grower) Choose(w *Window, masses []float64, wish Wish) (chosen []uint32, err error) {
	g.window, g.masses = w, masses
	g.chosen.Data, g.candidates.Data = g.chosen.Data[:0], g.candidates.Data[:0]
	err = g.choose(wish)
	for _, id := range g.candidates.Data {
		g.flows.Data[id] = 0
	}
	return g.chosen.Data, err
}

// seed finds the first candidates: where mass leaks to, and where it is still rising.
func (g *Grower) seed(wish Wish) error {
	w := g.window
	rows, leaks := w.Region.Rows(), w.Gauge(Leak)
	for position, id := range w.IDs() {
		if g.masses[position] > 0 && leaks[position] > 0 {
			if err := g.push(&rows, id, g.masses[position], math.Inf(1)); err != nil {
				return err
			}
		}
	}
	for position, next := range wish.Next {
		id, now := w.IDs()[position], g.masses[position]
		if next <= now {
			continue
		}
		if inflow := (next-now)*wish.Clock + now*w.Exit(id); g.takes(id, inflow) {
			if g.flows.Data[id] == 0 {
				if err := g.candidates.Append(w.Region.Run.Budget, id); err != nil {
					return err
				}
			}
			g.flows.Data[id] = max(inflow, mass.Least)
		}
	}
	return nil
}

func (g *Grower) choose(wish Wish) error {
	w := g.window
	if err := g.seed(wish); err != nil {
		return err
	}
	var histogram mass.Histogram
	for _, id := range g.candidates.Data {
		if w.Position(id) < 0 {
			histogram.Add(g.flows.Data[id])
		}
	}
	level, light := histogram.Light(wish.Leak)
	var short error
	if histogram.States-light > wish.Most {
		level, short = histogram.Heavy(wish.Most), store.ErrMemory
	}
	if err := cmp.Or(g.gather(level), g.admit(math.Inf(1), level)); err != nil || short != nil {
		return errors.Join(err, short)
	}
	g.Needed = len(g.chosen.Data)
	rate, quota := wish.Clock/Laziness, min(wish.Quota, wish.Most)
	for _, id := range g.chosen.Data {
		if w.Exit(id) > wish.Clock/Laziness {
			rate = max(rate, w.Exit(id)*wish.Headroom)
		}
	}
	g.wave.Data = g.wave.Data[:0]
	for lowest, drop := max(level*wish.Depth, mass.Least), firstDrop; len(g.chosen.Data) < quota; drop = levelDrop {
		if len(g.wave.Data) == 0 {
			level = min(level*drop, g.heaviest())
			if level < lowest {
				break
			}
			if err := g.gather(level); err != nil {
				return err
			}
		}
		g.wave.Data = g.wave.Data[:min(len(g.wave.Data), wish.Most-len(g.chosen.Data), quota)]
		if err := g.admit(rate, level); err != nil {
			return err
		}
	}
	return nil
}

// heaviest returns the greatest flow that is still to go on.
func (g *Grower) heaviest() (most float64) {
	for _, id := range g.candidates.Data {
		if flow := g.flows.Data[id]; flow > most {
			most = flow
		}
	}
	return most
}

// gather makes a wave of the candidates whose flow reaches level.
func (g *Grower) gather(level float64) error {
	err := g.wave.Resize(g.window.Region.Run.Budget, len(g.candidates.Data))
	g.wave.Data = g.wave.Data[:0]
	if err != nil {
		return err
	}
	for _, id := range g.candidates.Data {
		if g.flows.Data[id] >= level {
			g.wave.Data = append(g.wave.Data, id)
		}
	}
	return nil
}

// admit chooses the states of the wave that are no faster than rate. The next
// wave is those that their flow lifts to level.
func (g *Grower) admit(rate, level float64) error {
	w := g.window
	budget := w.Region.Run.Budget
	if err := g.fresh.Resize(budget, len(g.wave.Data)); err != nil {
		return err
	}
	fresh := g.fresh.Data[:0]
	for _, id := range g.wave.Data {
		if w.Region.Marks.Data[id] == region.Waiting {
			fresh = append(fresh, id)
		}
	}
	var cut error
	if len(fresh) > 0 {
		cut = w.Expand(fresh)
		if w.Region.Run.NoteLimit(cut) != nil {
			return cut
		}
	}
	rows := w.Region.Rows()
	g.next.Data = g.next.Data[:0]
	for _, id := range g.wave.Data {
		flow := g.flows.Data[id]
		if w.Position(id) < 0 {
			if w.Region.Marks.Data[id] != region.Inner || !w.Joinable(id) || w.Exit(id) > rate {
				g.flows.Data[id] = -1
				continue
			}
			if err := g.chosen.Append(budget, id); err != nil {
				return err
			}
		}
		g.flows.Data[id] = -1
		if err := g.push(&rows, id, flow/w.Exit(id), level); err != nil {
			return err
		}
	}
	g.wave, g.next = g.next, g.wave
	return cut
}

// push lets mass in a state flow to its successors.
func (g *Grower) push(rows *store.Rows, id uint32, amount, level float64) error {
	w, flows := g.window, g.flows.Data
	budget := w.Region.Run.Budget
	from, to := rows.Exits(id)
	for i, target := range rows.Targets[from:to] {
		old, flow := flows[target], amount*rows.Prob(from+i)
		if old < 0 || old == 0 && !g.takes(target, flow) {
			continue
		}
		if old == 0 {
			if err := g.candidates.Append(budget, target); err != nil {
				return err
			}
		}
		flows[target] = max(old+flow, mass.Least)
		if old < level && flows[target] >= level {
			if err := g.next.Append(budget, target); err != nil {
				return err
			}
		}
	}
	return nil
}

// takes reports whether a flow makes a state a candidate: one that could join,
// or one in the window that gets much more than it passes on.
func (g *Grower) takes(id uint32, flow float64) bool {
	if position := g.window.Position(id); position >= 0 {
		return flow > 2*g.masses[position]*g.window.Exit(id)
	}
	return g.window.Joinable(id)
}
