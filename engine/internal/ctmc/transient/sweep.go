package transient

import (
	"cmp"
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/poisson"
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// cellChunk is how many numbers of a vector a worker takes at once.
const cellChunk = 1 << 15

// A sweep finds the value of every state of a window, by taking steps backward.
type sweep struct {
	window *window.Window
	// version is 1 + the window's Version that the sweep is for, or 0.
	version int
	rate    float64
	stepper window.Stepper
	weights poisson.Weights
	// step is how many steps have been taken.
	step   int
	tracks []track
	spare  store.Vector
	limit  asymptote
}

// A track is one gauge of the window, as it looks from some steps before.
type track struct {
	lane  window.Lane
	atEnd bool
	now   store.Vector
	// sums holds what the steps so far add to the lane.
	sums store.Array[float64]
	// most is the greatest of now, and ratios encloses now per unit of the mass
	// that is still in the window. Neither range can widen in later steps.
	most   float64
	ratios interval.Interval
}

// start prepares the sweep for a time. It goes on from where it is, if it can.
func (s *sweep) start(w *window.Window, time float64, ends *endValues) error {
	budget := w.Region.Run.Budget
	if s.version == w.Version+1 && !s.weights.Reaches(s.step) {
		s.weights.Reset(s.rate * time)
		if !s.weights.Reaches(s.step) {
			return nil
		}
	}
	s.free()
	s.window, s.rate = w, clockRate(w.Fastest(), time)
	s.weights.Reset(s.rate * time)
	if err := errors.Join(s.stepper.Backward(w, s.rate), s.spare.Resize(budget, w.Len())); err != nil {
		return err
	}
	for _, g := range ends.gauges(w) {
		s.tracks = append(s.tracks, track{lane: g.lane, atEnd: g.atEnd})
		t := &s.tracks[len(s.tracks)-1]
		if err := errors.Join(t.now.Resize(budget, w.Len()), t.sums.Resize(budget, w.Len())); err != nil {
			return err
		}
		now, perStep := t.now.Cells(), 1/s.rate
		if g.atEnd {
			perStep = 1
		}
		for i, x := range g.values {
			now[i] = x * perStep
		}
	}
	s.limit.start(w, s.rate, s.weights.Mean())
	s.version = w.Version + 1
	return nil
}

// clockRate is the rate of the steps, for states that are no faster than fastest.
func clockRate(fastest, time float64) float64 {
	return max(fastest*window.Laziness, min(1/time, 1))
}

// advance takes steps until settled reports true, and then returns true, or until it has taken most in all.
func (s *sweep) advance(most int, settled func() bool) (bool, error) {
	r := s.window.Region.Run
	for look := s.step; ; s.step++ {
		stopped := cmp.Or(s.weights.Prepare(r.Budget, s.step+1), r.Poll())
		if s.step == look || s.step >= most || stopped != nil {
			s.survey()
			if done := settled(); done || s.step >= most || stopped != nil {
				return done, stopped
			}
			look += lookGap(s.step, s.weights.Mean())
		}
		for i := range s.tracks {
			t := &s.tracks[i]
			weight := s.weights.From(s.step + 1)
			if t.atEnd {
				weight = s.weights.At(s.step)
			}
			addScaled(r.Workers, t.sums.Data, weight, t.now.Cells())
			s.stepper.Step(&t.now, &s.spare)
			t.now, s.spare = s.spare, t.now
		}
		s.limit.advance(&s.stepper, &s.spare, s.step, s.weights.Mean())
	}
}

// lookGap is the number of steps until the bounds are worth another look. They
// rarely meet before the last few deviations of the number of steps.
func lookGap(step int, mean float64) int {
	deviation := math.Sqrt(mean)
	return int(max(min(float64(step)/8+4, mean+4*deviation-float64(step)), deviation/4*min(float64(step)/max(mean, 1), 1), 1))
}

func addScaled(workers int, sums []float64, weight float64, values []float64) {
	add := func(_, from, to int) {
		sums := sums[from:to]
		for i, x := range values[from:to] {
			sums[i] += weight * x
		}
	}
	switch {
	case weight == 0:
	case len(sums) <= cellChunk:
		add(0, 0, len(sums))
	default:
		parallel.Local(workers, len(sums), cellChunk, add)
	}
}

// survey finds the ranges of the tracks.
func (s *sweep) survey() {
	early := !s.weights.Reaches(s.step)
	s.limit.survey(early, s.stepper.Drift(), s.step, s.weights.Mean())
	for i := range s.tracks {
		t := &s.tracks[i]
		t.most = 0
		for _, x := range t.now.Cells() {
			if x > t.most {
				t.most = x
			}
		}
		if s.limit.known {
			t.ratios = s.limit.ratios(t.now.Cells())
		}
	}
}

// reading is what is known of the state at a position, as of the last survey.
func (s *sweep) reading(position int) window.Reading {
	mean, steps := s.weights.Mean(), float64(s.step)
	r := window.Reading{Jumps: mean}
	r.Drift = s.stepper.Drift()*interval.Drift(steps+1) + window.StayDrift(steps, mean) + s.weights.Drift(s.step+1)
	later := s.weights.From(s.step)
	for i := range s.tracks {
		t := &s.tracks[i]
		rest := interval.Interval{Hi: t.most * later}
		if !t.atEnd {
			rest.Hi *= mean // the expected number of further steps is at most mean*later
		}
		if s.limit.known {
			limit := s.limit.rest(position, t.ratios, t.atEnd)
			rest = interval.Interval{Lo: limit.Lo, Hi: min(rest.Hi, limit.Hi)}
		}
		r.Least[t.lane] += t.sums.Data[position] + rest.Lo
		r.Most[t.lane] += t.sums.Data[position] + rest.Hi
	}
	if s.limit.known {
		r.Drift += s.limit.drift
	}
	return r
}

func (s *sweep) free() {
	for i := range s.tracks {
		s.tracks[i].now.Free()
		s.tracks[i].sums.Free()
	}
	s.stepper.Free()
	s.weights.Free()
	s.spare.Free()
	s.limit.free()
	*s = sweep{}
}
