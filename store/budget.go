// Package store keeps a chain's explored part in flat arrays, inside a budget.
//
// A state is a few words, interned once in a [Graph] and known by a 32-bit
// number from then on. Its records lie in separate arrays: the key, and the
// place of its row of transitions. A transition is the number of its target and
// a code for its probability. Every array is charged to one [Budget] before it
// is touched, and the large ones are mapped outside the Go heap. With a [Disk],
// rows that would crowd the budget lie in files, and are read in the same way.
//
// The state table follows Laarman, van de Pol and Weber, "Boosting Multi-Core
// Reachability Performance with Shared Hash Tables" (FMCAD 2010): open
// addressing, a hash tag compared before the key, and one compare-and-swap to
// claim a slot.
//
// The package serves the engine. Programs that check models need not import it.
package store

import (
	"errors"
	"sync"
	"sync/atomic"
)

// ErrMemory reports that the budget, the system or the state numbers ran out.
var ErrMemory = errors.New("out of memory")

// A Budget counts bytes against a limit. It is safe for concurrent use.
type Budget struct {
	limit      int64
	used, peak atomic.Int64
	reclaim    func() bool
	reclaiming sync.Mutex
	disk       *Disk
}

// NewBudget returns a budget of limit bytes. When a charge does not fit,
// reclaim, if not nil, is asked to free something and report whether it did.
func NewBudget(limit int64, reclaim func() bool) *Budget {
	return &Budget{limit: limit, reclaim: reclaim}
}

// Charge takes n bytes, or returns ErrMemory. A negative n gives bytes back.
func (b *Budget) Charge(n int64) error {
	for !b.take(n) {
		if n > b.limit || !b.reclaimSome() {
			return ErrMemory
		}
	}
	return nil
}

func (b *Budget) take(n int64) bool {
	for {
		used := b.used.Load()
		if n > 0 && used+n > b.limit {
			return false
		}
		if b.used.CompareAndSwap(used, used+n) {
			for peak := b.peak.Load(); used+n > peak && !b.peak.CompareAndSwap(peak, used+n); {
				peak = b.peak.Load()
			}
			return true
		}
	}
}

func (b *Budget) reclaimSome() bool {
	b.reclaiming.Lock()
	defer b.reclaiming.Unlock()
	return b.reclaim != nil && b.reclaim()
}

// Limit is the most bytes that can be charged.
func (b *Budget) Limit() int64 { return b.limit }

// Used is the bytes charged now.
func (b *Budget) Used() int64 { return b.used.Load() }

// TakePeak returns the most bytes charged at once since its last call.
func (b *Budget) TakePeak() int64 { return b.peak.Swap(b.used.Load()) }

// spare is how much an array may take beyond its need, to grow less often.
// It shrinks as the budget fills, so that no array hoards what another needs.
func (b *Budget) spare() int64 { return (b.limit - b.used.Load()) / 32 }
