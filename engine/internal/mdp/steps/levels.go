package steps

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// levels is a breadth-first search of a region that can be resumed. It does not
// mind that states are expanded ahead of it.
type levels struct {
	// order lists the states that it has found and from which paths go on. The
	// first ends[d] of them lie within d steps of the roots. Those after the last
	// end but one may not be expanded yet.
	order store.Array[uint32]
	ends  store.Array[uint32]
	// places holds 1 more than each state's position in order, or 0.
	places  store.Array[uint32]
	waiting store.Array[uint32]
}

func (l *levels) free() {
	l.order.Free()
	l.ends.Free()
	l.places.Free()
	l.waiting.Free()
}

// depth is the distance of the last level from the roots.
func (l *levels) depth() int { return len(l.ends.Data) - 1 }

// last returns the states of the last level.
func (l *levels) last() []uint32 {
	if l.depth() == 0 {
		return l.order.Data
	}
	return l.order.Data[l.ends.Data[l.depth()-1]:]
}

// begin makes the roots the first level.
func (l *levels) begin(r *region.Region, roots []uint32) error {
	if err := l.reserve(r); err != nil {
		return err
	}
	l.add(r, roots)
	return l.ends.Append(r.Run.Budget, uint32(len(l.order.Data)))
}

func (l *levels) reserve(r *region.Region) error {
	found := len(l.order.Data)
	err := errors.Join(l.places.Resize(r.Run.Budget, r.Len()), l.order.Resize(r.Run.Budget, max(r.Size(), found)))
	l.order.Data = l.order.Data[:found]
	if err != nil {
		return store.ErrMemory
	}
	return nil
}

func (l *levels) add(r *region.Region, ids []uint32) {
	marks, places := r.Marks.Data, l.places.Data
	for _, id := range ids {
		if places[id] == 0 && (marks[id] == region.Waiting || marks[id] == region.Inner) {
			l.order.Data = append(l.order.Data, id)
			places[id] = uint32(len(l.order.Data))
		}
	}
}

// advance expands the last level and finds the next, unless the region reaches limit states first.
func (l *levels) advance(r *region.Region, limit int) error {
	if err := l.waiting.Resize(r.Run.Budget, len(l.last())); err != nil {
		return err
	}
	waiting := l.waiting.Data[:0]
	for _, id := range l.last() {
		if r.Marks.Data[id] == region.Waiting {
			waiting = append(waiting, id)
		}
	}
	before := r.Count[region.Inner]
	r.Arrived.Data = r.Arrived.Data[:0]
	if err := r.Expand(waiting, limit); err != nil || r.Count[region.Inner]-before < len(waiting) {
		return err
	}
	if err := l.reserve(r); err != nil {
		return err
	}
	level := l.last()
	if err := l.ends.Append(r.Run.Budget, 0); err != nil {
		return err
	}
	rows := r.Rows()
	for _, id := range level {
		from, to := rows.Span(id)
		l.add(r, rows.Targets[from:to])
	}
	l.ends.Data[l.depth()] = uint32(len(l.order.Data))
	return nil
}

// within returns how many states lie within so many steps of the roots, among
// all that may, which are the first of order.
func (l *levels) within(steps, all int) int {
	if steps >= l.depth() {
		return all
	}
	return int(l.ends.Data[steps])
}

// withStragglers calls use while order goes on with the expanded states that the
// search has not found. They count as part of its last level.
func (l *levels) withStragglers(r *region.Region, use func() error) error {
	if err := l.reserve(r); err != nil {
		return err
	}
	found := len(l.order.Data)
	l.add(r, r.Order.Data)
	err := use()
	for _, id := range l.order.Data[found:] {
		l.places.Data[id] = 0
	}
	l.order.Data = l.order.Data[:found]
	return err
}
