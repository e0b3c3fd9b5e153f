package mass

import (
	"math"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// chunkWork is about how many transitions a worker takes at once.
	chunkWork = 1 << 13
	// atomicWorkers is the fewest workers that outrun a single one, which needs
	// no atomic additions.
	atomicWorkers = 3
	// leastLeave is the row sum below which dividing by it magnifies underflow much.
	leastLeave = 0x1p-20
)

// A move takes the mass of Inner states to their successors.
type move struct {
	region   *region.Region
	from, to *Vector
	// trap gets the mass of a state with nothing but a self-loop, if from is to.
	// If it is store.Sinks, the state keeps its mass.
	trap uint32
	// crossed, if not nil, gets the states whose mass rises to level or above:
	// all of them, or the Waiting ones if from is to.
	crossed *region.List
	level   uint64
	// ledger, if not nil, is told what the move has done.
	ledger *Ledger
}

// A Pusher moves mass on in place, with self-loops divided out.
type Pusher struct {
	Vector
	Ledger
	// Trap is the sink that gets the mass of a state with no transition but a loop.
	// If it is store.Sinks, the state keeps its mass.
	Trap uint32
}

// Push moves the mass of states on. If wide, they do not wait for each other's mass.
// crossed, if not nil, gets the Waiting states whose mass rises to level.
func (p *Pusher) Push(r *region.Region, states []uint32, wide bool, crossed *region.List, level float64) error {
	m := move{region: r, from: &p.Vector, to: &p.Vector, trap: p.Trap, crossed: crossed, level: math.Float64bits(level), ledger: &p.Ledger}
	return m.do(states, wide)
}

func (m *move) do(states []uint32, wide bool) error {
	run, chunk := m.region.Run, chunkWork/m.region.Fanout()+1
	if len(states) <= 4*chunk {
		m.alone(states)
		return nil
	}
	workers, part := 1, (*move).alone
	if wide && run.Workers >= atomicWorkers {
		workers, part = run.Workers, (*move).shared
	}
	own := *m // so that the short moves above allocate nothing
	return parallel.For(workers, len(states), chunk, func(_, from, to int) error {
		part(&own, states[from:to])
		return run.Poll()
	})
}

// divided returns the transitions that a state's mass follows, and the mass per
// unit of their probability. It enters a push in done.
func (m *move) divided(rows *store.Rows, id uint32, mass float64, done *entry) (from, to int, perUnit float64) {
	loop, to := rows.Span(id)
	if m.from != m.to {
		return loop, to, mass
	}
	from, _ = rows.Exits(id)
	rates := m.region.Team.Rates()
	if from == loop && !rates {
		done.add(mass, 1, to-from)
		return from, to, mass
	}
	leave := 1 - rows.Prob(loop)
	if leave >= 0.25 && !rates {
		done.add(mass, 4, to-from) // the subtraction has at most tripled the drift of the loop
		return from, to, mass / leave
	}
	leave = 0
	for i := from; i < to; i++ {
		leave += rows.Prob(i)
	}
	done.add(mass, 1, 2*(to-from)+1)
	if from < to && leave < leastLeave {
		done.underflow += mass / max(leave, Least)
	}
	return from, to, mass / max(leave, Least)
}

func (m *move) reports(id uint32) bool {
	return m.from != m.to || m.region.Marks.Data[id] == region.Waiting
}

func plus(cell uint64, mass float64) uint64 {
	return max(math.Float64bits(math.Float64frombits(cell)+mass), leastBits)
}

func (m *move) alone(states []uint32) {
	rows, source, masses, level := m.region.Rows(), m.from.Data, m.to.Data, m.level
	codes, weights := rows.Narrow()
	crossed := m.crossed.Appender()
	pushes := m.from == m.to && !m.region.Team.Rates()
	var done entry
	for _, id := range states {
		if source[id] == 0 {
			continue
		}
		mass := math.Float64frombits(source[id])
		from, to := rows.Span(id)
		perUnit := mass
		if exits, _ := rows.Exits(id); pushes && exits == from { // the usual row, which needs no division
			done.add(mass, 1, to-from)
		} else {
			from, to, perUnit = m.divided(&rows, id, mass, &done)
		}
		if from == to && m.trap == store.Sinks {
			continue
		}
		source[id] = 0
		if from == to {
			m.to.Add(m.trap, mass)
		}
		targets := rows.Targets[from:to]
		if m.crossed == nil && weights != nil && perUnit*rows.LeastProb >= Least {
			scatter(masses, targets, codes[from:to], weights, perUnit)
			continue
		}
		for j, next := range targets {
			old := masses[next]
			sum := plus(old, perUnit*rows.Prob(from+j))
			masses[next] = sum
			if old < level && sum >= level && m.reports(next) {
				crossed.Add(next)
			}
		}
	}
	crossed.Flush()
	m.ledger.enter(done)
}

// scatter is the inner loop of alone when there is nothing to watch. Inlined,
// it would have to share its registers.
//
//go:noinline
func scatter(masses []uint64, targets []uint32, codes []uint8, weights *[256]float64, mass float64) {
	codes, _ = codes[:len(targets)], weights[0]
	for j, next := range targets {
		cell := &masses[next]
		*cell = math.Float64bits(math.Float64frombits(*cell) + mass*weights[codes[j]])
	}
}

func (m *move) shared(states []uint32) {
	rows, source := m.region.Rows(), m.from.Data
	crossed := m.crossed.Appender()
	var done entry
	add := func(id uint32, mass float64) {
		for cell := &m.to.Data[id]; ; {
			old := atomic.LoadUint64(cell)
			if sum := plus(old, mass); atomic.CompareAndSwapUint64(cell, old, sum) {
				if old < m.level && sum >= m.level && m.reports(id) {
					crossed.Add(id)
				}
				return
			}
		}
	}
	var sinks [store.Sinks]float64 // summed here first, since every worker would fight over them
	for _, id := range states {
		if from, to := rows.Exits(id); atomic.LoadUint64(&source[id]) == 0 || from == to && m.from == m.to && m.trap == store.Sinks {
			continue
		}
		mass := math.Float64frombits(atomic.SwapUint64(&source[id], 0))
		from, to, perUnit := m.divided(&rows, id, mass, &done)
		if from == to {
			sinks[m.trap] += mass
		}
		for j, next := range rows.Targets[from:to] {
			if carried := perUnit * rows.Prob(from+j); next < store.Sinks {
				sinks[next] += max(carried, Least)
			} else {
				add(next, carried)
			}
		}
	}
	for sink, mass := range sinks {
		if mass > 0 {
			add(uint32(sink), mass)
		}
	}
	crossed.Flush()
	m.ledger.enter(done)
}
