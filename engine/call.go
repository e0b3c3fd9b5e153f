package engine

import (
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	progressInterval = 200 * time.Millisecond
	// leastGrace is how long solving may go on after exploration was stopped.
	leastGrace = 400 * time.Millisecond
)

// A call is the state of one call of a Checker's method.
type call struct {
	run.Run
	started time.Time

	initial    store.Array[uint64]
	allInitial bool

	// epsilon is the precision of operands in this round. The last round has no finer one.
	epsilon   float64
	lastRound bool
	summaries map[summaryKey]summary
	// outermost is the operator that is asked about the initial state alone, and
	// threshold the comparison that is the whole formula, if there are such.
	outermost, threshold *node

	sizes        map[*node]size
	hits, misses int64
	warnings     []string

	// mutex guards what timers share with the caller.
	mutex     sync.Mutex
	stopped   Status
	bounds    interval.Interval
	hasBounds bool
	timers    []*time.Timer
	ended     bool
	unhook    func() bool
}

type size struct{ states, transitions int64 }

// begin starts a call, which the caller must end.
func (c *Checker) begin(ctx context.Context) {
	call := &call{started: time.Now(), epsilon: c.options.Epsilon, sizes: map[*node]size{}, summaries: map[summaryKey]summary{}}
	call.Budget, call.Workers, call.Allowance = c.budget, c.options.Workers, math.MaxInt
	call.Compounds(0)
	call.Enter(run.Evaluate)
	c.call = call
	c.budget.TakePeak()

	grace := max(leastGrace, c.options.Timeout/20)
	cancelled := func() {
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			call.stop(TimedOut, leastGrace)
		} else {
			call.stop(Interrupted, leastGrace)
		}
	}
	if ctx.Err() != nil {
		cancelled()
	}
	call.unhook = context.AfterFunc(ctx, cancelled)
	call.mutex.Lock()
	defer call.mutex.Unlock()
	if c.options.Timeout > 0 {
		call.timers = append(call.timers, time.AfterFunc(c.options.Timeout, func() { call.stop(TimedOut, grace) }))
	}
	if c.options.Progress != nil {
		var ticker *time.Timer
		ticker = time.AfterFunc(progressInterval, func() {
			call.mutex.Lock()
			defer call.mutex.Unlock()
			if !call.ended {
				c.options.Progress(call.progress())
				ticker.Reset(progressInterval)
			}
		})
		call.timers = append(call.timers, ticker)
	}
}

func (c *Checker) end() {
	call := c.call
	call.unhook()
	call.mutex.Lock()
	call.ended = true
	for _, timer := range call.timers {
		timer.Stop()
	}
	call.mutex.Unlock()
	call.initial.Free()
	c.team.Free()
	c.shelf.dropVague()
	if len(call.warnings) > 0 { // so that a later result that rests on the same tie warns again
		c.shelf.drop(func(l *lease) bool { return l.region().Nested() })
	}
	c.call = nil
}

// stop ends exploration now, and solving after grace.
func (c *call) stop(why Status, grace time.Duration) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.ended {
		return
	}
	if c.stopped == "" {
		c.stopped = why
	}
	c.Stop.Store(true)
	c.timers = append(c.timers, time.AfterFunc(grace, func() { c.Expired.Store(true) }))
}

func (c *call) limited() bool { return c.Stop.Load() || c.ShortOfMemory || c.Throttled }

// status names the limit that was hit, or is Done.
func (c *call) status() Status {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	switch {
	case c.stopped != "":
		return c.stopped
	case c.ShortOfMemory:
		return OutOfMemory
	}
	return Done
}

// report narrows the bounds that progress shows.
func (c *call) report(v interval.Interval) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.hasBounds {
		v = interval.Meet(c.bounds, v)
	}
	c.bounds, c.hasBounds = v, true
}

func (c *call) progress() Progress {
	return Progress{
		Phase: c.Phase().String(), States: c.States.Load(), Transitions: c.Transitions.Load(), Memory: c.Budget.Used(),
		Elapsed: time.Since(c.started), Bounds: Bounds{c.bounds.Lo, c.bounds.Hi}, HasBounds: c.hasBounds,
	}
}

// note records the most that an operator has stored.
func (c *call) note(n *node, s size) {
	c.sizes[n] = size{max(c.sizes[n].states, s.states), max(c.sizes[n].transitions, s.transitions)}
}

func (c *call) stats() Stats {
	stats := Stats{
		Generated: c.Generated, PeakMemory: c.Budget.TakePeak(), CacheHits: c.hits, CacheMisses: c.misses,
		Elapsed: time.Since(c.started),
	}
	for _, s := range c.sizes {
		stats.States, stats.Transitions = stats.States+s.states, stats.Transitions+s.transitions
	}
	for phase, elapsed := range c.Times {
		stats.Phases = append(stats.Phases, Phase{phase.String(), elapsed})
	}
	return stats
}

var errNoInitial = errors.New("the model has no initial state")

// loadInitial lists the initial states. They may take a quarter of the memory;
// if there are more, the rest count as unexplored.
func (c *Checker) loadInitial() error {
	call := c.call
	if c.words < 1 {
		return errors.New("the model's states have no words")
	}
	var cut error
	err := c.model.Initial(func(state []uint64) bool {
		switch {
		case len(state) != c.words:
			cut = errors.New("an initial state is not as wide as the model says")
		case len(call.initial.Data) > 0 && int64(len(call.initial.Data)/c.words)*int64(8*c.words+32) > c.budget.Limit()/4:
			cut = store.ErrMemory
		default:
			cut = errors.Join(call.Poll(), call.initial.Append(c.budget, state...))
		}
		return cut == nil
	})
	if call.allInitial = cut == nil; err == nil && call.allInitial && len(call.initial.Data) == 0 {
		return errNoInitial
	}
	if err != nil {
		return err
	}
	return call.NoteLimit(cut)
}
