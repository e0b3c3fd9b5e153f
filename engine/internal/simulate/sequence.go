package simulate

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/simulate/confidence"
)

const (
	firstLook = 16
	// leastUnbounded is the fewest paths from which to guess the range of a reward.
	leastUnbounded = 1000
	// pilotRatio is how many times more paths a pilot may plan than it had itself.
	pilotRatio = 16
)

// A sequence decides how many paths a run takes.
//
// It looks at all paths so far at growing intervals, with an interval that allows
// for any number of looks. Such an interval needs twice the paths of one for a
// fixed number. So as soon as the first paths show how many the width needs, the
// sequence commits to that many fresh ones, and reads these once. A threshold may be
// decided at any moment, and so spends all of the risk on the first kind.
type sequence struct {
	*Plan
	origin *origin
	// fresh has the paths since the commitment, which ends when all has end paths.
	all, fresh Tally
	end        int64
}

// next is the number of paths at the next look.
func (s *sequence) next() int64 {
	paths := max(firstLook, s.all.Paths+s.all.Paths/4)
	if !s.Scale.rigorous() {
		paths = max(paths, leastUnbounded)
	}
	if s.all.Paths < s.end {
		paths = min(paths, s.end)
	}
	return min(paths, s.patience())
}

func (s *sequence) add(t Tally) {
	s.all = s.all.plus(t)
	if s.end > 0 {
		s.fresh = s.fresh.plus(t)
	}
}

// readAnytime reads some first paths of the run.
func (s *sequence) readAnytime(t Tally) reading {
	if s.Threshold != nil {
		return s.Scale.read(t, confidence.Anytime, s.Risk)
	}
	return s.Scale.read(t, confidence.Anytime, s.Risk*anytimeShare)
}

// look returns what is known of the value, and whether that is enough.
func (s *sequence) look() (r reading, enough bool) {
	r = s.readAnytime(s.all)
	if s.all.Paths == s.end {
		r = r.narrowed(s.Scale.read(s.fresh, confidence.Fixed, s.Risk*(1-anytimeShare)))
	}
	r = s.origin.value(r)
	noise, reachable := s.aim(r)
	known := r.interval().Clamp(s.origin.Sure)
	narrow := known.Width() <= s.fullWidth() || !reachable && r.noise() <= noise
	switch {
	case s.all.endless() || s.all.Paths >= s.patience():
		return r, true
	case s.Threshold != nil:
		// No number of paths decides a bound that lies among those that were cut off.
		hopeless := r.low.Hi <= float64(s.Threshold.Bound) && float64(s.Threshold.Bound) <= r.high.Lo
		return r, s.Threshold.Decide(known).IsPoint() || narrow && (s.Width > 0 || hopeless)
	case !narrow && s.end == 0:
		s.commit(noise)
	}
	return r, narrow
}

// aim returns the noise at which to stop. If the paths that were cut off put the
// width out of reach, that is a small part of the gap that they leave.
func (s *sequence) aim(r reading) (noise float64, reachable bool) {
	gap, width := r.means.Width(), s.fullWidth()
	if gap <= width*3/4 {
		return width - gap, true
	}
	return max(width, gap/8), false
}

// commit fixes the number of fresh paths, if those so far are enough to tell it.
func (s *sequence) commit(noise float64) {
	low, high := s.Scale.sides(s.all)
	noise *= 0.995 // a count of hits is whole, which can widen an interval a little
	suffice := func(paths float64) bool {
		width := func(of side) float64 {
			return of.cautious(paths).enclose(confidence.Fixed, s.Risk*(1-anytimeShare)/2).Width() * s.origin.mass
		}
		return width(low) <= noise && (s.all.Cut == 0 || width(high) <= noise)
	}
	few, many := 0.0, float64(s.all.Paths)*pilotRatio
	if !suffice(many) {
		return
	}
	for range 8 {
		if middle := math.Ceil((few + many) / 2); suffice(middle) {
			many = middle
		} else {
			few = middle
		}
	}
	s.end = min(s.all.Paths+int64(many), s.patience())
}
