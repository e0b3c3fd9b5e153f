package solve

import (
	"errors"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// deepStack is the depth at which a search suspects a giant component.
	deepStack = 1 << 12
	// giantAttempts limits how often that suspicion is followed.
	giantAttempts = 2
	// closureSweeps is the most sweeps that finding a giant component may take.
	closureSweeps = 12
)

// What a state is to the pivot.
const (
	reachedFlag  = iota + 1 // the pivot reaches it
	followedFlag            // and its successors are flagged
	memberFlag              // and it reaches the pivot
)

// mostlyWide reports whether sweeps over the region keep the workers busy.
func (s *System) mostlyWide() bool {
	states := 0
	for _, level := range s.Region.Wide {
		states += level.To - level.From
	}
	return states > max(len(s.Region.Order.Data)/2, 4*deepStack)
}

// solveGiant solves the component of pivot, and all that it leads to. A depth-
// first search would be serial, and miss the cache at every step. The component
// is also the states that pivot reaches and that reach it, and in a wide region
// a few parallel sweeps find those. If they do not, nothing is solved.
func (p *pass) solveGiant(pivot uint32) error {
	var flags store.Array[uint32]
	defer flags.Free()
	if err := flags.Resize(p.run.Budget, len(p.index)); err != nil {
		return nil
	}
	flags.Data[pivot] = reachedFlag
	err := p.closure(flags.Data, p.follow)
	flags.Data[pivot] = memberFlag
	if err == nil {
		err = p.closure(flags.Data, p.join)
	}
	if errors.Is(err, errRetreat) {
		return nil
	}
	order, attempts, members := p.Region.Order.Data, p.attempts, 0
	p.attempts = 0
	for i := len(order) - 1; i >= 0 && err == nil; i-- {
		switch flags.Data[order[i]] {
		case followedFlag:
			err = p.searchAll(order[i:i+1], nil)
		case memberFlag:
			members++
		}
	}
	p.attempts = attempts
	if err == nil {
		err = p.stack.Resize(p.run.Budget, members)
	}
	if err != nil {
		return err
	}
	p.stack.Data = p.stack.Data[:0]
	for _, id := range order {
		if flags.Data[id] == memberFlag {
			p.index[id] = p.base + uint32(len(p.stack.Data))
			p.stack.Data = append(p.stack.Data, id)
		}
	}
	flags.Free()
	return p.pop(0)
}

// closure sweeps in alternating directions until step changes nothing.
func (p *pass) closure(flags []uint32, step func(flags []uint32, id uint32) (changed bool)) error {
	order := p.Region.Order.Data
	for sweep := range closureSweeps {
		var changed atomic.Bool
		err := parallel.For(p.run.Workers, len(order), 1<<10, func(_, from, to int) error {
			here := false
			for i := from; i < to; i++ {
				at := i
				if sweep%2 == 0 {
					at = len(order) - 1 - i
				}
				here = step(flags, order[at]) || here
			}
			if here {
				changed.Store(true)
			}
			return p.run.Poll()
		})
		if err != nil || !changed.Load() {
			return err
		}
	}
	return errRetreat
}

func (p *pass) follow(flags []uint32, id uint32) bool {
	if atomic.LoadUint32(&flags[id]) != reachedFlag {
		return false
	}
	atomic.StoreUint32(&flags[id], followedFlag)
	from, to := p.rows.Exits(id)
	for _, target := range p.rows.Targets[from:to] {
		if atomic.LoadUint32(&flags[target]) == 0 && !p.outside(target) {
			atomic.CompareAndSwapUint32(&flags[target], 0, reachedFlag)
		}
	}
	return true
}

func (p *pass) join(flags []uint32, id uint32) bool {
	if atomic.LoadUint32(&flags[id]) != followedFlag {
		return false
	}
	from, to := p.rows.Exits(id)
	for _, target := range p.rows.Targets[from:to] {
		if atomic.LoadUint32(&flags[target]) == memberFlag {
			atomic.StoreUint32(&flags[id], memberFlag)
			return true
		}
	}
	return false
}
