package transient

import (
	"cmp"
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// firstTable is the least size of a table's first region, and tableGrowth the
	// factor from one to the next.
	firstTable  = 64
	tableGrowth = 4
)

// A Table holds the values of a region's states, computed backward. The region
// grows breadth first until what lies beyond it no longer matters.
type Table struct {
	window.Window
	Explosion Explosion
	// Everywhere asks for the precision in every state, not only in the roots.
	Everywhere bool

	precision *interval.Precision
	backward  backward
	scale     window.Scale
	heard     store.Array[bool]
	// unsettled is where the search for a root that needs more steps begins.
	unsettled int
}

// Ask encloses the value of each state in out. Limits are noted in r.
func (t *Table) Ask(r *run.Run, states []uint64, precision *interval.Precision, out []interval.Interval) error {
	defer r.Enter(r.Enter(run.Step))
	t.precision = precision
	var roots store.Array[uint32]
	defer roots.Free()
	defer func() { _ = t.Region.Follow(nil) }()
	for i := range out {
		out[i] = interval.Add(t.Worths, t.Earnings.Times(interval.Rounding.Around(t.Time)))
	}
	if err := errors.Join(roots.Resize(r.Budget, len(out)), t.Attach(r, nil)); err != nil {
		return r.NoteLimit(err)
	}
	if err := t.Region.Enter(states, roots.Data); err != nil {
		return r.NoteLimit(err)
	}
	for size := max(tableGrowth*t.Region.Seen(), firstTable); ; size = tableGrowth * t.Region.Seen() {
		cut := t.grow(size)
		if err := r.NoteLimit(cut); err != nil {
			return err
		}
		err := t.solve(roots.Data)
		done := true
		for i, id := range roots.Data {
			out[i] = interval.Meet(out[i], t.Value(id))
			done = done && (precision.Met(out[i]) || !t.leaks(id))
		}
		if done || cut != nil || err != nil {
			t.Explosion.explain(&t.Window, out[0], t.unknown(roots.Data[0]))
			return r.NoteLimit(err)
		}
	}
}

// grow expands the region, and makes the window all that it has expanded.
func (t *Table) grow(size int) error {
	r := t.Region
	t.backward.free()
	t.heard.Free()
	// Whatever is explored must still fit a sweep.
	room := r.Seen() + roomFor(r)
	cut := t.Survey(min(size, room))
	if cut == nil && room < size && r.Count[region.Waiting] > 0 {
		cut = store.ErrMemory
	}
	if cut != nil {
		r.DropIndex()
	}
	var added store.Array[uint32]
	defer added.Free()
	if err := added.Resize(r.Run.Budget, len(r.Order.Data)); err != nil {
		return cmp.Or(cut, err)
	}
	joinable := func() []uint32 {
		ids := added.Data[:0]
		for _, id := range r.Order.Data {
			if t.Joinable(id) {
				ids = append(ids, id)
			}
		}
		return ids
	}
	if r.Count[region.Waiting] > 0 {
		t.Explosion.watch(&t.Window, joinable(), t.Time, float64(r.Transitions))
	}
	return cmp.Or(cut, t.Join(joinable()))
}

func (t *Table) solve(roots []uint32) error {
	if t.Everywhere {
		roots = t.IDs()
	}
	t.unsettled = 0
	_, err := t.backward.solve(&t.Window, t.Time, math.Inf(1), t.precision, func() bool { return t.settled(roots) })
	return err
}

// settled reports whether no root needs more steps.
func (t *Table) settled(roots []uint32) bool {
	t.scale = t.Scale()
	for range roots {
		if position := t.Position(roots[t.unsettled]); position >= 0 && !t.silent(position) {
			reading := t.backward.reading(position)
			t.Region.Run.NoteRounding(t.scale.Drift(&reading, reading.Most.Size()))
			if _, settled := t.scale.Settled(reading, t.precision); !settled {
				return false
			}
		}
		t.unsettled = (t.unsettled + 1) % len(roots)
	}
	return true
}

// silent reports whether the graph shows that the value at a position is 0.
func (t *Table) silent(position int) bool {
	if t.backward.reading(position).Least != (window.Sums{}) {
		return false
	}
	if t.heard.Data == nil && markHeard(&t.Window, t.backward.ends.gauges(&t.Window), &t.heard) != nil {
		return false
	}
	return !t.heard.Data[position]
}

// leaks reports whether a larger region would narrow the bounds of a state.
func (t *Table) leaks(id uint32) bool {
	position := t.Position(id)
	if position < 0 || t.backward.reading == nil {
		return t.Joinable(id)
	}
	reading := t.backward.reading(position)
	lost := reading.Most[window.Lost]
	return lost > window.Underflow && lost*t.Open().Width() >= t.scale.Value(reading).Width()/4
}

func (t *Table) unknown(id uint32) float64 {
	if position := t.Position(id); position >= 0 && t.backward.reading != nil {
		return t.backward.reading(position).Most[window.Unknown]
	}
	return 1
}

// Value returns the bounds for a root, or for any state if Everywhere.
func (t *Table) Value(id uint32) interval.Interval {
	position := t.Position(id)
	switch mark := t.Region.Marks.Data[id]; {
	case mark == region.Yes:
		return interval.Point(t.Yes)
	case mark == region.No:
		return interval.Point(t.No)
	case position < 0:
		if ended := t.Outside(id); ended[window.Lost]+ended[window.Unknown] == 0 {
			return t.Worth(interval.Point(ended[window.Plus] - ended[window.Minus]))
		}
	case t.backward.reading == nil:
	case t.silent(position):
		return interval.Point(0)
	default:
		return interval.Meet(t.scale.Value(t.backward.reading(position)), t.Range())
	}
	return t.Range()
}

// Free returns the memory of the table and its region.
func (t *Table) Free() {
	t.backward.free()
	t.heard.Free()
	t.Window.Free()
}

// roomFor estimates how many more states fit the budget, in the region and in a window.
func roomFor(r *region.Region) int {
	budget := r.Run.Budget
	free := budget.Limit() - budget.Limit()/16 - budget.Used()
	return int(max(free, 0) / int64(8*r.Words()+160+24*r.Fanout()))
}
