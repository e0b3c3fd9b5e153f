package pool

import (
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/dgraph-io/ristretto/v2"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/store"
)

// A Cache holds operators' values for whole sets of states. One entry per state
// would cost more than computing it. Ristretto may drop any entry, so nothing
// depends on a hit.
type Cache struct {
	budget *store.Budget
	// first holds the first entry, so that a run with one operator does not pay for creating entries.
	first   *Entry
	entries *ristretto.Cache[uint64, *Entry]
}

// An Entry is the values of one operator in a list of states.
type Entry struct {
	// Node and States are the key: ristretto compares only its hash.
	Node   *formula.Node
	States []uint64
	Values []interval.Interval
	Size   query.Size
	// Rounding is what the values were judged with.
	Rounding float64
}

const (
	// cacheOverhead is what ristretto's buffers take, and entryOverhead what it adds to an entry.
	cacheOverhead = 320 << 10
	entryOverhead = 256
)

func entryCost(states []uint64, values []interval.Interval) int64 {
	return int64(8*len(states) + 16*len(values) + entryOverhead)
}

func (c *Cache) capacity() int64 { return min(c.budget.Limit()/32, 64<<20) }

func (c *Cache) open() bool {
	if c.entries != nil {
		return true
	}
	if c.capacity() < cacheOverhead/4 || c.budget.Charge(cacheOverhead) != nil {
		return false
	}
	entries, err := ristretto.NewCache(&ristretto.Config[uint64, *Entry]{
		NumCounters: 1 << 12, MaxCost: c.capacity(), BufferItems: 64, IgnoreInternalCost: true,
		OnExit: c.refund,
	})
	if err != nil {
		_ = c.budget.Charge(-cacheOverhead)
		return false
	}
	c.entries = entries
	return true
}

func (c *Cache) refund(e *Entry) {
	if e != nil {
		_ = c.budget.Charge(-entryCost(e.States, e.Values))
	}
}

func (c *Cache) close() {
	c.refund(c.first)
	c.first = nil
	if c.entries != nil {
		c.entries.Close()
		c.entries = nil
		_ = c.budget.Charge(-cacheOverhead)
	}
}

func cacheKey(n *formula.Node, states []uint64) uint64 {
	var digest xxhash.Digest
	digest.ResetWithSeed(uint64(n.ID))
	var buffer [512]byte
	for words := range slices.Chunk(states, len(buffer)/8) {
		bytes := buffer[:0]
		for _, word := range words {
			bytes = binary.LittleEndian.AppendUint64(bytes, word)
		}
		_, _ = digest.Write(bytes)
	}
	return digest.Sum64()
}

// Get returns the entry for n in exactly these states, or nil.
func (c *Cache) Get(n *formula.Node, states []uint64) *Entry {
	if c.entries != nil {
		e, _ := c.entries.Get(cacheKey(n, states))
		if e.answers(n, states) {
			return e
		}
	}
	if c.first.answers(n, states) {
		return c.first
	}
	return nil
}

func (e *Entry) answers(n *formula.Node, states []uint64) bool {
	return e != nil && e.Node == n && slices.Equal(e.States, states)
}

// Put stores a copy of e, if there is room for it without evicting a graph.
func (c *Cache) Put(e Entry) {
	cost := entryCost(e.States, e.Values)
	if cost > c.capacity()/4 || c.budget.Used()+cost+cacheOverhead > c.budget.Limit() ||
		c.first != nil && !c.open() || c.budget.Charge(cost) != nil {
		return
	}
	e.States, e.Values = slices.Clone(e.States), slices.Clone(e.Values)
	if c.first == nil {
		c.first = &e
		return
	}
	if !c.entries.Set(cacheKey(e.Node, e.States), &e, cost) {
		c.refund(&e)
	}
	c.entries.Wait()
}
