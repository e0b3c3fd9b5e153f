package bellman

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// Extend gives values an entry for each state of r: its given value, or open. The
// first covered states of the region's Order, and their successors, have theirs
// already. Extend moves covered to the end.
func Extend(values *store.Array[interval.Interval], p *Problem, r *region.Region, open interval.Interval, covered *int) error {
	old := len(values.Data)
	if err := values.Resize(r.Run.Budget, r.Len()); err != nil {
		return err
	}
	marks := r.Marks.Data
	for id := old; id < r.Len(); id++ {
		values.Data[id] = p.Given(marks[id], open)
	}
	// A state that an earlier formula left in the graph may have been marked only now.
	rows := r.Rows()
	for i := *covered; i < len(r.Order.Data) && old > 0; i++ {
		from, to := rows.Span(r.Order.Data[i])
		for _, target := range rows.Targets[from:to] {
			if mark := marks[target]; mark == region.Yes || mark == region.No {
				values.Data[target] = p.Given(mark, open)
			}
		}
	}
	*covered = len(r.Order.Data)
	return nil
}
