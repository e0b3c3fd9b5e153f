package transient

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// briefWindow is the number of steps that cost about as much as a change of the window.
	briefWindow = 256
	// leastQuota is the fewest states that are worth a change.
	leastQuota = 32
	// usefulStage is the fewest steps that are worth a stage of their own.
	usefulStage = 512
)

// A past is what a walk remembers of a state.
type past uint8

const (
	joined  past = 1 + iota // it has joined the window since the last look for light states
	dropped                 // it has left the window, with some mass
)

// A shape is what a pass knows about the changes of its window.
type shape struct {
	grower window.Grower
	pasts  store.Array[past]
	shapeHistory
}

type shapeHistory struct {
	// steps counts those of the pass. The window last grew at step grown, and was last searched for light states at step searched.
	steps, grown, searched int
	// raises counts how often the clock had to be made faster, and regrets how often a dropped state was needed again.
	raises, regrets int
	// rate is the window's Fastest at 1 + this Version.
	rate    float64
	version int
}

func (s *shape) cover(b *store.Budget) func(states int) error {
	return func(states int) error { return errors.Join(s.grower.Cover(b, states), s.pasts.Resize(b, states)) }
}

func (s *shape) reset() {
	s.shapeHistory = shapeHistory{}
	clear(s.pasts.Data)
}

// fastest is the window's Fastest.
func (s *shape) fastest(w *window.Window) float64 {
	if s.version != w.Version+1 {
		s.rate, s.version = w.Fastest(), w.Version+1
	}
	return s.rate
}

func (s *shape) free() {
	s.grower.Free()
	s.pasts.Free()
}

// prepare makes the stepper fit the window. If memory is short, the lightest states have to go.
func (p *pass) prepare() error {
	w, s := p.window, &p.stage
	for !p.stepper.Fits(w, s.rate) {
		p.far.free()
		err := p.stepper.Forward(w, s.rate)
		if !errors.Is(err, store.ErrMemory) || w.Len() < 2 || s.ending() {
			return err
		}
		_ = p.block(err)
		p.stepper.Free()
		var histogram mass.Histogram
		now := p.now.Cells()
		for _, m := range now {
			histogram.Add(m)
		}
		level, before := histogram.Heavy(w.Len()/4*3), w.Len()
		p.drop(func(position int) bool { return now[position] < level })
		if w.Len() == before {
			return err
		}
	}
	return nil
}

// drop takes states out of the window, and loses their mass.
func (p *pass) drop(unwanted func(position int) bool) {
	w, now, lost := p.window, p.now.Cells(), 0.0
	w.Drop(func(position int) bool {
		if !unwanted(position) {
			return false
		}
		if now[position] > 0 {
			p.shape.pasts.Data[w.IDs()[position]], lost = dropped, lost+now[position]
		}
		return true
	}, p.vectors()...)
	p.stage.passed[window.Lost] += lost * (1 + 0x1p-20) // the sum has its rounding
}

// widen adds states, so that a step loses well below leak.
func (p *pass) widen(leak float64) error {
	w, sh := p.window, &p.shape
	wish := window.Wish{Leak: leak * p.stage.rate / 16, Quota: max(w.Len(), leastQuota), Depth: 0x1p-40, Next: p.next.Cells()}
	if sh.steps-sh.grown >= briefWindow {
		wish.Quota, wish.Depth = max(w.Len()/4, leastQuota), 0x1p-20
	}
	sh.grown = sh.steps
	return p.grow(p.now.Cells(), wish)
}

// grow adds states for the given masses. If one is too fast for the clock, the stage starts again.
func (p *pass) grow(masses []float64, wish window.Wish) error {
	w, s, sh := p.window, &p.stage, &p.shape
	wish.Most, wish.Clock, wish.Headroom = roomFor(w.Region), s.rate, min(1+float64(sh.raises)/8, 2)
	version := w.Version
	chosen, cut := sh.grower.Choose(w, masses, wish)
	if len(chosen) == 0 && cut == nil && w.Version == version {
		cut = store.ErrMemory // the flows are too many, or too alike, to choose from
	}
	if err := p.block(cut); err != nil {
		return err
	}
	p.explosion.watch(w, chosen, w.Time-s.start, p.stepper.Work())
	kept, regret := chosen[:0], false
	for _, id := range chosen {
		if w.Joinable(id) {
			regret = regret || sh.pasts.Data[id] == dropped && len(kept) < sh.grower.Needed
			kept, sh.pasts.Data[id] = append(kept, id), joined
		}
	}
	if regret && sh.grown-sh.searched < p.patience() {
		sh.regrets++
	}
	if err := p.block(p.join(kept)); err != nil {
		return err
	}
	if fastest := sh.fastest(w); fastest > s.rate/window.Laziness*(1+0x1p-50) {
		return p.raise(fastest)
	}
	return nil
}

// raise starts the stage again with a faster clock. The more steps that wastes,
// the more room it leaves for faster states, and the sooner the stage ends.
func (p *pass) raise(fastest float64) error {
	w, s := p.window, &p.stage
	steps := float64(s.steps())
	reached := s.start + steps/s.rate
	p.shape.raises++
	if err := p.rewind(fastest * (window.Laziness + min(8*steps/(s.mean(w.Time)+1), 0.5))); err != nil {
		return err
	}
	if steps >= usefulStage && s.mean(w.Time) > 1.5*s.mean(reached) {
		s.plan(reached, p.tail())
	}
	return nil
}

// patience is the number of steps from one search for light states to the next.
func (p *pass) patience() int {
	return max(briefWindow/2, 8*int(math.Sqrt(float64(p.shape.steps)))) << min(p.shape.regrets, 24)
}

// reshape learns from a step that has been computed, but not recorded. It reports
// whether it has dropped states, so that the step has to be taken again.
func (p *pass) reshape(step window.Step, leak float64) bool {
	w, s, sh := p.window, &p.stage, &p.shape
	if w.Then == nil && s.trends.wanted(s.steps(), &p.weights) {
		if hazard, ok := hazardOf(p.now.Cells(), p.next.Cells(), p.stepper.Drift(), s.mean(w.Time)); ok {
			s.trends.waiting = trend{known: true, from: s.steps(), passed: s.passed, step: step, hazard: hazard}
		}
	}
	patience := p.patience()
	if sh.steps-sh.searched < patience || s.ending() || !p.rising() && s.mean(w.Time)-float64(s.steps()) < briefWindow {
		return false
	}
	sh.searched = sh.steps
	return p.narrow(leak/16/math.Exp2(float64(2*sh.regrets)), float64(patience))
}

// narrow drops the states that will hardly matter in the next steps, if that
// saves enough. Together they may add leak to what a step loses.
func (p *pass) narrow(leak, steps float64) bool {
	w, pasts := p.window, p.shape.pasts.Data
	// What flows into a dropped state is lost. That is about what flows out of it now.
	now, weights := p.now.Cells(), p.next.Cells()
	var histogram mass.Histogram
	for position, id := range w.IDs() {
		m, next := now[position], weights[position]
		switch {
		case m == 0 && (next > 0 || pasts[id] == joined):
			m = 1 // the mass is still to come
		case next > m:
			m = min(m*math.Exp(min((next/m-1)*steps, 700)), 1)
		}
		weights[position], pasts[id] = m*max(w.Exit(id)/p.stage.rate, 1/steps), 0
		histogram.Add(weights[position])
	}
	level, light := histogram.Light(leak)
	fastest := 0.0
	for position, id := range w.IDs() {
		if weights[position] >= level {
			fastest = max(fastest, w.Exit(id))
		}
	}
	// States that die away at their own pace would keep a trend from showing.
	long := p.shape.steps >= firstFar && (p.rising() || p.stage.mean(w.Time) > 16*float64(p.stage.steps()))
	if light > 0 && (light >= w.Len()/4 || long || fastest < p.stage.rate/2) {
		p.drop(func(position int) bool { return weights[position] < level })
	}
	return true
}
