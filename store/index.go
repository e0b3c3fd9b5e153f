package store

import (
	"math"
	"sync/atomic"

	"github.com/cespare/xxhash/v2"

	"github.com/flyfast-mc/flyfast/internal/parallel"
)

// A slot of the hash table is 0 when free, and otherwise holds a tag and a
// state number. The tag is the key's hash, and also picks the bucket where
// probing starts. So the table is sorted by hash, nearly: it splits into shards
// that workers move to a larger table independently, front to back, without
// reading a key.
func packSlot(tag, id uint32) uint64 { return uint64(tag)<<32 | uint64(id) }

// claimed is the state number in a slot whose owner has yet to store the key.
const claimed = math.MaxUint32

const (
	// bucketSlots fill one cache line. A table is a whole number of buckets.
	bucketSlots = 8
	shardSlots  = 1 << 16
)

func home(tag uint32, slots int) int { return int(uint64(tag) * uint64(slots) >> 32) }

func bucketOf(tag uint32, slots int) int { return home(tag, slots) &^ (bucketSlots - 1) }

func tagOf(key []uint64) uint32 {
	if len(key) == 1 {
		return tagOfWord(key[0])
	}
	return uint32(xxhash.Sum64(bytesOf(key)) >> 32)
}

const firstMultiplier, secondMultiplier = 0x9E3779B1, 0x85EBCA77

// tagOfWord gives no two words below 2^32 the same tag: their top half adds
// nothing, and each further step can be undone.
func tagOfWord(word uint64) uint32 {
	h := uint32(word) ^ uint32(word>>32*0xC2B2AE3D27D4EB4F>>32)
	h *= firstMultiplier
	return (h ^ h>>15) * secondMultiplier
}

// growIndex makes the table hold n states, and returns how many it can hold.
// It doubles at a load of 5/8. When memory is short it grows by less, and at
// last accepts a load of 7/8.
func (g *Graph) growIndex(n int64, poll func() error) (fits int64, err error) {
	size := int64(len(g.slots.Data))
	if n <= size*5/8 {
		return size * 5 / 8, nil
	}
	free := (g.budget.limit - g.budget.Used()) / 8
	want := min(max(2*size, 2*n, 64), math.MaxUint32)
	if want > free/2 {
		if n <= size*7/8 {
			return size * 7 / 8, nil
		}
		// The other arrays need several times what the table does for each further state.
		want = min(want, max(size+free/4, n*5/4+8), math.MaxUint32)
	}
	want &^= bucketSlots - 1
	g.tables++
	var larger Array[uint64]
	if size > 0 && want <= free && larger.Resize(g.budget, int(want)) == nil {
		if err := g.rehash(larger.Data, poll); err != nil {
			larger.Free()
			return 0, err
		}
		g.slots.Free()
		g.slots = larger
		return max(n, want*5/8), nil
	}
	// There is no room for two tables at once, or no table.
	if err := g.slots.Resize(g.budget, int(want)); err != nil {
		return 0, err
	}
	clear(g.slots.Data[:size])
	if err := g.rebuild(poll); err != nil {
		g.DropIndex()
		return 0, err
	}
	return max(n, want*5/8), nil
}

func (g *Graph) rehash(larger []uint64, poll func() error) error {
	old := g.slots.Data
	return parallel.For(g.workers, len(old), shardSlots, func(_, from, to int) error {
		for _, slot := range old[from:to] {
			if slot != 0 {
				place(larger, slot)
			}
		}
		return pollAfter(to, len(old), poll)
	})
}

func (g *Graph) rebuild(poll func() error) error {
	slots, states := g.slots.Data, g.Len()-int(Sinks)
	return parallel.For(g.workers, states, shardSlots, func(_, from, to int) error {
		var tags [64]uint32
		for first := uint32(from) + Sinks; first < uint32(to)+Sinks; first += uint32(len(tags)) {
			batch := tags[:min(len(tags), to+int(Sinks)-int(first))]
			for i := range batch {
				batch[i] = tagOf(g.Key(first + uint32(i)))
			}
			prefetchScaled(slots, uint64(len(slots)), batch)
			for i, tag := range batch {
				place(slots, packSlot(tag, first+uint32(i)))
			}
		}
		return pollAfter(to, states, poll)
	})
}

// pollAfter polls unless the rest of the work takes only a moment.
func pollAfter(done, all int, poll func() error) error {
	if poll == nil || all-done < 32*shardSlots {
		return nil
	}
	return poll()
}

// place puts a slot whose state is not in the table yet.
func place(slots []uint64, slot uint64) {
	at := bucketOf(uint32(slot>>32), len(slots))
	for atomic.LoadUint64(&slots[at]) != 0 || !atomic.CompareAndSwapUint64(&slots[at], 0, slot) {
		at++
		if at == len(slots) {
			at = 0
		}
	}
}
