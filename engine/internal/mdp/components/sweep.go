package components

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
)

const (
	// A sweep has stalled if it narrows the bounds by less than this share. The second
	// figure holds where there is no memory for anything better.
	stalled    = 1.0 / 64
	lastResort = 1.0 / 4096
)

// Sweeps reports whether Solve sweeps first, unless it is asked for picks. Sweeps read the
// rows in order and copy none, so they suit rows on a disk; but they need a finite range.
func (s *System) Sweeps() bool {
	rows := s.Region.Rows()
	return rows.OnDisk() && s.Logic == solve.Weighted && s.Closed == solve.Constant && s.Open == interval.Unit
}

// sweep is interval iteration over the whole region, last state first. It reports
// whether every state's relative width is within tolerance; otherwise it ends when
// a sweep has gained less than the share leastGain.
func (s *System) sweep(backup *bellman.Backup, tolerance, leastGain float64) (narrow bool, err error) {
	r, values := s.Region, backup.Values
	defer r.Run.Enter(r.Run.Enter(run.Sweep))
	for {
		var before, after float64
		for i, id := range slices.Backward(r.Order.Data) {
			if err := r.Run.PollAt(i); err != nil {
				return false, err
			}
			if old := values[id]; old.Hi-old.Lo > tolerance*old.Lo/16 {
				v := interval.Meet(old, backup.Best(id))
				values[id] = v
				if v.Hi-v.Lo > tolerance*v.Lo {
					before, after = before+old.Hi-old.Lo, after+v.Hi-v.Lo
				}
			}
		}
		if after >= before*(1-leastGain) {
			return after == 0, nil
		}
	}
}
