package bounded

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// firstLeap is the number of steps after which a leap is first tried.
	firstLeap = 1 << 10
	// quickWork, in nanoseconds, is spent on squaring without a second thought.
	// Nobody waits for hopelessWork.
	quickWork    = 5e7
	hopelessWork = 3e10
)

// errNoLeap reports that a shortcut does not work, or not yet.
var errNoLeap = errors.New("no leap")

// leapDue reports whether to try a leap after so many single steps. The tries get
// rarer, and each may cost a few times what the steps have so far.
func leapDue(p *Problem, r *region.Region, done int) bool {
	const powersOfFour = 0x5555555555555555
	complete := r.Count[region.Waiting] == 0 && !r.Broken && (p.Earn == nil || r.Count[region.Unknown] == 0)
	return done >= firstLeap && done&(done-1) == 0 && uint64(done)&powersOfFour != 0 && done <= p.Steps/8 && complete
}

// A stepper gives values k more steps to go, with or without their rewards.
type stepper func(values []interval.Interval, k int, earning bool) error

// A leap gets to the last step of a complete region without taking all the steps.
type leap struct {
	*Problem
	region *region.Region
	// start holds each state's value with k steps too few to go, and earned its reward.
	start, earned []interval.Interval
	k             int
	// enough reports whether some values answer the question.
	enough func(values []interval.Interval) bool

	values, gains, spare store.Array[interval.Interval]
}

func (l *leap) free() {
	l.values.Free()
	l.gains.Free()
	l.spare.Free()
}

// sweepWork is about how many nanoseconds a sweep over a region takes.
func sweepWork(r *region.Region) float64 { return float64(3*r.Transitions + 15*len(r.Order.Data) + 50) }

// worthSquaring reports whether to square for k steps, after done single ones.
func worthSquaring(r *region.Region, k, done int) bool {
	work, stepping := squaringWork(r, k), float64(k)*sweepWork(r)
	return work < stepping/2 && work <= max(quickWork, 16*float64(done)*sweepWork(r))
}

// worthSettling reports whether to try an envelope or a decay, after done single steps.
func worthSettling(p *Problem, done int) bool {
	return p.Logic != solve.Weighted || done <= p.Steps/128
}

// try sets l.values, or returns errNoLeap. done is the number of single steps so far.
func (l *leap) try(done int) error {
	if err := l.values.Append(l.region.Run.Budget, l.start...); err != nil {
		return err
	}
	switch {
	case l.Logic != solve.Weighted:
		e := envelope{region: l.region, greatest: true, patience: 4 * done}
		defer e.free()
		return e.advance(l.values.Data, l.k, nil)
	case worthSquaring(l.region, l.k, done):
		return l.square()
	case !worthSettling(l.Problem, done):
		return errNoLeap
	}
	l.region.Run.NoteRounding(interval.Drift(2*done) * interval.MeanDrift(l.region.Fanout()))
	var err error
	if l.monotone() { // these often end by themselves, so they get less
		d := decay{Problem: l.Problem, region: l.region}
		defer d.free()
		err = d.extrapolate(l.values.Data, done/8)
	} else {
		err = l.settle(done, done, l.sweeps)
	}
	if err != nil || l.enough(l.values.Data) {
		return err
	}
	return errNoLeap
}

func (l *leap) square() error {
	var s squaring
	defer s.free()
	if err := s.fill(l.region, l.earned); err != nil {
		return err
	}
	if err := s.advance(l.values.Data, l.k, l.earned != nil); err != nil {
		return err
	}
	// The more steps, the more the model's decimals blur the result, unless it has settled before.
	for _, mixing := range []int{1 << 12, 1 << 24, 1 << 36, 1 << 44} {
		if l.enough(l.values.Data) || mixing > l.k/4 {
			break
		}
		best := slices.Clone(l.values.Data)
		err := l.settle(mixing, 1<<16, s.advance)
		if err != nil && !errors.Is(err, errNoLeap) {
			return err
		}
		for id, v := range best {
			if err == nil {
				v = interval.Meet(v, l.values.Data[id])
			}
			l.values.Data[id] = v
		}
	}
	l.region.Run.NoteRounding(s.drift) // only now, or the blurred result would count as enough
	if !l.enough(l.values.Data) && float64(l.k)*sweepWork(l.region) < hopelessWork {
		return errNoLeap // single steps cope better with underflow
	}
	return nil
}

// settle lets the chain mix for some steps, skips with an envelope, and takes the
// last steps in full again. Those weigh the closed classes that a state can reach.
func (l *leap) settle(mixing, patience int, step stepper) error {
	values, e := l.values.Data, envelope{region: l.region, patience: patience}
	defer e.free()
	copy(values, l.start)
	earning := l.earned != nil
	err := step(values, mixing, earning)
	switch {
	case err != nil:
	case earning:
		err = l.skipRewards(&e, mixing, step)
	default:
		err = e.advance(values, l.k-2*mixing, nil)
	}
	if err != nil {
		return err
	}
	return step(values, mixing, earning)
}

// skipRewards adds to l.values what is earned between the first and the last steps.
func (l *leap) skipRewards(e *envelope, mixing int, step stepper) error {
	if err := l.gains.Resize(l.region.Run.Budget, len(l.start)); err != nil {
		return err
	}
	for _, id := range l.region.Order.Data {
		l.gains.Data[id] = l.earned[id]
	}
	if err := step(l.gains.Data, mixing, false); err != nil {
		return err
	}
	return e.advance(l.gains.Data, l.k-2*mixing, l.values.Data)
}

// sweeps is the stepper that takes every step.
func (l *leap) sweeps(values []interval.Interval, k int, earning bool) error {
	s := sweep{region: l.region, open: interval.Hull(l.open(1), l.open(l.Steps))}
	if earning {
		s.earned = l.earned
	}
	return s.repeat(values, l.region.Order.Data, k, &l.spare)
}
