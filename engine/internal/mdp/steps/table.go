// Package steps encloses the optimal values of an operator with a step bound, by
// sweeping backward from the last step. The best choice depends on the steps left.
package steps

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A Problem ends after some steps. A path that is still going then is worth
// Never, or what Then says. Open leaves rewards out.
type Problem struct {
	bellman.Problem
	Steps int
	// PerStep encloses the reward of a step.
	PerStep interval.Interval
	// Then, if not nil, encloses the value of each state at the last step.
	Then func(states []uint64, out []interval.Interval) error
}

// open encloses the value of any state with up to so many steps to go.
func (p *Problem) open(steps int) interval.Interval {
	return interval.Hull(p.Open, interval.Add(p.Open, p.PerStep.Scale(float64(steps))))
}

// A Table holds the values of a region's states for one number of steps to go.
type Table struct {
	Problem
	Region *region.Region
	// Everywhere asks for the value with all steps to go in every state, not only at the roots.
	Everywhere bool

	levels  levels
	sweeper sweeper
	// covered is for bellman.Extend.
	covered int
	// begun says that the sweeper's values are those for some number of steps.
	begun bool
}

// Free returns the memory of the table and its region.
func (t *Table) Free() {
	t.levels.free()
	t.sweeper.free()
	t.Region.Free()
}

// Grow expands the states within reach of the roots, nearest first, until the
// region has about size states. It reports whether all of them are expanded.
func (t *Table) Grow(roots []uint32, size, limit int) (complete bool, err error) {
	r, l := t.Region, &t.levels
	if l.depth() < 0 {
		if err := l.begin(r, roots); err != nil {
			return false, err
		}
	}
	for l.depth() < t.Steps && len(l.last()) > 0 {
		if r.Seen() >= size {
			return false, nil
		}
		r.Depth = t.Steps - l.depth() - 1
		if err := l.advance(r, limit); err != nil {
			return false, err
		}
	}
	return true, nil
}

// Value returns the bounds for a root, or for any state if Everywhere.
func (t *Table) Value(id uint32) interval.Interval {
	mark, s := t.Region.Marks.Data[id], &t.sweeper
	switch {
	case !t.begun || int(id) >= len(s.values.Data) || mark != region.Inner && mark != region.Waiting:
	case s.steps == t.Steps:
		return s.values.Data[id]
	case t.Then == nil && t.Earn == nil: // more steps only move a value away from Never
		return interval.Hull(s.values.Data[id], interval.Point(1-t.Never))
	case t.Then == nil && s.steps > 0: // the steps that are missing earn what any step does
		return interval.Add(s.values.Data[id], t.PerStep.Scale(float64(t.Steps-s.steps)))
	}
	return t.Given(mark, t.open(t.Steps))
}

// Solve computes the values, which rounding may widen by the relative tolerance.
// It keeps up to so many bytes of their history, for Rewind. It returns the limit
// that it hit, if any.
func (t *Table) Solve(tolerance float64, history int64) error {
	r, s := t.Region, &t.sweeper
	defer r.Run.Enter(r.Run.Enter(run.Step))
	r.Run.NoteRounding(interval.Step * interval.Drift(16+4*math.Sqrt(float64(t.Steps))))
	t.begun, s.values.Data = false, s.values.Data[:0]
	if t.levels.depth() < 0 {
		return nil
	}
	backup, err := t.Backup()
	if err == nil {
		err = t.begin()
	}
	if err != nil {
		return err
	}
	t.begun = true
	s.start(backup, r, &t.levels, history)
	open := r.Broken || r.Count[region.Unknown] > 0 || t.levels.depth() < t.Steps && len(t.levels.last()) > 0
	return t.levels.withStragglers(r, func() error {
		if history == 0 && !t.Everywhere {
			if err := s.runQuickly(t.Steps, tolerance, open); !errors.Is(err, errUnsuited) {
				return err
			}
		}
		return s.run(t.Steps, t.Everywhere)
	})
}

// Backup returns the step of the operator over the present values, which it
// extends to all states that the region has gained. It is good until that grows again.
func (t *Table) Backup() (bellman.Backup, error) {
	r, s, open := t.Region, &t.sweeper, t.open(t.Steps)
	if err := s.earnings.Update(&t.Problem.Problem, r); err != nil {
		return bellman.Backup{}, err
	}
	err := bellman.Extend(&s.values, &t.Problem.Problem, r, open, &t.covered)
	return bellman.Backup{Problem: &t.Problem.Problem, Rows: r.Rows(), Values: s.values.Data, Earnings: &s.earnings, Limits: open}, err
}

// Rewindable reports whether the last Solve has kept all of its history.
func (t *Table) Rewindable() bool {
	return t.begun && t.sweeper.steps == t.Steps && t.sweeper.history.whole
}

// Rewind goes back to the values with fewer steps to go. A state has its value
// only if the roots can reach it in the steps before.
func (t *Table) Rewind(steps int) {
	t.sweeper.history.undo(t.sweeper.values.Data, steps)
	t.sweeper.steps, t.begun = steps, false
}

// begin sets the values with no step to go.
func (t *Table) begin() error {
	r, values := t.Region, t.sweeper.values.Data
	var ids store.Array[uint32]
	defer ids.Free()
	for id, mark := range r.Marks.Data[:r.Len()] {
		switch {
		case mark != region.Inner && mark != region.Waiting:
		case t.Then == nil:
			values[id] = interval.Point(t.Never)
		default:
			if err := ids.Append(r.Run.Budget, uint32(id)); err != nil {
				return err
			}
		}
	}
	err := t.askThen(ids.Data)
	if r.Run.NoteLimit(err) == nil {
		return err
	}
	// The error may lie in a state where no path is at the last step.
	if err := t.lastStep(&ids); err != nil {
		return err
	}
	return t.askThen(ids.Data)
}

// lastStep sets ids to the states where paths from the roots can be after all steps.
func (t *Table) lastStep(ids *store.Array[uint32]) error {
	r, walk := t.Region, Walk{}
	defer walk.Free()
	err := walk.Start(r, t.levels.order.Data[:t.levels.ends.Data[0]])
	rows := r.Rows()
	for step := 0; step < t.Steps && err == nil; step++ {
		err = walk.Step(func(id uint32) ([]uint32, error) {
			from, to := rows.Span(id)
			return rows.Targets[from:to], nil
		})
	}
	ids.Data = ids.Data[:0]
	return errors.Join(err, ids.Append(r.Run.Budget, walk.States()...))
}

func (t *Table) askThen(ids []uint32) error {
	if len(ids) == 0 {
		return nil
	}
	var keys store.Array[uint64]
	var found store.Array[interval.Interval]
	defer keys.Free()
	defer found.Free()
	if err := errors.Join(t.Region.Keys(ids, &keys), found.Resize(t.Region.Run.Budget, len(ids))); err != nil {
		return err
	}
	if err := t.Then(keys.Data, found.Data); err != nil {
		return err
	}
	for i, id := range ids {
		t.sweeper.values.Data[id] = found.Data[i]
	}
	return nil
}

// Forget returns the memory of the values.
func (t *Table) Forget() {
	t.sweeper.free()
	t.begun = false
}
