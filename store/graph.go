package store

import (
	"math"
	"sync"
	"sync/atomic"
)

// The first state numbers are sinks. They have no key and no row: each stands
// for all the states of one kind, which therefore need no record.
const (
	No      uint32 = iota // states where the formula has failed
	Yes                   // states where it has succeeded
	Unknown               // states that there was no room for
	Sinks                 // the first number of a real state
)

// maxStates keeps the table's slots within what a 32-bit tag can address.
const maxStates = math.MaxUint32 / 8 * 7

// A Graph is a table of states, and the rows of those that have been expanded.
//
// Workers fill it together, each through its own [Writer]. Its methods, and
// the slices that they return, are for the time between, when no Writer is open.
type Graph struct {
	// Excess is the relative error of the rows' numbers, beyond the 2^-48 that every
	// model may make. Whoever fills the graph sets it.
	Excess float64

	budget  *Budget
	words   int
	workers int

	// gate is held shared by open writers, and alone by one that moves an array.
	gate sync.RWMutex

	keys  Array[uint64] // words per state
	heads Array[uint64] // per state: see packHead; 0 until it is expanded
	slots Array[uint64] // see packSlot; empty after DropIndex
	// tables counts the times that slots have moved.
	tables int
	// longKeys says that a writer has met a key that is no word below 2^32, so that
	// equal tags prove nothing. It is set before such a key gets a slot.
	longKeys atomic.Bool
	// room is how many states fit before an array must grow.
	room   int64
	onGrow func(states int) error

	targets    Array[uint32]
	codes      Array[byte] // dictionary.width bytes per transition
	dictionary dictionary
	spill      *spill // nil unless the budget has a disk

	_           [64]byte // keeps the counters off the cache line of what workers only read
	states      atomic.Int64
	promised    atomic.Int64 // states, and what open writers may still add
	transitions atomic.Int64
}

// NewGraph returns an empty graph of states that are words wide. It uses up to
// workers goroutines to grow its table.
func NewGraph(b *Budget, words, workers int) *Graph {
	g := &Graph{budget: b, words: words, workers: workers}
	g.dictionary.width = 1
	if b.disk != nil {
		g.spill = &spill{g: g, disk: b.disk}
	}
	g.states.Store(int64(Sinks))
	g.promised.Store(int64(Sinks))
	return g
}

// Len is one more than the highest state number.
func (g *Graph) Len() int { return int(g.states.Load()) }

// Words is the width of a state.
func (g *Graph) Words() int { return g.words }

// Key returns the words of a state.
func (g *Graph) Key(id uint32) []uint64 {
	return g.keys.Data[int(id)*g.words:][:g.words:g.words]
}

// Follow calls grow now, and again whenever more state numbers are about to be
// used, so that the caller's own arrays always cover them. If grow fails, so
// does the writer that wanted the room. A later call replaces grow; nil removes it.
func (g *Graph) Follow(grow func(states int) error) error {
	g.onGrow = grow
	if grow == nil {
		return nil
	}
	return grow(max(len(g.heads.Data), int(Sinks)))
}

// DropIndex frees the hash table, which only adding states needs.
// The next Writer rebuilds it.
func (g *Graph) DropIndex() {
	g.slots.Free()
	g.room = 0
}

// Free returns all of the graph's memory.
func (g *Graph) Free() {
	g.DropIndex()
	g.keys.Free()
	g.heads.Free()
	g.targets.Free()
	g.codes.Free()
	g.dictionary.free()
	if g.spill != nil {
		g.spill.free()
	}
}

// Forget drops all rows, and the states that keep does not select. The others are
// numbered anew in the same order. It needs no memory, and leaves the graph its room.
func (g *Graph) Forget(keep func(id uint32) bool) {
	kept := Sinks
	for id := Sinks; int(id) < g.Len(); id++ {
		if keep(id) {
			g.setKey(kept, g.Key(id))
			kept++
		}
	}
	clear(g.heads.Data[:min(g.Len(), len(g.heads.Data))])
	g.states.Store(int64(kept))
	g.promised.Store(int64(kept))
	g.transitions.Store(0)
	if g.spill != nil {
		g.spill.free()
	}
	if len(g.slots.Data) > 0 {
		g.tables++
		clear(g.slots.Data)
		_ = g.rebuild(nil) // only a poll can fail
	}
}

// growRecords makes the per-state arrays hold at least n states.
func (g *Graph) growRecords(n int) error {
	if n <= len(g.heads.Data) {
		return nil
	}
	// The callers' arrays and the table take about 40 bytes more per state.
	n += min(max(n/4, 16), int(g.budget.spare())/(8*g.words+48))
	if err := g.keys.Resize(g.budget, n*g.words); err != nil {
		return err
	}
	if g.onGrow != nil {
		if err := g.onGrow(n); err != nil {
			return err
		}
	}
	return g.heads.Resize(g.budget, n)
}

// makeRoom grows whatever keeps the graph from holding n states.
func (g *Graph) makeRoom(n int64, poll func() error) error {
	if n > maxStates {
		return ErrMemory
	}
	if err := g.growRecords(int(n)); err != nil {
		return err
	}
	fits, err := g.growIndex(n, poll)
	if err == nil {
		g.room = min(fits, int64(len(g.heads.Data)))
	}
	return err
}
