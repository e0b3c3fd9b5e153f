package engine

import (
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/dgraph-io/ristretto/v2"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// A cache holds operators' values for whole sets of states. One entry per state
// would cost more than computing it. Ristretto may drop any entry, so nothing
// depends on a hit.
type cache struct {
	budget *store.Budget
	// first holds the first entry, so that a run with one operator does not pay for creating entries.
	first   *cacheEntry
	entries *ristretto.Cache[uint64, *cacheEntry]
}

type cacheEntry struct {
	// node and states are the key: ristretto compares only its hash.
	node   *node
	states []uint64
	values []interval.Interval
	size   size
	// rounding is what the values were judged with.
	rounding float64
}

const (
	// cacheOverhead is what ristretto's buffers take, and entryOverhead what it adds to an entry.
	cacheOverhead = 320 << 10
	entryOverhead = 256
)

func entryCost(states []uint64, values []interval.Interval) int64 {
	return int64(8*len(states) + 16*len(values) + entryOverhead)
}

func (c *cache) capacity() int64 { return min(c.budget.Limit()/32, 64<<20) }

func (c *cache) open() bool {
	if c.entries != nil {
		return true
	}
	if c.capacity() < cacheOverhead/4 || c.budget.Charge(cacheOverhead) != nil {
		return false
	}
	entries, err := ristretto.NewCache(&ristretto.Config[uint64, *cacheEntry]{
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

func (c *cache) refund(e *cacheEntry) {
	if e != nil {
		_ = c.budget.Charge(-entryCost(e.states, e.values))
	}
}

func (c *cache) close() {
	c.refund(c.first)
	c.first = nil
	if c.entries != nil {
		c.entries.Close()
		c.entries = nil
		_ = c.budget.Charge(-cacheOverhead)
	}
}

func cacheKey(n *node, states []uint64) uint64 {
	var digest xxhash.Digest
	digest.ResetWithSeed(uint64(n.id))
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

func (c *cache) get(n *node, states []uint64) *cacheEntry {
	if c.entries != nil {
		if e, _ := c.entries.Get(cacheKey(n, states)); e.answers(n, states) {
			return e
		}
	}
	if c.first.answers(n, states) {
		return c.first
	}
	return nil
}

func (e *cacheEntry) answers(n *node, states []uint64) bool {
	return e != nil && e.node == n && slices.Equal(e.states, states)
}

// put stores a copy of e, if there is room for it without evicting a graph.
func (c *cache) put(e cacheEntry) {
	cost := entryCost(e.states, e.values)
	if cost > c.capacity()/4 || c.budget.Used()+cost+cacheOverhead > c.budget.Limit() ||
		c.first != nil && !c.open() || c.budget.Charge(cost) != nil {
		return
	}
	e.states, e.values = slices.Clone(e.states), slices.Clone(e.values)
	if c.first == nil {
		c.first = &e
		return
	}
	if !c.entries.Set(cacheKey(e.node, e.states), &e, cost) {
		c.refund(&e)
	}
	c.entries.Wait()
}

// cached is operate through the cache.
func (c *Checker) cached(n *node, states []uint64, goal *interval.Precision, out []interval.Interval) error {
	allMet := func(values []interval.Interval) bool {
		return !slices.ContainsFunc(values, func(v interval.Interval) bool { return !goal.Met(v) })
	}
	if e := c.cache.get(n, states); e != nil {
		if c.call.Rounding = max(c.call.Rounding, e.rounding); allMet(e.values) {
			c.call.hits++
			c.call.note(n, e.size)
			copy(out, e.values)
			return nil
		}
	}
	hits := c.call.hits
	err := c.operate(n, states, nil, goal, out)
	if c.call.hits == hits {
		c.call.misses++
	}
	// A value that rests on a tie is left out, so that its warning comes again.
	if err == nil && allMet(out) && (n.operators == 1 || len(c.call.warnings) == 0) {
		c.cache.put(cacheEntry{n, states, out, c.call.sizes[n], c.call.Rounding})
	}
	return err
}
