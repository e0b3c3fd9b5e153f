package solve

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// tieDrift is a drift that sweeps are likely to reach, which each add a little to
// the width of a value. On a region that may grow for ever it is more generous,
// since nothing else would end the search for a value that equals its threshold.
func tieDrift(r *region.Region) interval.Drift {
	worst := interval.Drift(r.Size()) * interval.MeanDrift(r.Fanout())
	if r.Certain() {
		return min(worst, 0x1p-40)
	}
	return min(worst, 0x1p-35)
}

// refine solves by components. Each one that is iterated adds its error to those
// before it, so the precision is raised until the sum is small enough.
func (s *System) refine(q *Question) error {
	try := effort{precision: min(q.Precision.Epsilon/8, 1e-4)}
	if q.Precision.Decides && q.Weights != nil {
		try.precision = 1e-2 // most values are not that close to their threshold
	}
	for {
		try.precision = max(try.precision, finest)
		result, err := s.solveComponents(q, try)
		s.margin = max(s.margin, result.drift)
		s.NoteRounding()
		if err != nil {
			return err
		}
		if result.iterated == 0 || try.precision == finest {
			return s.polish(q, result.drift)
		}
		switch t := s.judge(q); {
		case t.met:
			return nil
		case result.slack > t.narrowest/16:
			try.careful = true
		case !s.Region.Certain() && t.relative > 8*try.precision*float64(result.iterated):
			return nil // the open states are to blame
		case t.shortfall < 64 && !q.Precision.Decides:
			try.precision /= 8 * max(t.shortfall, 1)
		default:
			try.precision /= 4096
		}
	}
}

// polish ends a solve whose values have no error but their drift. If
// a component's drift alone is too much for the question, other methods may do better.
func (s *System) polish(q *Question, drift interval.Drift) (err error) {
	t := s.judge(q)
	s.polished = !t.met
	if s.polished && drift > 0 && (s.Region.Certain() || t.relative < 64*drift.Relative()) {
		_, err = s.solveComponents(q, effort{precision: finest, polishing: true})
	}
	if s.Region.Certain() {
		s.finalSize = s.Region.Seen()
	}
	if errors.Is(err, store.ErrMemory) {
		return nil
	}
	return err
}
