// Package components encloses the optimal value of every state of a region, for
// an operator without a step bound. It goes by strongly connected components,
// successors first, so an acyclic part takes one pass.
package components

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A System holds bounds for the states of a region. They enclose the true
// values, so they stay valid while the region grows.
type System struct {
	bellman.Problem
	Region *region.Region

	values   store.Array[interval.Interval]
	picks    store.Array[bellman.Picks]
	earnings bellman.Earnings
	// solved is how much of the region's Order the last pass has covered, and
	// closed how much of it leads to no open state and is solved to tolerance.
	solved, closed int
	tolerance      float64
}

// Free returns the memory of the system and its region.
func (s *System) Free() {
	s.Forget()
	s.Region.Free()
}

// Forget returns the memory of the values.
func (s *System) Forget() {
	s.values.Free()
	s.picks.Free()
	s.earnings.Free()
	s.solved, s.closed = 0, 0
}

// Explored returns the region.
func (s *System) Explored() *region.Region { return s.Region }

// Value returns the bounds for a state.
func (s *System) Value(id uint32) interval.Interval {
	if mark := s.Region.Marks.Data[id]; mark != region.Inner || int(id) >= len(s.values.Data) {
		return s.Given(mark, s.Open)
	}
	return s.values.Data[id]
}

// Picks returns the best choices of a state, if the last Solve has found them.
func (s *System) Picks(id uint32) (picks bellman.Picks, ok bool) {
	if int(id) >= len(s.picks.Data) || s.picks.Data[id].Sure == math.MaxUint32 {
		return picks, false
	}
	return s.picks.Data[id], true
}

// Backup returns the step of the operator over the present bounds, which it
// extends to all states that the region has gained. It is good until that grows again.
func (s *System) Backup() (bellman.Backup, error) {
	r := s.Region
	if err := s.earnings.Update(&s.Problem, r); err != nil {
		return bellman.Backup{}, err
	}
	err := bellman.Extend(&s.values, &s.Problem, r, s.Open, &s.solved)
	return bellman.Backup{Problem: &s.Problem, Rows: r.Rows(), Values: s.values.Data, Earnings: &s.earnings, Limits: s.Open, Endless: true}, err
}

// Solve narrows the bounds. Each component that is not a single state may add the
// relative width tolerance, and Solve returns how many of those there were. If
// strategy is set it also finds picks. It returns the limit that it hit, if any.
func (s *System) Solve(tolerance float64, strategy bool) (components int, err error) {
	r := s.Region
	defer r.Run.Enter(r.Run.Enter(run.Components))
	r.Run.NoteRounding(interval.Step * interval.Drift(16+4*math.Sqrt(float64(r.Count[region.Inner]))))
	backup, err := s.Backup()
	if err != nil {
		return 0, err
	}
	if tolerance < s.tolerance || strategy {
		s.closed = 0
	}
	if err := s.resetPicks(strategy); err != nil {
		return 0, err
	}
	if strategy || !s.Sweeps() {
		return s.solveComponents(backup, tolerance)
	}
	if narrow, err := s.sweep(&backup, tolerance, stalled); narrow || err != nil {
		return 1, err
	}
	if !r.Certain() {
		return 0, nil // the open states are to blame
	}
	if components, err = s.solveComponents(backup, tolerance); errors.Is(err, store.ErrMemory) {
		if narrow, _ := s.sweep(&backup, tolerance, lastResort); narrow {
			return 1, nil
		}
	}
	return components, err
}

func (s *System) solveComponents(backup bellman.Backup, tolerance float64) (components int, err error) {
	r := s.Region
	p := pass{shared: shared{Backup: backup, region: r, picks: s.picks.Data, tolerance: tolerance}}
	defer p.free()
	err = p.run(s.closed)
	for _, w := range p.workers {
		components += w.solved
	}
	if s.closed > 0 {
		components++ // the earlier ones may be to blame as well
	}
	if err == nil && r.Certain() && !r.Run.Stop.Load() {
		s.closed, s.tolerance = len(r.Order.Data), tolerance
	}
	return components, err
}

func (s *System) resetPicks(wanted bool) error {
	if !wanted {
		s.picks.Free()
		return nil
	}
	if err := s.picks.Resize(s.Region.Run.Budget, s.Region.Len()); err != nil {
		return err
	}
	for id := range s.picks.Data {
		s.picks.Data[id] = bellman.Picks{Sure: math.MaxUint32}
	}
	return nil
}
