package eval

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
)

// leastGrace is how long solving may go on after exploration was stopped.
const leastGrace = 400 * time.Millisecond

// A Status says whether a call has finished, or which limit stopped it.
type Status string

// The statuses, with the values of package engine's.
const (
	Done        Status = "done"
	OutOfMemory Status = "memory"
	TimedOut    Status = "timeout"
	Interrupted Status = "interrupted"
	Imprecise   Status = "imprecise"
)

// A Watch ends a run at its time limit or with its context, and keeps the bounds
// so far for whoever looks on. Its timers run on other goroutines.
type Watch struct {
	run     *run.Run
	started time.Time
	unhook  func() bool

	mutex     sync.Mutex
	stopped   Status
	bounds    interval.Interval
	hasBounds bool
	timers    []*time.Timer
	ended     bool
}

// StartWatch begins to watch r. A timeout of 0 is none. The caller must call End.
func StartWatch(ctx context.Context, r *run.Run, timeout time.Duration) *Watch {
	w := &Watch{run: r, started: time.Now()}
	cancelled := func() {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			w.Stop(TimedOut, leastGrace)
		} else {
			w.Stop(Interrupted, leastGrace)
		}
	}
	if ctx.Err() != nil {
		cancelled()
	}
	w.unhook = context.AfterFunc(ctx, cancelled)
	if timeout > 0 {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		w.timers = append(w.timers, time.AfterFunc(timeout, func() { w.Stop(TimedOut, max(leastGrace, timeout/20)) }))
	}
	return w
}

// Every calls look with the bounds so far after each period, until End.
func (w *Watch) Every(period time.Duration, look func(bounds interval.Interval, hasBounds bool)) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var ticker *time.Timer
	ticker = time.AfterFunc(period, func() {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		if !w.ended {
			look(w.bounds, w.hasBounds)
			ticker.Reset(period)
		}
	})
	w.timers = append(w.timers, ticker)
}

// End stops the timers.
func (w *Watch) End() {
	w.unhook()
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.ended = true
	for _, timer := range w.timers {
		timer.Stop()
	}
}

// Stop ends exploration now, and solving after grace.
func (w *Watch) Stop(why Status, grace time.Duration) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.ended {
		return
	}
	if w.stopped == "" {
		w.stopped = why
	}
	w.run.Stop.Store(true)
	w.timers = append(w.timers, time.AfterFunc(grace, func() { w.run.Expired.Store(true) }))
}

// Elapsed is the time since the start.
func (w *Watch) Elapsed() time.Duration { return time.Since(w.started) }

// Status names the limit that was hit, or is Done.
func (w *Watch) Status() Status {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	switch {
	case w.stopped != "":
		return w.stopped
	case w.run.ShortOfMemory:
		return OutOfMemory
	}
	return Done
}

// report narrows the bounds so far.
func (w *Watch) report(v interval.Interval) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.hasBounds {
		v = interval.Meet(w.bounds, v)
	}
	w.bounds, w.hasBounds = v, true
}
