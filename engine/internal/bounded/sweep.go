package bounded

import (
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// sweepChunk is about how many transitions a worker takes at once.
const sweepChunk = 1 << 13

// A sweep computes the values with one more step to go.
type sweep struct {
	region *region.Region
	// greatest takes the best successor in place of the mean.
	greatest bool
	// earned may be nil.
	now, next, earned []interval.Interval
	// open encloses every value.
	open interval.Interval
}

// over sets next for some Inner states, and reports whether any differs from now.
func (s *sweep) over(ids []uint32) (bool, error) {
	r := s.region
	var changed atomic.Bool
	err := parallel.For(r.Run.Workers, len(ids), sweepChunk/r.Fanout()+1, func(_, from, to int) error {
		if s.pull(ids[from:to]) && !changed.Load() {
			changed.Store(true)
		}
		return r.Run.Poll()
	})
	return changed.Load(), err
}

// repeat sweeps some states of values k times, with spare as the second vector.
func (s *sweep) repeat(values []interval.Interval, ids []uint32, k int, spare *store.Array[interval.Interval]) error {
	spare.Data = spare.Data[:0]
	if err := spare.Append(s.region.Run.Budget, values...); err != nil {
		return err
	}
	s.now, s.next = values, spare.Data
	for range k {
		if _, err := s.over(ids); err != nil {
			return err
		}
		s.now, s.next = s.next, s.now
	}
	copy(values, s.now)
	return nil
}

func (s *sweep) pull(ids []uint32) (changed bool) {
	rows, now, signed := s.region.Rows(), s.now, s.open.Lo < 0
	for _, id := range ids {
		var v interval.Interval
		if s.earned != nil {
			v = s.earned[id]
		}
		from, to := rows.Span(id)
		if s.greatest {
			for _, target := range rows.Targets[from:to] {
				v = interval.Max(v, now[target])
			}
		} else {
			v = solve.RowMean(&rows, now, from, to, v, signed)
		}
		if v.Hi > s.open.Hi {
			v.Hi = s.open.Hi
		}
		s.next[id] = v
		changed = changed || v != now[id]
	}
	return changed
}
