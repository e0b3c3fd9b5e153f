package steps

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// quickWork is the number of transitions times steps from which a program repays its making.
const quickWork = 1 << 19

// A shortcut takes the place of a sweeper's steps where there are many. It counts
// its rounding errors in advance, so it knows no value exactly but 0.
type shortcut struct {
	*sweeper
	machine machine
	// results holds the bounds of the roots.
	results store.Array[interval.Interval]
}

// runQuickly is run for the roots alone, if they may be off by the relative
// tolerance. It returns errUnsuited, and changes nothing, if it cannot do that.
// open says that the roots may reach open states.
func (s *sweeper) runQuickly(steps int, tolerance float64, open bool) error {
	b := &s.backup
	if b.Qualitative() || b.Rows.Underflowed || open && b.Limits.Lo < 0 || steps < manySteps || float64(steps)*float64(s.region.Transitions) < quickWork {
		return errUnsuited
	}
	c := shortcut{sweeper: s, machine: machine{region: s.region, levels: s.levels}}
	defer c.machine.free()
	defer c.results.Free()
	roots := s.levels.order.Data[:s.levels.ends.Data[0]]
	err := c.results.Resize(s.region.Run.Budget, len(roots))
	if err == nil {
		err = c.bothEnds(steps, tolerance, open)
	}
	if errors.Is(err, store.ErrMemory) {
		return errUnsuited
	}
	if errors.Is(err, errUnsuited) || c.steps == 0 {
		return err
	}
	for place, id := range roots {
		s.values.Data[id] = c.results.Data[place].Clamp(b.Limits)
		if s.region.Marks.Data[id] != region.Inner {
			s.values.Data[id] = b.Limits
		}
	}
	return err
}

// bothEnds runs the upper end, and the lower one too unless that follows from it.
// After a limit, steps is 0 unless both ends are known for fewer steps.
func (c *shortcut) bothEnds(steps int, tolerance float64, open bool) error {
	m := &c.machine
	if err := m.load(&c.backup, true); err != nil {
		return err
	}
	drift := m.drift(c.backup.Rows.Excess) * interval.Drift(steps)
	if drift.Relative() > tolerance {
		return errUnsuited
	}
	c.region.Run.NoteRounding(drift)
	taken, err := m.run(steps)
	for place := range c.results.Data {
		x := math.Float64frombits(m.now.Data[place])
		if x > 0 && x < 0x1p100*leastValue || x == math.Inf(1) && !open {
			return errUnsuited
		}
		c.results.Data[place] = drift.Cover(interval.Interval{Lo: x * (1 - m.spread), Hi: x})
	}
	if !open && m.spread <= tolerance {
		c.steps = taken
		return err
	}
	if err == nil {
		err = m.load(&c.backup, false)
	}
	if err == nil {
		_, err = m.run(steps)
	}
	if err != nil {
		return err
	}
	for place := range c.results.Data {
		x := min(math.Float64frombits(m.now.Data[place]), math.MaxFloat64)
		if x < 0x1p100*leastValue {
			x = 0
		}
		c.results.Data[place].Lo = drift.Cover(interval.Point(x)).Lo
	}
	c.steps = steps
	return nil
}
