package store

import (
	"math"
	"runtime"
	"slices"
	"sync/atomic"
)

// BatchSize is the most states that a Writer interns at once: enough to overlap
// cache misses, and few enough that the slots are still cached when they are used.
const BatchSize = 512

// A Writer adds states and rows to a Graph, for one worker.
type Writer struct {
	// Poller, if not nil, is asked now and then while the graph's table is moved or
	// rebuilt. Its error ends that, and becomes the error of the write. It is no
	// func, because a Writer must stay comparable.
	Poller interface{ Poll() error }

	g         *Graph
	alone     bool
	announced int
	tags      [BatchSize]uint32
	// places is where each probe of the last Find ended, in the table of that number.
	places  [BatchSize]uint32
	table   int
	absent  [BatchSize]uint16
	newTags [BatchSize]uint32
	claims  [BatchSize]claim
}

type claim struct {
	slot  uint32
	state uint16
}

// Open starts a spell of writing to g. If alone, no other Writer will be open
// on g meanwhile, which saves atomic operations. Other writers cannot grow the
// graph until Close, so spells should be short.
func (w *Writer) Open(g *Graph, alone bool) error {
	w.g, w.alone, w.announced = g, alone, 0
	if !alone {
		g.gate.RLock()
	}
	if g.room > 0 {
		return nil
	}
	err := w.exclusively(func() error { return g.makeRoom(g.promised.Load(), w.poll) })
	if err != nil {
		w.Close()
	}
	return err
}

func (w *Writer) poll() error {
	if w.Poller == nil {
		return nil
	}
	return w.Poller.Poll()
}

// Close ends the spell.
func (w *Writer) Close() {
	if !w.alone {
		w.g.gate.RUnlock()
	}
}

// exclusively runs change while no other writer looks at the graph's arrays.
func (w *Writer) exclusively(change func() error) error {
	if w.alone {
		return change()
	}
	gate := &w.g.gate
	gate.RUnlock()
	defer gate.RLock()
	gate.Lock()
	defer gate.Unlock()
	return change()
}

// Announce names the next states that Find will be asked for, and starts to
// load their slots. Whatever the caller does meanwhile hides the cache misses.
func (w *Writer) Announce(keys []uint64) {
	tags := w.tags[w.announced:]
	if words := w.g.words; words == 1 {
		tags = tags[:min(len(tags), len(keys))]
		for i := range tags {
			tags[i] = tagOfWord(keys[i])
		}
	} else {
		tags = tags[:min(len(tags), len(keys)/words)]
		for i := range tags {
			tags[i] = tagOf(keys[i*words:][:words])
		}
	}
	w.announced += len(tags)
	prefetchScaled(w.g.slots.Data, uint64(len(w.g.slots.Data)), tags)
}

// Retract forgets what has been announced.
func (w *Writer) Retract() { w.announced = 0 }

// Find sets ids[i] to the number of the i-th state in keys, and returns the
// positions of those that it did not find. There are at most BatchSize states.
func (w *Writer) Find(keys []uint64, ids []uint32) (absent []uint16) {
	g := w.g
	if w.announced < len(ids) {
		w.Announce(keys[w.announced*g.words : len(ids)*g.words])
	}
	isLong := func(word uint64) bool { return word > math.MaxUint32 }
	if !g.longKeys.Load() && (g.words > 1 || slices.ContainsFunc(keys[:len(ids)], isLong)) {
		g.longKeys.Store(true)
	}
	w.announced, w.table = 0, g.tables
	scan(g.slots.Data, w.tags[:len(ids)], ids, w.places[:len(ids)])
	if g.longKeys.Load() {
		w.compareKeys(keys, ids)
	}
	count := 0
	for i, id := range ids {
		w.absent[count] = uint16(i)
		if id == 0 {
			count++
		}
	}
	return w.absent[:count]
}

// compareKeys corrects the ids that a tag alone has suggested. It is a pass of
// its own, so that the cache misses of the keys overlap too.
func (w *Writer) compareKeys(keys []uint64, ids []uint32) {
	words, stored := w.g.words, w.g.keys.Data
	prefetchScaled(stored, uint64(words)<<32, ids)
	for i, id := range ids {
		var differ uint64
		if words == 1 {
			differ = stored[id] ^ keys[i]
		} else {
			for j, word := range keys[i*words:][:words] {
				differ |= stored[int(id)*words+j] ^ word
			}
		}
		// One test, since whether a state is absent is hard to predict.
		if min(differ, uint64(id)) != 0 {
			ids[i] = w.findAfterCollision(i, keys[i*words:][:words])
		}
	}
}

func (w *Writer) findAfterCollision(i int, key []uint64) uint32 {
	_, slot := w.g.probe(int(w.places[i]), w.tags[i], key)
	if uint32(slot) == claimed {
		return 0
	}
	return uint32(slot)
}

// probe returns the first slot, from start on, that is free, holds key, or may be about to.
func (g *Graph) probe(start int, tag uint32, key []uint64) (at int, slot uint64) {
	slots := g.slots.Data
	for at = start; ; at++ {
		if at == len(slots) {
			at = 0
		}
		slot = atomic.LoadUint64(&slots[at])
		if slot == 0 || uint32(slot>>32) == tag && (uint32(slot) == claimed || slices.Equal(g.Key(uint32(slot)), key)) {
			return at, slot
		}
	}
}

// Insert interns the states at the given positions of the last Find, and sets
// their ids. It overwrites which.
func (w *Writer) Insert(keys []uint64, ids []uint32, which []uint16) error {
	if len(which) == 0 {
		return nil
	}
	g, wanted := w.g, int64(len(which))
	if need := g.promised.Add(wanted); need > g.room {
		if err := w.exclusively(func() error { return g.makeRoom(need, w.poll) }); err != nil {
			g.promised.Add(-wanted)
			return err
		}
	}
	if w.table != g.tables {
		for _, i := range which {
			w.places[i] = uint32(bucketOf(w.tags[i], len(g.slots.Data)))
		}
	}
	added := 0
	if w.alone {
		added = w.insertAlone(keys, ids, which)
	} else {
		for len(which) > 0 {
			var n int
			n, which = w.insertShared(keys, ids, which)
			added += n
			if n == 0 && len(which) > 0 {
				runtime.Gosched()
			}
		}
	}
	g.promised.Add(int64(added) - wanted)
	return nil
}

func (w *Writer) insertAlone(keys []uint64, ids []uint32, which []uint16) (added int) {
	g, first := w.g, uint32(w.g.Len())
	for _, i := range which {
		key := keys[int(i)*g.words:][:g.words]
		at, slot := g.probe(int(w.places[i]), w.tags[i], key)
		if slot == 0 {
			slot = packSlot(w.tags[i], first+uint32(added))
			g.slots.Data[at] = slot
			g.setKey(uint32(slot), key)
			added++
		}
		ids[i] = uint32(slot)
	}
	g.states.Add(int64(added))
	return added
}

// insertShared claims slots first and numbers their states together, so that
// workers meet at the counter once per batch and the numbers have no gaps.
// A state that may be in a claimed slot is returned, to be tried again.
func (w *Writer) insertShared(keys []uint64, ids []uint32, which []uint16) (added int, again []uint16) {
	g, slots, claims := w.g, w.g.slots.Data, w.claims[:0]
	for n, i := range which {
		w.newTags[n] = w.tags[i]
	}
	prefetchSlotsToWrite(slots, w.newTags[:len(which)])
	again = which[:0]
	for _, i := range which {
		at, slot := g.probe(int(w.places[i]), w.tags[i], keys[int(i)*g.words:][:g.words])
		switch {
		case slot == 0 && atomic.CompareAndSwapUint64(&slots[at], 0, packSlot(w.tags[i], claimed)):
			claims = append(claims, claim{uint32(at), i})
		case slot == 0 || uint32(slot) == claimed:
			again = append(again, i)
		default:
			ids[i] = uint32(slot)
		}
	}
	if len(claims) == 0 {
		return 0, again
	}
	first := uint32(g.states.Add(int64(len(claims)))) - uint32(len(claims))
	for n, c := range claims {
		ids[c.state] = first + uint32(n)
		g.setKey(first+uint32(n), keys[int(c.state)*g.words:][:g.words])
	}
	for n, c := range claims {
		atomic.StoreUint64(&slots[c.slot], packSlot(w.tags[c.state], first+uint32(n)))
	}
	return len(claims), again
}

func (g *Graph) setKey(id uint32, key []uint64) {
	if len(key) == 1 {
		g.keys.Data[id] = key[0]
		return
	}
	copy(g.Key(id), key)
}
