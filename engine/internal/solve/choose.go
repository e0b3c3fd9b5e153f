package solve

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// Components up to these sizes try elimination first, with no limit on the
	// work or with one in proportion to their transitions.
	tinyComponent  = 128
	smallComponent = 2048
	// sweepCost is how many multiplications of an elimination take as long as
	// one transition of a sweep.
	sweepCost = 12
	// fewSweeps are not worth the preparations for an elimination.
	fewSweeps = 128
	// quickElimination is a few seconds' multiplications. A longer one has to wait
	// until the sweeps have cost a fair part of it, since their rate can mislead.
	quickElimination = 2e10
	// firstLook is the number of sweeps before the rate is judged.
	firstLook = 16
	// roughPrecision is the finest that ratio iteration in plain floating point is tried for.
	roughPrecision = 1e-10
	// polishWork is how many transitions a polishing pass may sweep, if the region is small.
	polishWork = 1 << 25
	// atRounding is a relative error that a verifier may be unable to get below.
	atRounding = 1e-9
	// hopeless is the number of sweeps that nobody waits for.
	hopeless = 1 << 24
)

// errCoarse reports that ratio iteration cannot bound its rounding closely enough.
var errCoarse = errors.New("rounding is too coarse")

// An iteration solves equations by sweeps.
type iteration interface {
	// advance sweeps until the precision is reached, and returns 0, or until it has
	// done that many sweeps in all, and returns how many more it expects to need.
	advance(sweeps int) (needed float64, err error)
	// crawling reports whether the error falls much more slowly than in a chain that mixes.
	crawling() bool
	free()
}

// compute solves a component numerically: its gains, and then its losses.
func compute(p *pass, c *component) error {
	gains := max(c.earnHis.Hi, c.his.Hi) > 0
	losses := min(c.earnLos.Lo, c.los.Lo) < 0
	if gains && losses {
		if err := p.gains.Resize(p.run.Budget, len(c.members)); err != nil {
			return err
		}
		for i := range p.gains.Data {
			p.gains.Data[i] = interval.Interval{Hi: math.Inf(1)}
		}
	}
	iterated := p.iterated
	for _, part := range [...]part{{losses: false, alone: !losses}, {losses: true, alone: !gains}} {
		if part.losses && !losses || !part.losses && !gains {
			continue
		}
		choice := chooser{equations: newEquations(p, c, part)}
		if err := choice.solve(); err != nil {
			return err
		}
	}
	if c.closed && p.Closed == Total && !p.polishing {
		total := forEver(c.mean, p.iterated == iterated || p.precision <= finest)
		for _, id := range c.members {
			p.values.Data[id] = total
		}
	}
	return nil
}

// forEver is the total of rewards of both signs that have the given mean. If that
// is as narrow as it can be and holds 0, it counts as 0, and the sum has no limit.
func forEver(mean interval.Interval, final bool) interval.Interval {
	switch {
	case mean.Lo > 0:
		return interval.Point(math.Inf(1))
	case mean.Hi < 0:
		return interval.Point(math.Inf(-1))
	case final:
		return interval.Point(math.NaN())
	}
	return interval.All
}

// A chooser picks the method for some equations. Iteration needs little memory,
// and is quick if the component mixes quickly; elimination costs what its fill-in
// dictates, however stiff it is. Neither cost is known in advance, so a chooser
// iterates, watches the rate, and offers elimination the work that is left.
type chooser struct {
	equations
	// offered is the most work that elimination has been given, and refusal its last answer.
	offered float64
	refusal error
	// verified is the most sweeps that a verifier has been given.
	verified int
	// solved says that another method than iteration has finished both bounds.
	solved bool
}

func (c *chooser) solve() error {
	if c.polishing {
		return c.polish()
	}
	if members := len(c.c.members); members <= smallComponent {
		work := fewSweeps * c.sweepWork()
		if members <= tinyComponent {
			work = math.Inf(1)
		}
		if err := c.offer(work); c.solved || err != nil {
			return err
		}
		if c.shared {
			return c.refusal
		}
	}
	s, err := newSchedule(c.equations)
	if err != nil {
		return err
	}
	defer s.free()
	if !c.careful && s.precision >= roughPrecision && !c.rows.Underflowed {
		for _, end := range s.ends() {
			err = c.iterate(s, func() (iteration, error) { return newRatioIteration(s, end) })
			if c.solved || err != nil {
				break
			}
		}
		if !errors.Is(err, errCoarse) {
			return err
		}
	}
	return c.iterate(s, func() (iteration, error) { return newIntervalIteration(s) })
}

// polish narrows the values that elimination has left, by verifying them or else by iteration.
func (c *chooser) polish() error {
	s, err := newSchedule(c.equations)
	if err != nil {
		return err
	}
	defer s.free()
	if !c.rows.Underflowed {
		if err := c.verify(s, byElimination); c.solved || err != nil {
			return err
		}
	}
	it, err := newIntervalIteration(s)
	if err != nil {
		return err
	}
	defer it.free()
	most := max(polishWork/c.Region.Transitions, 4*firstLook)
	for sweeps, needed := firstLook, 1.0; sweeps <= min(most, 1<<14) && needed > 0 && err == nil; sweeps *= 2 {
		needed, err = it.advance(sweeps)
	}
	return err
}

func (c *chooser) sweepWork() float64 { return sweepCost * float64(c.c.transitions) }

// offer lets elimination try with so much work. A refusal is no error.
func (c *chooser) offer(work float64) error {
	c.offered = work
	err := c.eliminate(work)
	if errors.Is(err, eliminate.ErrCostly) || errors.Is(err, store.ErrMemory) {
		c.refusal = err
		return nil
	}
	c.solved = err == nil
	return err
}

// verify lets a verifier try with so many sweeps. Its failure is no error.
func (c *chooser) verify(s *schedule, sweeps int) error {
	defer c.run.Enter(c.run.Enter(run.Sweep))
	c.verified = sweeps
	worst := 0.0
	for _, end := range s.ends() {
		relative, err := verify(s, end, sweeps)
		if errors.Is(err, errSpent) || errors.Is(err, eliminate.ErrCostly) || errors.Is(err, store.ErrMemory) {
			return nil
		}
		if err != nil || !(relative <= max(s.precision, atRounding)) {
			return err
		}
		worst = max(worst, relative)
	}
	c.solved = true
	if worst <= s.precision {
		c.iterated++
	} else {
		c.drift = max(c.drift, interval.Drift(worst))
	}
	return nil
}

func (c *chooser) iterate(s *schedule, start func() (iteration, error)) error {
	it, err := start()
	if err != nil {
		return err
	}
	defer it.free()
	for sweeps, expected := firstLook, 0.0; ; sweeps *= 2 {
		needed, err := it.advance(sweeps)
		if needed == 0 || err != nil {
			return err
		}
		if sweeps < 4*s.crossing { // until then the rate says nothing
			continue
		}
		if slowing := needed > expected && sweeps > firstLook; slowing {
			needed *= 16 // as in diffusion, where the rate keeps falling
		}
		expected = needed
		spent := float64(sweeps) * c.sweepWork()
		work := min(needed*c.sweepWork(), 256*spent, max(16*spent, quickElimination))
		promising := needed > fewSweeps && work > 4*c.offered && (sweeps >= 1024 || work > s.likelyFill())
		if promising && !errors.Is(c.refusal, store.ErrMemory) {
			if err := c.offer(work); c.solved || err != nil {
				return err
			}
		}
		stuck := sweeps >= fewSweeps && it.crawling() || sweeps >= 1024 && needed > float64(16*sweeps)
		if stuck && sweeps >= c.verified && !c.rows.Underflowed {
			if err := c.verify(s, 4*sweeps); c.solved || err != nil {
				return err
			}
		}
		if errors.Is(c.refusal, store.ErrMemory) && needed > hopeless && sweeps >= 1024 {
			return c.refusal
		}
	}
}
