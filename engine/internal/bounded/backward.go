package bounded

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A Table holds the values of a region's states, computed from the last step back.
type Table struct {
	Problem
	Region *region.Region
	// Everywhere asks for the value with all steps to go in every state, not
	// only at the roots.
	Everywhere bool

	run *run.Run
	// depths[d] is how many Inner states lie within d steps of the roots.
	depths            store.Array[uint32]
	now, next, earned store.Array[interval.Interval]
	// steps is the number of steps to go that now is for, or -1.
	steps int
	// weights, if not nil, say that only this sum over the roots matters.
	weights []float64
	// leapAfter, if not 0, asks for nothing but the leap that is due after so many steps.
	leapAfter int
}

// Ask encloses the value of each state in out. Limits are noted in r.
func (t *Table) Ask(r *run.Run, states []uint64, precision *interval.Precision, out []interval.Interval) error {
	defer r.Enter(r.Enter(run.Expand))
	t.run, t.steps = r, -1
	var roots store.Array[uint32]
	defer roots.Free()
	defer func() { _ = t.Region.Follow(nil) }()
	t.Region.Depth = t.Steps
	err := errors.Join(roots.Resize(r.Budget, len(out)), t.Region.Attach(r, t.cover))
	if err == nil {
		err = t.Region.Enter(states, roots.Data)
	}
	if err == nil {
		err = r.NoteLimit(t.explore())
	}
	if err == nil {
		if r.Budget.Used() > r.Budget.Limit()/2 {
			t.Region.DropIndex()
		}
		r.Enter(run.Step)
		err = t.solve(roots.Data, precision)
	}
	for i := range out {
		out[i] = t.open(t.Steps)
		if t.steps >= 0 {
			out[i] = t.Value(roots.Data[i])
		}
	}
	return r.NoteLimit(err)
}

// Value returns the bounds for a root, or for any state if Everywhere.
func (t *Table) Value(id uint32) interval.Interval {
	switch mark := t.Region.Marks.Data[id]; {
	case mark == region.Yes:
		return interval.Point(t.Yes)
	case mark == region.No:
		return interval.Point(t.No)
	case t.steps == t.Steps && (mark == region.Inner || t.Steps == 0):
		return t.now.Data[id]
	case t.steps > 0 && t.monotone() && mark == region.Inner:
		return interval.Hull(t.now.Data[id], interval.Point(1-t.Never))
	}
	return t.open(t.Steps)
}

// Free returns the memory of the table and its region.
func (t *Table) Free() {
	t.freeValues()
	t.Region.Free()
}

func (t *Table) freeValues() {
	t.depths.Free()
	t.now.Free()
	t.next.Free()
	t.earned.Free()
}

func (t *Table) cover(states int) error {
	err := errors.Join(t.now.Resize(t.run.Budget, states), t.next.Resize(t.run.Budget, states))
	if err == nil && t.Earn != nil {
		err = t.earned.Resize(t.run.Budget, states)
	}
	return err
}

func (t *Table) explore() error {
	r := t.Region
	defer r.Rest()
	for depth := 0; depth < t.Steps && len(r.Arrived.Data) > 0; depth++ {
		r.Depth = t.Steps - depth - 1
		if err := r.ExpandLevel(math.MaxInt); err != nil {
			r.DropIndex()
			return err
		}
		if err := t.depths.Append(t.run.Budget, uint32(len(r.Order.Data))); err != nil {
			return err
		}
	}
	return nil
}

// begin sets the values with no step to go.
func (t *Table) begin(roots []uint32, precision *interval.Precision) error {
	r := t.Region
	if t.Earn != nil {
		if err := t.Earn(r, r.Order.Data, t.earned.Data); err != nil {
			return err
		}
	}
	t.fixEnds(t.now.Data)
	t.fixEnds(t.next.Data)
	var ids store.Array[uint32]
	defer ids.Free()
	for id, mark := range r.Marks.Data[:r.Len()] {
		switch {
		case mark != region.Inner && mark != region.Waiting:
		case t.Then == nil:
			t.now.Data[id] = interval.Point(t.Never)
		default:
			if err := ids.Append(t.run.Budget, uint32(id)); err != nil {
				return err
			}
		}
	}
	err := t.askThen(ids.Data, precision)
	if err != nil {
		// The error may lie in a state where no path is at the last step.
		for _, id := range ids.Data {
			t.now.Data[id] = t.Open
		}
		if err = t.lastStep(roots, &ids); err == nil {
			err = t.askThen(ids.Data, precision)
		}
	}
	if err == nil {
		t.steps = 0
	}
	return err
}

// lastStep sets ids to the states where paths from the roots are after all steps.
// That costs as much as the sweeps, so it is only done when it matters.
func (t *Table) lastStep(roots []uint32, ids *store.Array[uint32]) error {
	r := t.Region
	var seenAt store.Array[int]
	var next store.Array[uint32]
	defer seenAt.Free()
	defer next.Free()
	if err := errors.Join(seenAt.Resize(t.run.Budget, r.Len()), next.Resize(t.run.Budget, r.Len()), ids.Resize(t.run.Budget, r.Len())); err != nil {
		return err
	}
	rows, marks := r.Rows(), r.Marks.Data
	arrive := func(states []uint32, step int) {
		for _, id := range states {
			if marks[id].GoesOn() && seenAt.Data[id] <= step {
				seenAt.Data[id], next.Data = step+1, append(next.Data, id)
			}
		}
	}
	next.Data = next.Data[:0]
	arrive(roots, 0)
	for step := 1; ; step++ {
		*ids, next = next, *ids
		if err := t.run.Poll(); step > t.Steps || err != nil {
			return err
		}
		next.Data = next.Data[:0]
		for _, id := range ids.Data {
			if from, to := rows.Span(id); marks[id] == region.Inner {
				arrive(rows.Targets[from:to], step)
			}
		}
	}
}

func (t *Table) askThen(ids []uint32, precision *interval.Precision) error {
	if len(ids) == 0 {
		return nil
	}
	if !t.probability() && len(ids) > thenPiece {
		for piece := range slices.Chunk(ids, thenPiece) {
			if err := t.askThen(piece, precision); err != nil {
				return err
			}
		}
		return nil
	}
	var keys store.Array[uint64]
	var values store.Array[interval.Interval]
	defer keys.Free()
	defer values.Free()
	if err := errors.Join(t.Region.Keys(ids, &keys), values.Resize(t.run.Budget, len(ids))); err != nil {
		return err
	}
	inner := interval.Precision{Epsilon: precision.Epsilon / 2, Absolute: precision.Absolute, Rounding: precision.Rounding}
	if err := t.Then(keys.Data, nil, &inner, values.Data); err != nil {
		return err
	}
	for i, id := range ids {
		t.now.Data[id] = values.Data[i]
	}
	return nil
}

// fixEnds sets the values that sweeps do not compute.
func (t *Table) fixEnds(values []interval.Interval) {
	open := interval.Hull(t.open(0), t.open(t.Steps))
	for id, mark := range t.Region.Marks.Data[:t.Region.Len()] {
		switch mark {
		case region.Yes:
			values[id] = interval.Point(t.Yes)
		case region.No:
			values[id] = interval.Point(t.No)
		case region.Inner:
		default:
			values[id] = open
		}
	}
}
