package solve

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// sweep is interval iteration (Haddad and Monmege, 2014) over the whole region:
// the lower bounds rise and the upper ones fall, and both hold after every step.
// It gives up, unsettled, when the rate promises no answer within patience sweeps.
func (s *System) sweep(q *Question, rough bool, patience int) (settled bool, err error) {
	r := s.Region
	defer r.Run.Enter(r.Run.Enter(run.Sweep))
	rows := r.Rows()
	sweeper := newSweeper(r.Run, r.Order.Data, r.Wide, r.Fanout())
	defer sweeper.buffer.Free()
	outward := store.Sweep{Absorbed: s.Never, Outward: weightsError(&rows)}
	compute := func(ids []uint32, out []interval.Interval) {
		store.Means(&rows, outward, s.values.Data, ids, out)
	}
	before := s.judge(q)
	for sweeps := 1; !before.met; sweeps++ {
		if err := sweeper.sweep(s.values.Data, compute); err != nil {
			return false, err
		}
		now := s.judge(q)
		if now.met {
			break
		}
		rate := now.gap / before.gap
		if rough && sweeps > 1 && rate > 1-1/float64(patience*4) {
			break
		}
		needed := math.Log(now.shortfall) / -math.Log(rate)
		// The first sweeps may be slower than later ones, but not by much.
		allowed := float64(patience-sweeps) * max(1, float64(max(patience, 64))/float64(4*sweeps*sweeps))
		if sweeps >= patience || !rough && sweeps > patience/256 && !(rate < 1 && needed <= allowed) {
			return false, nil
		}
		before = now
	}
	return true, nil
}
