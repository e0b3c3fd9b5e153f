package components

import (
	"cmp"
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/mdp/scc"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// heavyComponent is the size from which a component is worth a worker of its own.
	heavyComponent = 256
	// levelChunk is how many states of a level a worker takes at once.
	levelChunk = 2048
)

// A pass solves each component of a region once, after those that it leads to.
//
// The search for components is serial, and solves the light ones on its way. A
// heavy one is put off, and so is all that depends on it. What has been put off
// is solved in waves, in each of which the heavy components are independent.
type pass struct {
	shared
	workers []*worker
	search  scc.Search
	// index is that of the search. A state's label is the first wave that can use its value.
	index store.Array[uint32]
	// later lists the components that have been put off, and members their states.
	later   store.Array[postponed]
	members store.Array[uint32]
}

type postponed struct {
	from, to uint32
	// turn is twice its wave, plus 1 if it is heavy.
	turn uint32
}

func (p *pass) free() {
	for _, w := range p.workers {
		w.solver.Free()
	}
	p.search.Free()
	p.index.Free()
	p.later.Free()
	p.members.Free()
}

// run solves the states in the region's Order from the given position on. The
// earlier ones must not lead to those.
func (p *pass) run(first int) error {
	r := p.region
	if err := p.index.Resize(r.Run.Budget, r.Len()); err != nil {
		return err
	}
	p.places = p.index.Data
	for range r.Run.Workers {
		p.workers = append(p.workers, &worker{shared: &p.shared})
	}
	order, index := r.Order.Data, p.index.Data
	for id, mark := range r.Marks.Data[:r.Len()] {
		if mark != region.Inner {
			index[id] = scc.Closed
		}
	}
	for _, id := range order[:first] {
		index[id] = scc.Closed
	}
	p.search = scc.Search{Run: r.Run, Targets: p.Rows.Targets, Span: p.Rows.Span, Index: index, Found: p.found}
	// Starting from the back keeps most searches shallow and their reads in order.
	wide := r.Wide
	for at := len(order); at > first; at-- {
		if last := len(wide) - 1; last >= 0 && wide[last].To == at {
			if err := p.solveLevel(order[wide[last].From:at]); err != nil {
				return err
			}
			wide = wide[:last]
		}
		if err := p.search.From(order[at-1]); err != nil {
			return err
		}
	}
	p.search.Free()
	return p.solveLater()
}

// solveLevel lets all workers solve what is acyclic from a level on.
func (p *pass) solveLevel(level []uint32) error {
	if len(p.workers) == 1 || len(p.later.Data) > 0 {
		return nil
	}
	return parallel.For(len(p.workers), len(level), levelChunk, func(_, from, to int) error {
		d := descent{shared: &p.shared, index: p.index.Data, credit: levelChunk / 8}
		for i := to - 1; i >= from && d.credit > 0 && d.err == nil; i-- {
			d.solve(level[i], deepestDescent)
		}
		return cmp.Or(d.err, p.region.Run.Poll())
	})
}

// found solves a component, or puts it off.
func (p *pass) found(members []uint32) (label uint32, err error) {
	heavy := len(members) >= heavyComponent && len(p.workers) > 1
	wave := uint32(0)
	if len(p.later.Data) > 0 {
		wave = p.wave(members)
	}
	if wave == 0 && !heavy {
		return 0, p.workers[0].solve(members, 1)
	}
	budget, from := p.region.Run.Budget, uint32(len(p.members.Data))
	c := postponed{from: from, to: from + uint32(len(members)), turn: 2 * wave}
	if heavy {
		c.turn++
		wave++
	}
	return wave, errors.Join(p.members.Append(budget, members...), p.later.Append(budget, c))
}

// wave returns the first wave in which a component's successors are solved.
func (p *pass) wave(members []uint32) uint32 {
	index := p.index.Data
	for _, id := range members {
		index[id] = scc.Closed
	}
	lowest := scc.Closed
	for _, id := range members {
		from, to := p.Rows.Span(id)
		for _, target := range p.Rows.Targets[from:to] {
			lowest = min(lowest, index[target])
		}
	}
	return ^lowest
}

func (p *pass) solveLater() error {
	var sorted store.Array[postponed]
	defer sorted.Free()
	if err := p.byTurn(&sorted); err != nil {
		return err
	}
	for rest := sorted.Data; len(rest) > 0; {
		if rest[0].turn%2 == 0 {
			if err := cmp.Or(p.workers[0].solve(p.membersOf(rest[0]), 1), p.region.Run.Poll()); err != nil {
				return err
			}
			rest = rest[1:]
			continue
		}
		count := 1
		for count < len(rest) && rest[count].turn == rest[0].turn {
			count++
		}
		if err := p.solveHeavy(rest[:count]); err != nil {
			return err
		}
		rest = rest[count:]
	}
	return nil
}

// byTurn sorts what has been put off, and keeps the order within a turn.
func (p *pass) byTurn(sorted *store.Array[postponed]) error {
	var starts store.Array[int]
	defer starts.Free()
	budget, last := p.region.Run.Budget, uint32(0)
	for _, c := range p.later.Data {
		last = max(last, c.turn)
	}
	if errors.Join(starts.Resize(budget, int(last)+2), sorted.Resize(budget, len(p.later.Data))) != nil {
		return store.ErrMemory
	}
	for _, c := range p.later.Data {
		starts.Data[c.turn+1]++
	}
	for turn := range last {
		starts.Data[turn+1] += starts.Data[turn]
	}
	for _, c := range p.later.Data {
		sorted.Data[starts.Data[c.turn]] = c
		starts.Data[c.turn]++
	}
	p.later.Free()
	return nil
}

// solveHeavy solves independent components. One that would keep the other
// workers waiting gets them all.
func (p *pass) solveHeavy(wave []postponed) error {
	slices.SortFunc(wave, func(a, b postponed) int { return cmp.Compare(b.to-b.from, a.to-a.from) })
	total := 0
	for _, c := range wave {
		total += int(c.to - c.from)
	}
	for len(wave) > 0 && 2*len(p.membersOf(wave[0])) > total {
		if err := p.workers[0].solve(p.membersOf(wave[0]), len(p.workers)); err != nil {
			return err
		}
		total -= len(p.membersOf(wave[0]))
		wave = wave[1:]
	}
	each := max(len(p.workers)/max(len(wave), 1), 1)
	return parallel.For(len(p.workers), len(wave), 1, func(worker, at, _ int) error {
		return p.workers[worker].solve(p.membersOf(wave[at]), each)
	})
}

func (p *pass) membersOf(c postponed) []uint32 { return p.members.Data[c.from:c.to] }
