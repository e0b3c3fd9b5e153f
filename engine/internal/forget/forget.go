// Package forget answers a question about a start distribution when the states
// that it needs do not fit in memory together.
//
// It is the sweep-line method of Christensen, Kristensen and Mailund (2001), with
// probability mass on the line. An [Order] ranks the states, and a layer is those
// of one rank. The mass of the lowest layer moves on until it has left it, and a
// state without mass needs no record. Under a step bound a layer is a step.
//
// Moving mass is sound in any order, since the value is always what has been
// settled plus the worth of the mass that waits. The order only makes it end.
package forget

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// leastSpare is the mass below which a sweep drops nothing.
const leastSpare = 1e-280

// A Sweeper answers questions about one operator.
type Sweeper struct {
	Problem
	Run   *run.Run
	Order *Order
	// Team generates rows, into graphs that NewGraph makes.
	Team     *frontier.Team
	NewGraph func() *store.Graph

	// Held is the most states that have had records at once.
	Held int64
}

// Ask narrows best, an enclosure of the weighted sum of the values of states.
// Limits are noted in the run; they leave wider bounds and are no error.
//
// A sweep may drop as much mass as the precision can spare. That depends on the
// value, so a sweep that finds it smaller than was thought is repeated.
func (s *Sweeper) Ask(states []uint64, weights []float64, precision *interval.Precision, best interval.Interval) (interval.Interval, error) {
	defer s.Run.Enter(s.Run.Enter(run.Step))
	spare := s.spare(precision, best)
	for {
		w := newSweep(s, precision, best, spare)
		cut := w.run(states, weights)
		err := s.Run.NoteLimit(cut)
		best = w.tell()
		if err == nil && cut != nil && !precision.Met(best) {
			w.handOver()
		}
		dropped := w.account.dropped.Width()
		w.free()
		if cut != nil || precision.Met(best) || s.Run.ShortOfMemory {
			return best, err
		}
		if spare == 0 || dropped <= best.Width()/8 {
			if rounding := best.Width() / best.Least(); rounding < 1 {
				s.Run.NoteRounding(interval.Drift(rounding / 2))
			}
			return best, nil
		}
		if best.Least() == 0 { // nothing shows how small the value is
			spare *= min(spare, 1e-4)
		}
		spare = min(spare/16, s.spare(precision, best))
		if spare < leastSpare {
			spare = 0
		}
	}
}

// spare is the mass that may be dropped if the value is as best suggests.
func (s *Sweeper) spare(precision *interval.Precision, best interval.Interval) float64 {
	width := s.open(0).Width()
	if s.qualitative() || width == 0 || math.IsInf(width, 0) {
		return 0
	}
	aim := precision.Aim(best)
	if precision.Decides {
		aim = min(aim, precision.Epsilon*best.Most())
	}
	return min(aim/width, 1e-3) / 4
}
