// Package transient answers operators with a time bound, by uniformisation: the
// chain takes steps at the ticks of a clock that is faster than any of its
// states, and a value is the mean over the Poisson number of ticks.
//
// One number, for a start state or a distribution, comes from a [Walk]. It moves
// the mass forward over just the states that hold some, so the chain may be
// infinite. A value for each of many states comes from a [Table].
package transient

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A Walk moves a distribution forward in time. It can go on from where it
// stopped, so a series of time bounds costs as much as the greatest.
type Walk struct {
	window.Window
	Explosion Explosion

	pass pass
	// previous is the value that the last call found, at previousTime.
	previous     interval.Interval
	previousTime float64
}

// A start is the weighted states that a walk sets out from.
type start struct {
	states  []uint64
	weights []float64
	total   interval.Interval
}

// Ask encloses the weighted sum of the values of states. Unless restart is set
// they are those of the last call, and the walk goes on if it can.
func (w *Walk) Ask(r *run.Run, states []uint64, weights []float64, precision *interval.Precision, restart bool) (interval.Interval, error) {
	defer r.Enter(r.Enter(run.Step))
	from := start{states: states, weights: weights}
	for _, weight := range weights {
		from.total = interval.Add(from.total, interval.Point(weight))
	}
	p := &w.pass
	open := interval.Add(w.Worths, w.Earnings.Times(interval.Rounding.Around(w.Time)))
	if restart || p.window == nil {
		p.started, p.tolerance, w.previous = false, newTolerance(open), interval.Interval{}
		w.previousTime = w.Time
	}
	p.stride, w.previousTime = w.Time-w.previousTime, w.Time
	p.window, p.explosion, p.run, p.precision, p.blocked = &w.Window, &w.Explosion, r, precision, nil
	p.started = p.started && p.stage.holds(&w.Problem)
	w.Mass = from.total.Hi
	p.open = open.Times(from.total)
	p.far.ends.free()
	defer func() { _ = w.Region.Follow(nil) }()
	if err := w.Attach(r, p.shape.cover(r.Budget)); err != nil {
		return p.open, r.NoteLimit(err)
	}
	best := p.open
	var err error
	if math.IsInf(open.Width(), 0) && (!w.Region.Certain() || !p.started) {
		best, err = w.bound(&from, best)
	}
	if err == nil && p.blocked == nil && !precision.Met(best) {
		best, err = w.refine(&from, best)
	}
	p.tolerance.learn(best, w.previous)
	w.previous = best
	if !precision.Met(best) {
		w.Explosion.explain(&w.Window, best, p.reading.Most[window.Unknown])
	}
	return best, errors.Join(r.NoteLimit(err), r.NoteLimit(p.blocked))
}

// bound is for rewards that have no known range. Only a complete region gives
// them one, but a walk comes first, since its bound on one side may be enough.
func (w *Walk) bound(from *start, best interval.Interval) (interval.Interval, error) {
	p := &w.pass
	wanted := p.precision
	quiet := *wanted
	quiet.Report = nil
	w.Hopeful, p.precision = true, &quiet
	_, err := w.refine(from, interval.All)
	w.Hopeful, p.precision = false, wanted
	best = interval.Meet(best, w.Scale().Value(p.reading))
	wanted.Tell(best)
	if err != nil || p.blocked != nil || wanted.Met(best) || w.Ceiling > 0 {
		return best, err
	}
	return best, w.Survey(math.MaxInt)
}

// refine walks, with less tolerance each time, until the bounds meet.
func (w *Walk) refine(from *start, best interval.Interval) (interval.Interval, error) {
	p := &w.pass
	for resumed := p.started; ; resumed = false {
		var err error
		p.reading = window.Reading{Most: window.Sums{window.Lost: from.total.Hi}}
		if !resumed {
			err = p.begin(from)
		}
		if err == nil {
			err = p.walk()
		}
		p.started = err == nil
		if p.run.NoteLimit(err) != nil {
			return best, err
		}
		scale := w.Scale()
		value := scale.Value(p.reading)
		p.run.NoteRounding(scale.Drift(&p.reading, p.reading.Most.Size()))
		if !w.Hopeful && w.Region.Seen() > 0 {
			best = interval.Meet(best, w.Range().Times(from.total))
		}
		best = interval.Meet(best, value)
		p.precision.Tell(best)
		if err != nil || p.blocked != nil || p.precision.Met(best) {
			return best, err
		}
		lost := p.reading.Most[window.Lost]
		roughThen := w.Then != nil && p.precision.Decides && p.tolerance.thrift > 1e-12
		again := (roughThen || lost*w.Open().Width() >= value.Width()/4) && p.tolerance.tighten(p.precision, best, lost, resumed)
		// Each look may double the region, so a curve does not take one for each point.
		if p.reading.Most.Size() == 0 && !w.Hopeful && (again || !resumed) {
			if zero, err := w.allZero(); zero || err != nil {
				if zero {
					best = interval.Point(0)
				}
				return best, err
			}
		}
		if !again {
			return best, nil
		}
	}
}

// allZero reports whether every path is worth 0. Only a complete region can show
// that, so it explores some more, in case that is close.
func (w *Walk) allZero() (bool, error) {
	r := w.Region
	if err := w.Survey(r.Seen() + min(r.Seen()+1<<12, roomFor(r)/4)); err != nil || !r.Certain() {
		return false, err
	}
	if w.Then == nil {
		return w.Range() == interval.Point(0), nil
	}
	var values store.Array[interval.Interval]
	defer values.Free()
	if err := askThen(&w.Window, r.Order.Data, w.pass.precision, &values); err != nil {
		return false, err
	}
	earns := slices.ContainsFunc(values.Data, func(v interval.Interval) bool { return v.Hi > 0 })
	return !earns && (w.No == 0 || r.Count[region.No] == 0) && (w.Yes == 0 || r.Count[region.Yes] == 0), nil
}

// Resumable reports whether the walk is of use to a later call.
func (w *Walk) Resumable() bool { return w.pass.started && w.pass.blocked == nil && !w.Region.Broken }

// Free returns the memory of the walk and its region.
func (w *Walk) Free() {
	w.pass.free()
	w.Window.Free()
}
