package transient

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/poisson"
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A pass is one walk from the start, with one tolerance.
type pass struct {
	window    *window.Window
	explosion *Explosion
	run       *run.Run
	precision *interval.Precision
	// open encloses the value before any step.
	open      interval.Interval
	tolerance tolerance
	started   bool
	// stride is how far the time lies beyond that of the call before.
	stride float64
	// blocked is the limit that keeps the window from growing, if any.
	blocked error

	stage     stage
	now, next store.Vector
	stepper   window.Stepper
	// weights are those of the steps from the stage's start to the problem's time.
	weights poisson.Weights
	// reading is the best that is known of the value.
	reading window.Reading
	// due is the size of what the mass would be worth if the time were over.
	due float64

	shape shape
	far   backward
	// farFrom is the step at which the far end is next tried backward.
	// It is 0 if that has worked, with farSpent nanoseconds to spend.
	farFrom  int
	farSpent float64
}

// rising reports whether the time is a point of a rising curve. Later points are
// likely then, so it pays to prepare for more steps than this one needs.
func (p *pass) rising() bool { return p.stride > 0 && p.window.Then == nil }

// begin puts the mass on the start states.
func (p *pass) begin(from *start) error {
	w, s := p.window, &p.stage
	origin := &s.origin
	if err := origin.resize(p.run.Budget, len(from.weights)); err != nil {
		w.Region.Broken = true // it lacks the start states, so it must not pass for complete
		return err
	}
	if err := w.Region.Enter(from.states, origin.ids.Data); err != nil {
		return err
	}
	copy(origin.masses.Data, from.weights)
	if err := p.block(p.expandOrigin()); err != nil {
		return err
	}
	w.Drop(func(int) bool { return true }, &p.now, &p.next)
	var ended window.Sums
	kept := 0
	for i, id := range origin.ids.Data {
		if mass := origin.masses.Data[i]; w.Joinable(id) && w.Region.Marks.Data[id] == region.Inner {
			origin.ids.Data[kept], origin.masses.Data[kept] = id, mass
			kept++
		} else {
			ended = ended.Add(mass, w.Outside(id))
		}
	}
	s.start, s.before = 0, window.Exactly(ended, interval.Roundings(len(from.weights)), 0)
	p.shape.reset()
	p.due, p.farFrom = 0, firstFar
	return cmp.Or(origin.resize(p.run.Budget, kept), p.rewind(0))
}

func (p *pass) expandOrigin() error {
	var waiting store.Array[uint32]
	defer waiting.Free()
	if err := waiting.Append(p.run.Budget, p.stage.origin.ids.Data...); err != nil {
		return err
	}
	slices.Sort(waiting.Data)
	marks := p.window.Region.Marks.Data
	return p.window.Expand(slices.DeleteFunc(slices.Compact(waiting.Data), func(id uint32) bool { return marks[id] != region.Waiting }))
}

// block notes err if it is a limit, after which the walk goes on in the window
// that it has, and returns it if it is a real error.
func (p *pass) block(err error) error {
	if p.run.NoteLimit(err) != nil {
		return err
	}
	if err != nil && p.blocked == nil {
		p.blocked = err
		p.window.Region.DropIndex()
	}
	return nil
}

// rewind takes the mass back to the start of the stage, whose clock gets at least the given rate.
func (p *pass) rewind(rate float64) error {
	w, s := p.window, &p.stage
	if err := p.joinOrigin(); err != nil {
		return err
	}
	now := p.now.Cells()
	clear(now)
	for i, id := range s.origin.ids.Data {
		now[w.Position(id)] += s.origin.masses.Data[i]
	}
	s.rewind(max(rate, clockRate(w.Fastest(), w.Time)))
	if math.IsInf(s.mean(w.Time), 0) {
		return errTooLong
	}
	return nil
}

var errTooLong = errors.New("the time bound times the rates is too large for floating point")

// joinOrigin brings back the states of the stage's origin that have left the window.
func (p *pass) joinOrigin() error {
	var missing store.Array[uint32]
	defer missing.Free()
	for _, id := range p.stage.origin.ids.Data {
		if p.window.Position(id) < 0 {
			if err := missing.Append(p.run.Budget, id); err != nil {
				return err
			}
		}
	}
	slices.Sort(missing.Data)
	return p.join(slices.Compact(missing.Data))
}

func (p *pass) join(ids []uint32) error {
	if len(ids) == 0 {
		return nil
	}
	return p.window.Join(ids, p.vectors()...)
}

// vectors lists all that are kept by position in the window.
func (p *pass) vectors() []*store.Vector {
	vectors := []*store.Vector{&p.now, &p.next}
	if ending := &p.stage.end.masses; ending.Cells() != nil {
		vectors = append(vectors, ending)
	}
	return vectors
}

// walk goes on, stage by stage, until the reading is as good as this pass can make it.
func (p *pass) walk() error {
	w, s := p.window, &p.stage
	for {
		if w.Then != nil && (s.start == w.Time || w.Len() == 0) {
			return p.weigh()
		}
		complete, err := p.walkStage()
		if err != nil || !complete {
			return err
		}
		if err := s.finish(p.run.Budget, w.IDs()); err != nil {
			return err
		}
		rate := s.rate
		if w.Fastest() < rate/2 {
			rate = 0
		}
		p.farFrom = min(p.farFrom, longestStage/2)
		if err := p.rewind(rate); err != nil {
			return err
		}
	}
}

// walkStage takes steps until the stage is complete, and then returns true, or until the reading is settled.
func (p *pass) walkStage() (complete bool, err error) {
	w, s := p.window, &p.stage
	// Each review says how much a step may lose, and when the next is due.
	leak, review := 0.0, 0
	for !complete {
		reviewing := s.steps() >= review || s.steps() == 0 || p.run.Expired.Load()
		if reviewing {
			if settled, err := p.review(); settled || err != nil {
				return false, err
			}
			leak, review = p.tolerated()/(s.before.Jumps+s.mean(w.Time)+16), s.steps()+lookGap(s.steps(), s.mean(w.Time))
		}
		if err := p.prepare(); err != nil {
			return false, err
		}
		step := p.stepper.Step(&p.now, &p.next)
		p.due = step.Ending.Size()
		if step.Passing[window.Lost] > leak && p.blocked == nil {
			if err := p.widen(leak); err != nil {
				return false, err
			}
			continue
		}
		if reviewing && p.reshape(step, leak) {
			continue
		}
		if complete, err = s.record(p.run.Budget, p.run.Workers, step, p.now.Cells(), p.stepper.Drift()); err != nil {
			return false, err
		}
		complete = complete && s.end.time <= w.Time // an end that is planned for a later point has to wait
		p.now, p.next = p.next, p.now
		p.shape.steps++
	}
	return true, nil
}

// weigh has Then weigh the distribution at the problem's time.
func (p *pass) weigh() error {
	w, s := p.window, &p.stage
	var keys store.Array[uint64]
	defer keys.Free()
	p.reading = s.before
	if len(s.origin.ids.Data) == 0 {
		return nil
	}
	// What has been lost is left out of the precision: only another pass can win it back.
	precision, out := *p.precision, [1]interval.Interval{interval.Unit}
	precision.Epsilon, precision.Report = precision.Epsilon/2, nil
	precision.Offset = interval.Add(precision.Offset, interval.Point(s.before.Least[window.Plus]))
	if precision.Decides {
		precision.Decides, precision.Absolute, precision.Epsilon = false, false, max(p.tolerance.thrift*thresholdShare/16, 1e-15)
	}
	err := w.Region.Keys(s.origin.ids.Data, &keys)
	if err == nil {
		err = w.Then(keys.Data, s.origin.masses.Data, &precision, out[:])
	}
	p.reading.Least[window.Plus] += out[0].Lo
	p.reading.Most[window.Plus] += out[0].Hi
	return err
}

func (p *pass) free() {
	p.stage.free()
	p.now.Free()
	p.next.Free()
	p.stepper.Free()
	p.weights.Free()
	p.shape.free()
	p.far.free()
}
