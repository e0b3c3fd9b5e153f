package simulate

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/simulate/confidence"
)

// A Scale says what a path can be worth.
type Scale struct {
	// Binary says that it is 0 or 1.
	Binary bool `json:"binary,omitempty"`
	// Least and Most may be infinite.
	Least Real `json:"least"`
	Most  Real `json:"most"`
}

// Range encloses the worth of any path, and so the value.
func (s Scale) Range() interval.Interval {
	return interval.Interval{Lo: float64(s.Least), Hi: float64(s.Most)}
}

// rigorous reports whether the range is finite. Otherwise no number of paths can
// rule out a rarer one that is worth more than all of them together.
func (s Scale) rigorous() bool { return s.Range().Width() < largest }

// assumed returns a finite range for the values: the known one, with an end that
// is not known put as far beyond the values as they are large.
func (s Scale) assumed(m *Moments) interval.Interval {
	r := s.Range()
	if s.rigorous() {
		return r
	}
	size := float64(max(m.Most, -m.Least, m.Most-m.Least))
	if size == 0 {
		size = 1
	}
	if r.Lo < -largest/2 {
		r.Lo = float64(m.Least) - size
	}
	if r.Hi > largest/2 {
		r.Hi = float64(m.Most) + size
	}
	return r
}

// A side is the values at one end of what the paths can be worth, moved to [0, 1].
type side struct {
	confidence.Sample
	// mean is that of the values themselves, and within is their range.
	mean   float64
	within interval.Interval
}

// sides returns the least and the most that the paths of a tally can be worth.
// The two differ by the paths that were cut off.
func (s Scale) sides(t Tally) (low, high side) {
	if s.Binary {
		return binarySide(t.Hits, t.Paths), binarySide(t.Hits+t.Cut, t.Paths)
	}
	return s.rewardSide(t.Low, t.Paths), s.rewardSide(t.High, t.Paths)
}

func binarySide(hits, paths int64) side {
	p := float64(hits) / float64(paths)
	sample := confidence.Sample{N: float64(paths), Mean: p, Variance: p * (1 - p), Binary: true}
	return side{Sample: sample, mean: p, within: interval.Unit}
}

func (s Scale) rewardSide(m *Moments, paths int64) side {
	mean, variance := m.spread(paths)
	within := s.assumed(m)
	width := within.Width()
	if math.IsInf(mean, 0) || width == 0 {
		return side{mean: mean, within: interval.Point(mean)}
	}
	sample := confidence.Sample{N: float64(paths), Mean: min(max((mean-within.Lo)/width, 0), 1), Variance: variance / width / width}
	return side{Sample: sample, mean: mean, within: within}
}

// enclose bounds the mean of the side's values, with the given risk at each end.
func (s side) enclose(method confidence.Method, risk float64) interval.Interval {
	if s.within.IsPoint() {
		return s.within
	}
	width := s.within.Width()
	return interval.Interval{Lo: s.within.Lo + width*method(s.Sample, risk), Hi: s.within.Lo + width*method.Upper(s.Sample, risk)}
}

// cautious returns the sample that so many paths would give at worst, if the
// true spread is two standard errors above the one that was seen.
func (s side) cautious(paths float64) side {
	if s.Binary {
		rarer := min(s.Mean, 1-s.Mean)
		s.Mean = min(rarer+2*math.Sqrt(s.Variance/s.N)+2/s.N, 0.5)
	} else {
		// The squared distances are at most 1, but rarely more than 100 times their mean.
		s.Variance += 2 * math.Sqrt(min(s.Variance, 100*s.Variance*s.Variance)/s.N)
		s.Mean = 0.5
	}
	s.N = paths
	return s
}

// A reading is what some paths say about the mean worth of all.
type reading struct {
	// low and high enclose the means of the two sides.
	low, high interval.Interval
	// means are those that were seen.
	means interval.Interval
}

// read returns a reading whose interval misses with a chance of at most risk.
func (s Scale) read(t Tally, method confidence.Method, risk float64) reading {
	low, high := s.sides(t)
	r := reading{low: low.enclose(method, risk/2), means: interval.Interval{Lo: low.mean, Hi: high.mean}}
	r.high = r.low
	if t.Cut > 0 {
		r.high = high.enclose(method, risk/2)
	}
	return r
}

// narrowed combines two readings of the same means. The risks add up.
func (r reading) narrowed(other reading) reading {
	return reading{low: interval.Meet(r.low, other.low), high: interval.Meet(r.high, other.high), means: r.means}
}

func (r reading) interval() interval.Interval { return interval.Interval{Lo: r.low.Lo, Hi: r.high.Hi} }

// noise is the part of the width that more paths would remove.
func (r reading) noise() float64 { return max(r.low.Width(), r.high.Width()) }

// point is the estimate. A path that was cut off counts as halfway, if there is such a place.
func (r reading) point() float64 {
	x := r.means.Mid()
	switch loOpen, hiOpen := math.IsInf(r.means.Lo, 0), math.IsInf(r.means.Hi, 0); {
	case r.means.IsPoint():
	case loOpen && hiOpen:
		x = 0
	case loOpen:
		x = r.means.Hi
	case hiOpen:
		x = r.means.Lo
	}
	return min(max(x, r.low.Lo), r.high.Hi)
}

// within narrows a reading by bounds that are sure. If bad luck has put it outside
// them, it moves to their nearer end.
func (r reading) within(sure interval.Interval) reading {
	return reading{low: r.low.Clamp(sure), high: r.high.Clamp(sure), means: r.means}
}
