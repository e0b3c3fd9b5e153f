// Package budget divides -mem, the cap on the resident memory of the whole
// process, between the Go heap and the checkers, whose arrays lie outside it.
package budget

import (
	"runtime/debug"
	"strconv"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/internal/heaplimit"
	"github.com/flyfast-mc/flyfast/internal/rlimit"
)

// Least is the smallest cap that can be kept.
const Least = 32 << 20

const (
	// codePages is kept free for the parts of the program that have not run yet.
	codePages = 2 << 20
	// leastHeadroom is what the Go heap and stacks may always grow by.
	leastHeadroom = 4 << 20
	// leastShare is what a checker gets even if the model leaves nothing.
	leastShare = 1 << 20
	// smallLoad is what a model may allocate without being worth a measurement.
	smallLoad = 1 << 20
	// roomy is a cap whose headroom covers a guess at a small model's heap. The
	// runtime's own figures cost a hundred page faults, which a short run feels.
	roomy = 1 << 30
)

// A Budget is the cap, and what is known to be taken of it.
type Budget struct {
	Total int64
	// ulimit is the limit of the process that has lowered Total, if one has.
	ulimit *rlimit.Limit

	limit   int64 // of the Go runtime
	start   int64 // resident before anything was loaded
	held    int64 // resident on top of that, at the last measurement
	heap    int64 // what the Go runtime counted then
	model   int64 // the most that the model itself can take of it
	current bool  // whether the measurement holds for any small model
}

// New starts to keep a cap of total bytes, or the default if that is 0. Until
// the first Divide, all of it is for the Go heap.
func New(total int64) *Budget {
	b := &Budget{Total: total, start: resident()}
	if total == 0 {
		b.Total = max(engine.DefaultMemory(), Least)
	}
	// The default has allowed for the limit too, and the room only shrinks.
	limit, limited := rlimit.Tightest()
	if most := max(limit.Share(), Least); limited && b.Total >= most {
		b.Total, b.ulimit = most, &limit
	}
	b.Reclaim()
	return b
}

// Setting is what the user must raise to get more memory.
func (b *Budget) Setting() string {
	if b.ulimit != nil {
		return b.ulimit.Command
	}
	return "-mem"
}

// String gives the setting with its value, as in "-mem 8G".
func (b *Budget) String() string {
	if b.ulimit != nil {
		return b.Setting() + " " + strconv.FormatInt(b.ulimit.Bytes>>10, 10)
	}
	return "-mem " + report.Size(b.Total)
}

func (b *Budget) free() int64 { return b.Total - b.start - codePages }

// Reclaim gives the checkers' part back to the Go heap, once they are closed.
func (b *Budget) Reclaim() { b.setLimit(b.free()) }

// setLimit stops the world, which a millisecond run feels, so only for a change.
func (b *Budget) setLimit(limit int64) {
	if limit != b.limit {
		b.limit = limit
		heaplimit.Set(limit)
	}
}

// Loading is the most that the input may hold. The rest lets the collector keep
// up, and leaves the checker room.
func (b *Budget) Loading() int64 { return max(b.free()*4/5, leastShare) }

// Load calls load, which replaces the model, and finds out what is then held.
// It collects garbage only where that matters: a sweep may load a million models.
func (b *Budget) Load(load func()) {
	b.Reclaim()
	var before uint64 // the first model counts with its source
	if b.model > 0 {
		before = memStats().TotalAlloc
	}
	load()
	if b.model == 0 && b.Total >= roomy {
		if held := max(resident()-b.start, 0); held < 2*smallLoad {
			b.held, b.heap, b.model, b.current = held, held+leastHeadroom, max(held, smallLoad), true
			return
		}
	}
	stats := memStats()
	allocated := int64(stats.TotalAlloc - before)
	small := allocated < smallLoad
	if small && b.current {
		return
	}
	if b.held = resident() - b.start; b.held > max(b.Total/32, leastHeadroom) {
		debug.FreeOSMemory()
		b.held, stats = resident()-b.start, memStats()
	}
	b.held, b.heap, b.current = max(b.held, 0), runtimeHolds(stats), small
	b.model = max(min(allocated, b.held), smallLoad)
}

// Model is what to allow for another model like the one that was loaded.
func (b *Budget) Model() int64 { return b.model }

// Spare is what is left for checkers if the Go heap is to grow by so much.
func (b *Budget) Spare(growth int64) int64 { return b.free() - b.held - growth - b.headroom(growth) }

// headroom is for garbage, of which a larger heap needs more, and for the part
// of a checker that does lie on the heap: its cache.
func (b *Budget) headroom(growth int64) int64 {
	return leastHeadroom + (b.held+growth)/8 + min(b.Total/32, 64<<20) + b.Total/256
}

// Formulas is what the compiled formulas of one of so many checkers may take.
func (b *Budget) Formulas(checkers int) int64 { return b.headroom(0) / 4 / int64(checkers) }

// Divide keeps the Go heap to what it holds and that growth, and returns what
// this leaves for the checkers.
func (b *Budget) Divide(growth int64) int64 {
	// Beside a model that fills the cap, more frequent collections are the lesser evil.
	share := max(b.Spare(growth), (b.free()-b.held-growth)/2, leastShare)
	b.setLimit(b.heap + b.free() - b.held - share)
	return share
}
