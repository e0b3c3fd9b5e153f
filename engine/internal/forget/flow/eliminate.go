package flow

import (
	"errors"
	"math/bits"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// An elimination factors a component row by row, without a subtraction (Grassmann,
// Taksar and Heyman, 1985). Package eliminate pulls values backward through a
// system; this pushes mass forward, which takes the transposed factors.
//
// A flow is a ratio of sums over spanning forests, each with one weight from
// each row. So a relative error in one row changes it by at most twice as much.
type elimination struct {
	pivots  store.Array[pivot]
	entries store.Array[entry]
	// row is the one being reduced, and filled has a bit for each of its entries.
	row    store.Array[scaled]
	filled store.Array[uint64]
	// roundings counts those that have gone into the factors.
	roundings int
}

// A pivot is a reduced row. Its entries from lower to upper are the multiples of
// earlier rows that went into it, and those from there to end lead to later states.
type pivot struct {
	lower, upper, end int
	// exit is the weight that leaves the component, and total adds that to later states.
	exit, total scaled
	lo, hi      scaled
}

type entry struct {
	state  int
	weight scaled
}

// solve reports false if that takes more than so many operations.
func (e *elimination) solve(c *Component, work int) (done bool, err error) {
	budget, n := c.Run.Budget, len(c.States.Data)
	if errors.Join(e.pivots.Resize(budget, n), e.row.Resize(budget, n), e.filled.Resize(budget, n/64+1)) != nil {
		return false, store.ErrMemory
	}
	clear(e.row.Data)
	clear(e.filled.Data)
	e.entries.Data, e.roundings = e.entries.Data[:0], 0
	for i := range n {
		if err := errors.Join(e.reduce(c, i), c.Run.Poll()); err != nil || e.roundings > work {
			return false, err
		}
	}
	e.substitute(c)
	return true, nil
}

// reduce replaces the transitions of state i to earlier states by where those lead.
func (e *elimination) reduce(c *Component, i int) error {
	row, filled, state := e.row.Data, e.filled.Data, &c.States.Data[i]
	p := pivot{lower: len(e.entries.Data), exit: scale(state.Exit)}
	first, last := i, i
	add := func(to int, weight scaled) {
		if to != i {
			row[to] = row[to].plus(weight)
			filled[to/64] |= 1 << (to % 64)
			first, last = min(first, to), max(last, to)
		}
	}
	for _, edge := range c.edgesOf(i) {
		add(int(edge.To), scale(edge.Weight))
	}
	e.roundings += state.Terms + 2
	p.upper = p.lower
	for word := first / 64; word <= last/64; word++ {
		for filled[word] != 0 {
			k := word*64 + bits.TrailingZeros64(filled[word])
			filled[word] &= filled[word] - 1
			weight := row[k]
			row[k] = scaled{}
			if k < i {
				earlier := &e.pivots.Data[k]
				weight = weight.over(earlier.total)
				p.exit = p.exit.plus(weight.times(earlier.exit))
				for _, next := range e.entries.Data[earlier.upper:earlier.end] {
					add(next.state, weight.times(next.weight))
				}
				e.roundings += earlier.end - earlier.upper + 4
				p.upper++
			} else {
				p.total = p.total.plus(weight)
			}
			if err := e.entries.Append(c.Run.Budget, entry{state: k, weight: weight}); err != nil {
				return err
			}
		}
	}
	p.end, p.total = len(e.entries.Data), p.total.plus(p.exit)
	p.lo, p.hi = scale(state.Amount.Bounds().Lo), scale(state.Amount.Hi)
	e.pivots.Data[i] = p
	return nil
}

// substitute moves the mass on to later states, and then the flow back to earlier ones.
func (e *elimination) substitute(c *Component) {
	pivots := e.pivots.Data
	spread := func(p *pivot, entries []entry) {
		for _, next := range entries {
			to := &pivots[next.state]
			to.lo, to.hi = to.lo.plus(p.lo.times(next.weight)), to.hi.plus(p.hi.times(next.weight))
		}
	}
	for i := range pivots {
		p := &pivots[i]
		p.lo, p.hi = p.lo.over(p.total), p.hi.over(p.total)
		spread(p, e.entries.Data[p.upper:p.end])
	}
	drift := interval.Drift(2*len(pivots))*c.Drift + interval.Roundings(2*e.roundings+4*len(e.entries.Data)+2*len(pivots))
	for i := len(pivots) - 1; i >= 0; i-- {
		p := &pivots[i]
		spread(p, e.entries.Data[p.lower:p.upper])
		c.States.Data[i].Amount = Amount{Lo: p.lo.float(), Hi: p.hi.float()}.Over(1, drift.Relative())
	}
}

func (e *elimination) free() {
	e.pivots.Free()
	e.entries.Free()
	e.row.Free()
	e.filled.Free()
}
