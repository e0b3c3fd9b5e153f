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
	// thrift scales how much mass the walk may leave out.
	thrift float64
	// blocked is the limit that ended expansion, if any.
	blocked error

	progress
	now, next       mass.Vector
	active, arrived store.Array[uint32]
	earned          store.Array[interval.Interval]
	mover           mass.Mover
	ledger          ledger
}

// progress is where a walk stands. Mass is settled, moving or lost.
type progress struct {
	started bool
	step    int
	// settled is the value of the paths that have ended, and all rewards so far.
	settled      interval.Interval
	moving, lost float64
	// accounted is settled without what the lost mass may have earned.
	accounted interval.Interval
	// spared and squeezed say that states were left out, as unlikely or to save memory.
	spared, squeezed bool
	// limit is the value after any number of steps, once that is known.
	limit      interval.Interval
	knowsLimit bool
}

// Ask encloses the weighted sum of the values of states. Unless restart is set
// they are those of the last call, and the walk goes on if it has not passed Steps.
func (w *Walk) Ask(r *run.Run, states []uint64, weights []float64, precision *interval.Precision, restart bool) (interval.Interval, error) {
	defer r.Enter(r.Enter(run.Step))
	w.run, w.precision, w.thrift, w.blocked = r, precision, 1, nil
	w.started = w.started && !restart // even if there is no room to start again
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	best := w.verdict(w.open(w.Steps).Scale(total))
	defer func() { _ = w.Region.Follow(nil) }()
	if err := w.Region.Attach(r, w.cover); err != nil {
		return best, r.NoteLimit(err)
	}
	if w.Logic != solve.Weighted && w.Then == nil {
		if w.Region.Seek = region.No; w.Yes > 0 {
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
		if err != nil || w.blocked != nil || precision.Met(best) || !w.spared && !w.squeezed {
			return best, errors.Join(r.NoteLimit(err), r.NoteLimit(w.blocked))
		}
		w.thrift *= min(w.thrift, precision.Aim(best)/best.Width()/4, 1.0/16)
	}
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
	w.started = true
	return nil
}

func (w *Walk) walk() (interval.Interval, error) {
	w.ledger.arrived = nil
	for {
		waiting := w.sift()
		w.run.Compounds(w.step + w.Region.Size())
		if w.step == w.Steps || w.moving == 0 && w.Earn == nil || w.exhausted() {
			return w.conclude()
		}
		bounds := w.bounds()
		if w.precision.Met(bounds) {
			return bounds, nil
		}
		if w.step&63 == 0 || len(w.active.Data) > 1024 {
			w.precision.Tell(bounds)
		}
		if w.moving == 0 {
			return bounds, nil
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
			err = w.seekLimit()
		}
		if err == nil {
			if err = w.advance(); err != nil {
				w.ledger.close() // some of the mass has moved
			}
		}
		if err != nil {
			w.started = false
			return bounds, err
		}
	}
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
		return mass.Unrounded(v)
	}
	return interval.Interval{Lo: math.Ceil(min(v.Lo, 1)), Hi: math.Ceil(min(v.Hi, 1))}
}

// known encloses the value of the mass that is no longer moving.
func (w *Walk) known() interval.Interval {
	return interval.Add(w.settled, w.open(w.Steps-w.step).Scale(w.lost))
}

// ended is the value if the moving mass is worth Never.
func (w *Walk) ended() interval.Interval {
	return interval.Add(w.known(), interval.Point(w.Never*w.moving))
}

func (w *Walk) bounds() interval.Interval {
	v := interval.Add(w.known(), w.open(w.Steps-w.step).Scale(w.moving))
	if w.knowsLimit {
		v = interval.Meet(v, interval.Hull(w.ended(), w.limit))
	}
	return w.verdict(v)
}

// distribution copies the moving mass into ids and weights.
func (w *Walk) distribution(weights *store.Array[float64]) (ids []uint32, err error) {
	if err := weights.Resize(w.run.Budget, len(w.active.Data)); err != nil {
		return nil, err
	}
	ids, weights.Data = w.arrived.Data[:0], weights.Data[:0]
	for _, id := range w.active.Data {
		if m := w.now.At(id); m > 0 {
			ids, weights.Data = append(ids, id), append(weights.Data, m)
		}
	}
	return ids, nil
}

func (w *Walk) conclude() (interval.Interval, error) {
	if w.Then == nil || w.moving == 0 {
		w.ledger.arrived = new(interval.Point(w.Never * w.moving))
		return w.verdict(w.ended()), nil
	}
	var keys store.Array[uint64]
	var weights store.Array[float64]
	defer keys.Free()
	defer weights.Free()
	ids, err := w.distribution(&weights)
	if err == nil {
		err = w.Region.Keys(ids, &keys)
	}
	if err != nil {
		return w.bounds(), err
	}
	// What has been lost is left out of the precision: only another walk can win it back.
	precision, out := *w.precision, [1]interval.Interval{}
	precision.Epsilon /= 2
	precision.Offset, precision.Report = interval.Add(precision.Offset, interval.Point(w.known().Mid())), nil
	if math.IsInf(w.known().Width(), 0) || w.Logic != solve.Weighted {
		precision.Offset = w.precision.Offset
	}
	if w.lost == 0 {
		precision.Report = w.precision.Report
	}
	precision.Decides = precision.Decides && w.lost == 0
	if w.precision.Decides && !precision.Decides {
		precision.Epsilon, precision.Absolute = w.thrift*1e-7, false
	}
	if err := w.Then(keys.Data, weights.Data, &precision, out[:]); err != nil {
		return w.bounds(), err
	}
	w.ledger.arrived = &out[0]
	if w.known().Width() < out[0].Width()/16 {
		w.spared, w.squeezed = false, false // another walk would not help
	}
	return w.verdict(interval.Add(w.known(), out[0])), nil
}

// seekLimit solves the unbounded problem on a long walk. Its value bounds that
// of any number of steps, which ends the walk when mass circles for ever.
func (w *Walk) seekLimit() error {
	r := w.Region
	if w.step < 1024 || w.step&(w.step-1) != 0 || w.Steps/4 < w.step || w.knowsLimit ||
		w.Logic != solve.Weighted || !w.monotone() || r.Count[region.Waiting] > 0 {
		return nil
	}
	system := solve.System{Problem: w.Problem.Problem, Region: r}
	var weights store.Array[float64]
	defer system.Free()
	defer weights.Free()
	ids, err := w.distribution(&weights)
	if err == nil {
		precision := interval.Precision{Epsilon: w.precision.Epsilon / 4, Rounding: w.precision.Rounding}
		question := solve.Question{Roots: ids, Weights: weights.Data, Precision: &precision}
		err = system.Solve(&question, false)
		w.limit, w.knowsLimit = interval.Add(w.known(), system.Sum(&question)), true
	}
	if errors.Is(err, store.ErrMemory) {
		return nil
	}
	return err
}
