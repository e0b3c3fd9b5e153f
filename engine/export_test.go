package engine

import (
	"time"

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
)

// Held is the bytes that are charged to the checker's budget.
func (c *Checker) Held() int64 { return c.pool.Budget.Used() }

// Running lets a test end a call at an exact moment. A context cannot: it acts
// from another goroutine, and leaves solving a grace period.
type Running struct{ call *call }

// Running returns the current call. It is for the model's Initial method to ask.
func (c *Checker) Running() Running { return Running{c.running} }

// Phase names what the call is doing.
func (r Running) Phase() string { return r.call.Phase().String() }

// Stop ends exploration.
func (r Running) Stop() { r.call.watch.Stop(eval.Interrupted, 400*time.Millisecond) }

// Expire ends exploration and solving.
func (r Running) Expire() {
	r.Stop()
	r.call.Expired.Store(true)
}
