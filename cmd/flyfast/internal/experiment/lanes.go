package experiment

import (
	"runtime"
	"sync"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// leastLane is the least memory that is worth giving to a batch beside others.
	leastLane = 16 << 20
	// recordBytes is what a result holds while it waits for its turn to be written.
	recordBytes = 1 << 10
	// mostWaiting is how many batches may be ahead of the one that is being written, per lane.
	mostWaiting = 64
)

// batchCount is how many batches have a point of the shard.
func (r *runner) batchCount() int {
	return min(r.Grid.Points/r.batchSize, r.Shard.Count(r.Grid.Points))
}

// laneBytes is what one lane holds on the Go heap, judging by what the first one did.
func (r *runner) laneBytes() int64 {
	waiting := int64(r.batchSize) * int64(len(r.Properties)) * recordBytes
	return 2*r.Budget.Model() + r.Input.Growth() + max(waiting, mostWaiting*recordBytes)
}

// lanes is how many batches run at once.
func (r *runner) lanes(first *batch, workers int) int {
	lanes := min(workers, r.batchCount())
	// States that are listed as they are found cannot wait for their turn.
	if lanes == 1 || len(r.Exports) > 0 || r.Witness || r.listsStates(first) {
		return 1
	}
	return int(min(int64(lanes), r.Budget.Spare(r.Reserved)/(leastLane+r.laneBytes())))
}

// runSideBySide gives each lane the next batch whenever it is free.
func (r *runner) runSideBySide(first *batch, lanes, workers int) {
	runtime.GOMAXPROCS(workers) // lets the lanes' workers add up to more than -j
	memory := r.Budget.Divide(int64(lanes)*r.laneBytes() + r.Reserved)
	queue := newQueue(lanes*max(1, mostWaiting/(r.batchSize*len(r.Properties))), r.Observer.Deliver)
	var (
		machine sync.RWMutex // a lane reads; a batch that runs alone writes
		mu      sync.Mutex
		next    = first
		taken   int
		group   sync.WaitGroup
	)
	take := func() (b *batch, turn int) {
		mu.Lock()
		defer mu.Unlock()
		b, turn = next, taken
		if b != nil {
			next, taken = r.batchFrom(b.end), taken+1
		}
		return b, turn
	}
	for range lanes {
		group.Go(func() {
			for b, turn := take(); b != nil; b, turn = take() {
				queue.wait(turn)
				deliver := func(o Outcome) { queue.put(turn, o) }
				part := share{workers / lanes, memory / int64(lanes), r.Budget.Formulas(lanes), true}
				if turn >= r.batchCount()-lanes {
					part.workers = workers // to take over the cores of the lanes that end before it
				}
				machine.RLock()
				if b != first && r.ctx.Err() == nil {
					r.compileBatch(b)
				}
				cut := r.runBatch(b, task{b.first, 0}, part, deliver)
				machine.RUnlock()
				if cut != nil {
					machine.Lock()
					r.runAgain(b, *cut, share{workers, memory, r.Budget.Formulas(1), false}, deliver)
					machine.Unlock()
				}
				queue.done(turn)
				if r.ctx.Err() != nil {
					return
				}
			}
		})
	}
	group.Wait()
}

// listsStates reports whether a property has a print filter.
func (r *runner) listsStates(b *batch) bool {
	if b.err != nil {
		return true // it cannot be ruled out
	}
	seen := map[pctl.Formula]bool{}
	for _, p := range r.Properties {
		if _, formula, err := b.instance.Question(r.ctx, p, load.Point{Literals: r.Point(b.first).Literals}); err == nil && prints(formula, seen) {
			return true
		}
	}
	return false
}
