package bounded

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A Walk moves a distribution forward, one step at a time. It can go on from
// where it stopped, so a series of growing bounds costs as much as its last.
type Walk struct {
	Problem
	Region *region.Region

	run       *run.Run
	precision *interval.Precision
	states    []uint64
	weights   []float64
	// leeway scales how much mass the walk may leave out. It starts at 1, and falls with each repetition.
	leeway float64
	// blocked is the limit that ended expansion, if any.
	blocked error

	progress
	now, next       mass.Vector
	active, arrived store.Array[uint32]
	earned          store.Array[interval.Interval]
	mover           mass.Mover
	ledger          ledger
	inDegree        inDegree
	// thenWidth is the width of what Then last gave.
	thenWidth float64
	// largest is the greatest size of a reward that the walk has met.
	largest float64
	// leapt says that the last value came from a leap.
	leapt bool
}

// progress is where a walk stands.
type progress struct {
	started bool
	step    int
	account
	// spared and squeezed say that states were left out, as unlikely or to save memory.
	spared, squeezed bool
	// eventual is the value without a step bound, once that is known.
	eventual      interval.Interval
	knowsEventual bool
}

// Ask encloses the weighted sum of the values of states. Unless restart is set
// they are those of the last call, and the walk goes on if it has not passed Steps.
func (w *Walk) Ask(r *run.Run, states []uint64, weights []float64, precision *interval.Precision, restart bool) (interval.Interval, error) {
	defer r.Enter(r.Enter(run.Step))
	w.run, w.precision, w.states, w.weights = r, precision, states, weights
	w.leeway, w.blocked = 1, nil
	w.started = w.started && !restart // even if there is no room to start again
	best := w.verdict(w.open(w.Steps).Times(sumOf(weights)))
	defer func() { _ = w.Region.Follow(nil) }()
	if err := w.Region.Attach(r, w.cover); err != nil {
		return best, r.NoteLimit(err)
	}
	if w.Logic != solve.Weighted && w.Then == nil {
		w.Region.Seek = region.No
		if w.Yes > 0 {
			w.Region.Seek = region.Yes
		}
		if w.Region.Count[w.Region.Seek] > 0 { // an earlier walk found it, so it proves nothing
			w.Region.Seek = region.Unseen
		}
	}
	for restart = restart || !w.started || w.step > w.Steps; ; restart = true {
		if restart {
			if err := w.start(states, weights); err != nil {
				return best, r.NoteLimit(err)
			}
		}
		value, err := w.walk()
		best = interval.Meet(best, value)
		precision.Tell(best)
		if r.NoteLimit(err) == nil {
			w.handOver(best, false)
		}
		if err != nil || w.blocked != nil || precision.Met(best) {
			return best, errors.Join(r.NoteLimit(err), r.NoteLimit(w.blocked))
		}
		if w.coarse(value) {
			value, err = w.backward(0)
			return interval.Meet(best, value), r.NoteLimit(err)
		}
		if w.leapt || !w.spared && !w.squeezed || narrowerThan(16*w.lostWidth(&w.Problem, w.Steps-w.step), value) {
			return best, nil // another walk would not help
		}
		w.leeway *= min(w.leeway, precision.Aim(best)/best.Width()/4, 1.0/16)
	}
}

// narrowerThan reports whether a width is less than that of v. Beside an end of 0 no width
// is, since it may be all that keeps v from being exactly 0.
func narrowerThan(width float64, v interval.Interval) bool {
	return width < v.Width() && v.Lo != 0 && v.Hi != 0
}

func sumOf(weights []float64) (sum interval.Interval) {
	for _, weight := range weights {
		sum = interval.Add(sum, interval.Point(weight))
	}
	return sum
}

// Resumable reports whether the walk is of use to a later call.
func (w *Walk) Resumable() bool { return w.started && w.blocked == nil && !w.Region.Broken }

// Free returns the memory of the walk and its region.
func (w *Walk) Free() {
	w.now.Free()
	w.next.Free()
	w.active.Free()
	w.arrived.Free()
	w.earned.Free()
	w.mover.Free()
	w.ledger.close()
	w.inDegree.counts.Free()
	w.Region.Free()
}

// cover holds back all that stepping needs, so that it can go on when memory has run out.
func (w *Walk) cover(states int) error {
	b, active := w.run.Budget, len(w.active.Data)
	err := errors.Join(w.now.Resize(b, states), w.next.Resize(b, states), w.active.Resize(b, states), w.arrived.Resize(b, states))
	w.active.Data = w.active.Data[:active]
	if err == nil && w.Earn != nil {
		err = w.earned.Resize(b, states)
	}
	return err
}

func (w *Walk) start(states []uint64, weights []float64) error {
	for _, id := range w.active.Data {
		w.now.Set(id, 0)
	}
	w.progress, w.active.Data = progress{}, w.active.Data[:0]
	w.ledger.losses.Data, w.ledger.closed = w.ledger.losses.Data[:0], false
	var roots store.Array[uint32]
	defer roots.Free()
	if err := roots.Resize(w.run.Budget, len(weights)); err != nil {
		return err
	}
	w.Region.Depth = w.Steps
	if err := w.Region.Enter(states, roots.Data); err != nil {
		return err
	}
	for i, id := range roots.Data {
		if w.now.At(id) == 0 {
			w.active.Data = append(w.active.Data, id)
		}
		w.now.Add(id, max(weights[i], mass.Least))
	}
	w.total, w.widest, w.work = sumOf(weights), len(weights)-1, float64(len(weights))
	w.started = true
	return nil
}

func (w *Walk) walk() (interval.Interval, error) {
	w.ledger.arrived, w.thenWidth, w.leapt = nil, 0, false
	var bounds interval.Interval
	for first := true; ; first = false {
		waiting := w.sift()
		last := w.step == w.Steps || w.moving == 0 && w.Earn == nil || w.exhausted()
		// A look at the bounds costs as much as a step of some dozen states.
		if first || last || w.step < 256 || w.step%16 == 0 || len(w.active.Data) > 256 || w.moving == 0 {
			w.run.NoteRounding(min(w.massDrift(), w.sweepsDrift()+0x1p-38))
			if last {
				return w.conclude()
			}
			bounds = w.bounds()
			if w.finished(bounds) {
				return bounds, nil
			}
		}
		err := w.run.Poll()
		if err == nil && len(waiting) > 0 {
			err = w.expand(waiting, bounds)
		}
		if w.Region.Count[w.Region.Seek] > 0 && err == nil {
			w.started = false
			return interval.True, nil
		}
		if err == nil {
			var value interval.Interval
			value, err = w.tryLeap()
			if err == nil {
				w.leapt = true
				return interval.Meet(bounds, value), nil
			}
		}
		if errors.Is(err, errNoLeap) {
			err = w.seekEventual()
		}
		if err == nil {
			err = w.advance()
		}
		if err != nil {
			w.started = false
			return bounds, err
		}
	}
}

// finished reports whether more steps are of no use to bounds, and shows them now and then.
func (w *Walk) finished(bounds interval.Interval) bool {
	if w.step%64 == 0 || len(w.active.Data) > 1024 {
		w.precision.Tell(bounds)
	}
	return w.precision.Met(bounds) || w.moving == 0 ||
		w.Logic == solve.Weighted && narrowerThan(64*w.moving*w.open(w.Steps-w.step).Width(), bounds)
}

// exhausted reports that a qualitative question cannot learn from more steps:
// the walk has gone on for longer than the region has states.
func (w *Walk) exhausted() bool {
	r := w.Region
	return w.Logic != solve.Weighted && w.monotone() && w.step > r.Size() && r.Count[region.Waiting] == 0
}

// verdict turns a value into a truth if the question is qualitative.
func (w *Walk) verdict(v interval.Interval) interval.Interval {
	if w.Logic == solve.Weighted {
		return v
	}
	return interval.Interval{Lo: math.Ceil(min(v.Lo, 1)), Hi: math.Ceil(min(v.Hi, 1))}
}

// sweepsDrift is about what as many backward sweeps would add to a value.
func (w *Walk) sweepsDrift() interval.Drift {
	return interval.Drift(w.step+1) * (interval.Step + interval.MeanDrift(w.Region.Fanout()))
}

// ended is the value if the moving mass is worth Never.
func (w *Walk) ended() interval.Interval {
	return w.value(&w.Problem, interval.Point(w.Never), w.Steps-w.step)
}

func (w *Walk) bounds() interval.Interval {
	v := w.value(&w.Problem, w.open(w.Steps-w.step), w.Steps-w.step)
	if w.knowsEventual {
		v = interval.Meet(v, interval.Hull(w.ended(), w.eventual))
	}
	return w.verdict(v)
}
