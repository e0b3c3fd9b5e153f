// Package run holds what all phases of one check share: its resources, its
// limits, and its figures.
package run

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// ErrAllowance reports that an operator has had its share of states for this round.
var ErrAllowance = errors.New("allowance used up")

// A Run is one check. Only its atomic fields and Meter are for other goroutines.
type Run struct {
	Budget  *store.Budget
	Workers int

	// Stop ends exploration. Solving goes on, to make use of what has been
	// explored, until Expired is set too.
	Stop, Expired atomic.Bool
	// Allowance is the most states that one operator may explore in this round.
	Allowance int
	// ShortOfMemory and Throttled record that the budget or the allowance cut something short.
	ShortOfMemory, Throttled bool

	// Rounding estimates the relative error that floating point has added.
	Rounding float64
	// Generated counts the states whose successors were computed.
	Generated int64

	Meter
}

// NoteLimit records err if it is a limit, which leaves sound bounds, and returns
// it if it is a real error.
func (r *Run) NoteLimit(err error) error {
	switch {
	case err == nil, errors.Is(err, frontier.ErrStopped):
	case errors.Is(err, store.ErrMemory):
		r.ShortOfMemory = true
	case errors.Is(err, ErrAllowance):
		r.Throttled = true
	default:
		return err
	}
	return nil
}

// Poll returns frontier.ErrStopped once the time for solving is over.
func (r *Run) Poll() error {
	if r.Expired.Load() {
		return frontier.ErrStopped
	}
	return nil
}

// Compounds notes that a value was computed over n states or steps. Their
// rounding errors add up like a random walk.
func (r *Run) Compounds(n int) {
	r.Rounding = max(r.Rounding, 0x1p-52*(16+8*math.Sqrt(float64(n))))
}
