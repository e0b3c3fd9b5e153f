package transient

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// A backward finds the value of every state of a window: by a sweep or, where
// that would take longer, by a leap. Both are kept for the next time.
type backward struct {
	ends  endValues
	sweep sweep
	leap  leap
	// reading is what is known of the state at a position, or nil.
	reading func(position int) window.Reading
}

// solve works until settled reports true, and then returns true, or until the
// method that it would take next costs more than work nanoseconds.
func (b *backward) solve(w *window.Window, time, work float64, precision *interval.Precision, settled func() bool) (bool, error) {
	b.reading = nil
	if err := b.ends.measure(w, precision); err != nil {
		return false, err
	}
	leapWork := b.leap.work(w, time)
	if err := b.sweep.start(w, time, &b.ends); err != nil {
		return false, err
	}
	b.reading = b.sweep.reading
	stepWork := b.sweep.stepper.Work() * float64(len(b.sweep.tracks)+1)
	leaps := leapWork <= min(work, stepWork*b.sweep.weights.Mean())
	if leaps {
		work = leapWork / 4 // the sweep may well reach its asymptote first
	}
	done, err := b.sweep.advance(int(min(work/stepWork, math.MaxInt32*0x1p20)), settled)
	if done || err != nil || !leaps {
		return done, err
	}
	if err := b.leap.solve(w, time, b.ends.gauges(w)); err != nil {
		return false, err
	}
	b.reading = b.leap.reading
	settled()
	return true, nil
}

func (b *backward) free() {
	b.ends.free()
	b.sweep.free()
	b.leap.free()
	b.reading = nil
}
