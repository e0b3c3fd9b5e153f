package meanfield

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// An end says what follows the last tick: the tick loop, or err.
type end struct {
	last, loop int64
	err        error
	// box holds the fractions of all ticks that those from loop to last stand
	// for. It is nil if the loop is only assumed.
	box [][]number.Ball
	// In the loop, fractions up to faded count as 0. That leaves out steps with a chance of leak in all.
	faded, leak float64
}

// merges reports whether a tick stands for later ones too.
func (e *end) merges(tick int64) bool { return e != nil && e.err == nil && tick >= e.loop }

// fold returns the tick that stands for one after the last.
func (e *end) fold(tick int64) int64 { return e.loop + (tick-e.loop)%(e.last+1-e.loop) }

// A watcher sees each tick once, in order, and finds the ends of a trajectory.
//
// Fractions that repeat in floating point only suggest a period. A fixed point
// is noticed at once; a longer cycle by comparing with the last tick that was a
// power of two (Brent, 1980). While they go on repeating, the watcher tries now
// and then to prove a box. If that keeps failing, it also offers an assumed end.
type watcher struct {
	kernel *kernel.Kernel
	// Each end is stored before any page that holds its ticks.
	proved, assumed atomic.Pointer[end]

	previous, anchor []float64
	anchorTick       int64
	// period is 0 unless the fractions have repeated ever since the tick since.
	period, since int64
	nextProof     int64
}

func (w *watcher) see(c *cursor) {
	switch {
	case c.tick == 0:
		w.previous = centres(nil, c.fractions)
		w.setAnchor(c)
	case w.period == 0:
		w.lookForPeriod(c)
	case c.tick-w.anchorTick == w.period && !repeats(w.anchor, c, 0x1p-48):
		w.period, w.previous = 0, centres(w.previous, c.fractions)
		w.setAnchor(c)
	case c.tick-w.anchorTick == w.period:
		w.setAnchor(c)
		w.settle(c)
	}
}

func (w *watcher) lookForPeriod(c *cursor) {
	const rounding = 0x1p-52
	if repeats(w.previous, c, rounding) {
		w.period = 1
	} else if repeats(w.anchor, c, rounding) {
		w.period = c.tick - w.anchorTick
	}
	w.previous = centres(w.previous, c.fractions)
	if w.period != 0 || c.tick&(c.tick-1) == 0 {
		w.setAnchor(c)
	}
	if w.period != 0 {
		w.since = c.tick
		w.settle(c)
	}
}

func (w *watcher) setAnchor(c *cursor) {
	w.anchor, w.anchorTick = centres(w.anchor, c.fractions), c.tick
}

// settle tries to end the trajectory with a loop that begins at c.
func (w *watcher) settle(c *cursor) {
	// By then a convergence that floats could no longer see has reached the last digit of a ball.
	overdue := c.tick >= 3*w.since+64 && w.assumed.Load() == nil
	if !c.lost && (c.tick >= w.nextProof || overdue) {
		w.nextProof = c.tick + c.tick/8 + 1
		if e := w.prove(c); e != nil {
			w.proved.Store(e)
			return
		}
	}
	if overdue {
		w.assumed.Store(&end{loop: c.tick, last: c.tick + w.period - 1, faded: fadedAt(c.tick)})
	}
}

func (w *watcher) prove(c *cursor) *end {
	// Equal fractions that swap places hide their true period.
	for period := w.period; period <= 4*w.period; period += w.period {
		for _, size := range slices.Compact([]float64{faded, fadedAt(c.tick)}) {
			if e := prove(w.kernel, c, period, size); e != nil {
				return e
			}
		}
	}
	return nil
}

func centres(room []float64, m []number.Ball) []float64 {
	room = room[:0]
	for _, fraction := range m {
		room = append(room, fraction.Hi)
	}
	return room
}

// repeats reports whether each fraction is as it was, or is fading away.
func repeats(old []float64, c *cursor, tolerance float64) bool {
	small := fadedAt(c.tick)
	return slices.EqualFunc(old, c.fractions, func(was float64, is number.Ball) bool {
		return math.Abs(is.Hi-was) <= tolerance*was || 0 < is.Hi && is.Hi <= was && was <= small
	})
}
