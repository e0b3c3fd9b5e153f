// Package meanfield is the chain of one agent in an endless population.
//
// The fractions are balls that hold the true ones. The chain is infinite unless
// they provably stay in a small box; later ticks are then merged.
package meanfield

import (
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// limits bound a trajectory's memory and its patience.
type limits struct {
	page        int // fractions in a page
	cache       int // fractions in all cached pages
	checkpoints int // floats in all checkpoints
	seek        int64
}

// maxSeek is the most ticks that are computed to reach a starting tick.
const maxSeek = 20_000_000

var defaultLimits = limits{page: 1 << 8, cache: 1 << 16, checkpoints: 1 << 17, seek: maxSeek}

// A Trajectory holds m(0), m(1), ... for any number of goroutines.
//
// It is computed in pages of consecutive ticks, as they are asked for. A page
// never changes, and readers find it in a direct-mapped cache without a lock.
// Only a trajectory that outgrows the cache computes a tick twice: an evicted
// page is rebuilt from the nearest checkpoint, and the checkpoints are thinned
// whenever they fill their room.
type Trajectory struct {
	kernel *kernel.Kernel
	limits limits
	shift  int // a page holds 1<<shift ticks
	cache  []atomic.Pointer[page]
	ends   watcher

	mu          sync.Mutex
	mover       *mover
	head        *cursor   // at the first tick of the first page that was never computed
	rebuilt     *cursor   // after the last page that was computed again, if any
	checkpoints []*cursor // at the first tick of every stride-th page
	stored      int       // floats in checkpoints
	stride      int64
}

// A page holds the moments of consecutive ticks.
type page struct {
	number  int64
	moments []moment
}

// A moment is what is known of one tick. Its flags are those of a cursor.
type moment struct {
	fractions  []number.Ball
	lost, tied bool
}

// NewTrajectory starts from the given fractions.
func NewTrajectory(k *kernel.Kernel, fractions []number.Ball) *Trajectory {
	return newTrajectory(k, fractions, defaultLimits)
}

// AtRest returns the trajectory of fractions that are known never to change.
func AtRest(k *kernel.Kernel, fractions []number.Ball) *Trajectory {
	t := NewTrajectory(k, fractions)
	t.ends.proved.Store(&end{box: [][]number.Ball{fractions}})
	return t
}

func newTrajectory(k *kernel.Kernel, fractions []number.Ball, l limits) *Trajectory {
	t := &Trajectory{kernel: k, limits: l, mover: newMover(k), head: (&cursor{fractions: fractions}).clone(), stride: 1}
	t.ends.kernel = k
	t.ends.see(t.head)
	size := len(fractions) + 1 // a moment takes about as much as a fraction
	t.shift = floorLog2(l.page / size)
	t.cache = make([]atomic.Pointer[page], 2<<floorLog2(l.cache/2/(size<<t.shift)))
	return t
}

func floorLog2(n int) int { return bits.Len(uint(max(n, 1))) - 1 }

// at returns the moment of a tick that is not past the proved end. Afterwards
// any end at that tick is known.
func (t *Trajectory) at(tick int64) moment {
	number := tick >> t.shift
	p := t.cached(number)
	if p == nil {
		p = t.fetch(number)
	}
	return p.moments[tick-number<<t.shift]
}

// computed returns the first tick whose page was never computed.
func (t *Trajectory) computed() int64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.head.tick
}

func (t *Trajectory) slot(number int64) *atomic.Pointer[page] {
	return &t.cache[number&int64(len(t.cache)-1)]
}

func (t *Trajectory) cached(number int64) *page {
	if p := t.slot(number).Load(); p != nil && p.number == number {
		return p
	}
	return nil
}

// fetch computes a page that was not in the cache.
func (t *Trajectory) fetch(number int64) *page {
	t.mu.Lock()
	defer t.mu.Unlock()
	p := t.cached(number)
	if p != nil {
		return p
	}
	for c := t.nearestStart(number); c.tick>>t.shift <= number; {
		p = t.compute(c)
		t.slot(p.number).Store(p)
	}
	return p
}

// nearestStart returns a cursor at the last page up to number whose first tick is at hand.
func (t *Trajectory) nearestStart(number int64) *cursor {
	first := number << t.shift
	if first >= t.head.tick {
		return t.head
	}
	checkpoint := t.checkpoints[number/t.stride]
	if t.rebuilt == nil || t.rebuilt.tick > first || t.rebuilt.tick < checkpoint.tick {
		t.rebuilt = checkpoint.clone()
	}
	return t.rebuilt
}

// compute returns the page that begins at c, and moves c on to the next.
func (t *Trajectory) compute(c *cursor) *page {
	n, fresh := len(c.fractions), c == t.head
	p := &page{c.tick >> t.shift, make([]moment, 1<<t.shift)}
	room := make([]number.Ball, 0, n<<t.shift)
	if fresh {
		t.checkpoint(p.number)
	}
	for i := range p.moments {
		e := t.ends.proved.Load()
		if e.merges(c.tick) {
			p.moments[i] = moment{fractions: e.box[e.fold(c.tick)-e.loop], tied: c.tied}
		} else {
			room = append(room, c.fractions...)
			p.moments[i] = moment{room[len(room)-n:], c.lost, c.tied}
		}
		if e.merges(c.tick) || e != nil && c.tick >= e.last {
			c.tick++
		} else if err := t.mover.advance(c); err != nil {
			t.ends.proved.Store(&end{last: c.tick, err: err})
			c.tick++
		} else if fresh {
			t.ends.see(c)
		}
	}
	return p
}

// checkpoint offers the head, which begins the page with the given number.
func (t *Trajectory) checkpoint(number int64) {
	if t.stored >= t.limits.checkpoints && len(t.checkpoints) >= 2 && number%t.stride == 0 {
		var kept []*cursor
		t.stored = 0
		for i := 0; i < len(t.checkpoints); i += 2 {
			kept = append(kept, t.checkpoints[i])
			t.stored += t.checkpoints[i].size()
		}
		t.checkpoints, t.stride = kept, 2*t.stride
	}
	if number%t.stride == 0 {
		t.checkpoints = append(t.checkpoints, t.head.clone())
		t.stored += t.head.size()
	}
}
