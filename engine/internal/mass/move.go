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
}

// Push moves the mass of states on, in place, with self-loops divided out. The
// mass of a state that has no other transition goes to the sink trap, or stays
// if that is store.Sinks. If wide, the states do not wait for each other's mass.
// crossed, if not nil, gets the Waiting states whose mass rises to level.
func Push(r *region.Region, v *Vector, states []uint32, wide bool, trap uint32, crossed *region.List, level float64) error {
	m := move{region: r, from: v, to: v, trap: trap, crossed: crossed, level: math.Float64bits(level)}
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
// unit of their probability.
func (m *move) divided(rows *store.Rows, id uint32, mass float64) (from, to int, perUnit float64) {
	loop, to := rows.Span(id)
	rates := m.region.Team.Rates()
	if from, _ = rows.Exits(id); from == loop && !rates || m.from != m.to {
		return loop, to, mass
	}
	leave := 1 - rows.Prob(loop)
	if leave < 0.125 || rates { // the subtraction has lost digits, or the row does not sum to 1
		leave = 0
		for i := from; i < to; i++ {
			leave += rows.Prob(i)
		}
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
	for _, id := range states {
		if source[id] == 0 {
			continue
		}
		mass := math.Float64frombits(source[id])
		from, to, perUnit := m.divided(&rows, id, mass)
		if from == to && m.trap == store.Sinks {
			continue
		}
		if source[id] = 0; from == to {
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
			if masses[next] = sum; old < level && sum >= level && m.reports(next) {
				crossed.Add(next)
			}
		}
	}
	crossed.Flush()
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
		from, to, perUnit := m.divided(&rows, id, mass)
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
}
