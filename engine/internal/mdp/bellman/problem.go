// Package bellman states an operator on a decision process, and takes one step
// of it: the value of a state from those of its successors.
package bellman

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// A Problem is that of a chain, and what a strategy adds to it.
type Problem struct {
	solve.Problem
	// Greatest asks for the maximum over all strategies, and otherwise the minimum.
	Greatest bool
	// EarnByChoice, if not nil, takes the place of Earn. It fills earned with the
	// reward of each choice of a state, and is called from several goroutines at once.
	EarnByChoice func(state []uint64, earned []float64) error
	// Fault returns an error that names a state.
	Fault func(state []uint64, err error) error
}

// Qualitative reports whether it only matters that a value is above 0.
func (p *Problem) Qualitative() bool { return p.Logic != solve.Weighted }

// Hope is the end of v that the strategy would like, negated for a minimum so that more is better.
func (p *Problem) Hope(v interval.Interval) float64 {
	if p.Greatest {
		return v.Hi
	}
	return -v.Lo
}

// Surety is the other end, negated likewise.
func (p *Problem) Surety(v interval.Interval) float64 {
	if p.Greatest {
		return v.Lo
	}
	return -v.Hi
}

// Given returns the value of a state that is not expanded.
func (p *Problem) Given(mark region.Mark, open interval.Interval) interval.Interval {
	switch mark {
	case region.Yes:
		return interval.Point(p.Yes)
	case region.No:
		return interval.Point(p.No)
	}
	return open
}

// Earnings are the rewards of a region's expanded states.
type Earnings struct {
	byState store.Array[interval.Interval]
	// first holds the place of each state's first choice in byChoice.
	first    store.Array[uint32]
	byChoice store.Array[float64]
	// paid is how much of the region's Order is covered.
	paid int
}

// Of encloses what the k-th choice of a state earns, up to interval.Input.
func (e *Earnings) Of(id uint32, k int) interval.Interval {
	switch {
	case e.first.Data != nil:
		return interval.Point(e.byChoice.Data[int(e.first.Data[id])+k])
	case e.byState.Data != nil:
		return e.byState.Data[id]
	}
	return interval.Interval{}
}

// Free returns the memory, and forgets the rewards.
func (e *Earnings) Free() {
	e.byState.Free()
	e.first.Free()
	e.byChoice.Free()
	e.paid = 0
}

// Update adds the states that have been expanded since its last call.
func (e *Earnings) Update(p *Problem, r *region.Region) error {
	ids := r.Order.Data[e.paid:]
	var err error
	switch {
	case len(ids) == 0:
	case p.EarnByChoice != nil:
		err = e.addChoices(p, r, ids)
	case p.Earn != nil:
		if err = e.byState.Resize(r.Run.Budget, r.Len()); err == nil {
			err = p.Earn(r, ids, e.byState.Data)
		}
	}
	if err == nil {
		e.paid = len(r.Order.Data)
	}
	return err
}

func (e *Earnings) addChoices(p *Problem, r *region.Region, ids []uint32) error {
	const chunk = 4096
	if err := e.first.Resize(r.Run.Budget, r.Len()); err != nil {
		return err
	}
	rows, first, total := r.Rows(), e.first.Data, len(e.byChoice.Data)
	for _, id := range ids {
		first[id] = uint32(total)
		total += rows.Choices(id)
	}
	if total > math.MaxUint32 || e.byChoice.Resize(r.Run.Budget, total) != nil {
		return store.ErrMemory
	}
	return parallel.For(r.Run.Workers, len(ids), chunk, func(_, from, to int) error {
		for i := from; i < to; i++ {
			end := total
			if i+1 < len(ids) {
				end = int(first[ids[i+1]])
			}
			if err := p.EarnByChoice(r.Key(ids[i]), e.byChoice.Data[first[ids[i]]:end:end]); err != nil {
				return err
			}
		}
		return r.Run.Poll()
	})
}

// ErrNegativeLoop is the fault of a state whose sum of rewards has no meaning.
var ErrNegativeLoop = errors.New("it earns a negative reward on a loop that a strategy can follow for ever")
