// Package run holds what all phases of one check share: its resources, its
// limits, and its figures.
package run

import (
	"errors"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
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
	// FixedAllowance says that no later round gets more, so that it is a limit like the memory.
	FixedAllowance bool
	// ShortOfMemory and Throttled record that the budget or the allowance cut something short.
	ShortOfMemory, Throttled bool

	// Rounding is the margin for ties: a relative width that rounding alone can give
	// to bounds. No bound rests on it. Solvers raise it with NoteRounding.
	Rounding float64
	// Obstacle, if a solver has set it, says why bounds could not meet though no
	// limit was hit. It becomes the reason of an imprecise result.
	Obstacle string
	// Handover, if set, wants the mass that a limit leaves undecided. The formula is
	// then one operator over the model's own states; whoever puts a solver to
	// other states, such as those of a reduced model, must set it to nil.
	Handover func(*Remainder)
	// Reduce allows the methods that change which states exist, and Reductions lists those that applied.
	Reduce     bool
	Reductions []Reduction
	// Fields, if set, lists the model's bounded variables, for package forget. They
	// keep their places in the states of a reduced model or a product.
	Fields func() []lang.Field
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

// PollAt is Poll for the i-th turn of a tight loop. It looks only now and then.
func (r *Run) PollAt(i int) error {
	if i%1024 != 0 {
		return nil
	}
	return r.Poll()
}

// NoteRounding records that bounds have been widened by a drift. No solver then
// tries to get closer to a threshold than that lets it.
func (r *Run) NoteRounding(d interval.Drift) {
	r.Rounding = max(r.Rounding, min(4*d.Relative(), widestTie))
}

// widestTie is the greatest margin. Wider bounds are never called a tie while
// anything could still narrow them.
const widestTie = 1e-7
