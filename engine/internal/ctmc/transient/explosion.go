package transient

import (
	"fmt"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// patience is the work, in nanoseconds, from which rising rates are looked into.
const patience = 2.5e8

// An Explosion watches for rates that rise so fast that a path can take
// infinitely many jumps in a finite time. No window holds the mass of such a
// chain, so it stops the window from following. Being wrong costs precision only.
type Explosion struct {
	// Suspected reports whether paths from a state look like that.
	Suspected func(state []uint64) bool
	// cleared is the highest rate that has been found harmless.
	cleared float64
}

// watch looks at states that are to join a window for the given time, in which
// a step takes so much work. It may give the window a ceiling.
func (e *Explosion) watch(w *window.Window, joining []uint32, time, stepWork float64) {
	var fastest uint32
	rate := 0.0
	for _, id := range joining {
		if w.Exit(id) > rate {
			fastest, rate = id, w.Exit(id)
		}
	}
	affordable := patience / time / max(stepWork, 100)
	if w.Ceiling > 0 || rate < affordable || rate < 4*e.cleared {
		return
	}
	e.cleared = rate
	if e.Suspected(w.Region.Key(fastest)) {
		w.Ceiling = max(affordable, w.Fastest())
		w.Version++
	}
}

// explain gives the reason for bounds that so much unknown mass keeps apart.
func (e *Explosion) explain(w *window.Window, bounds interval.Interval, unknown float64) {
	if w.Ceiling > 0 && unknown > 0 && !bounds.IsPoint() {
		w.Region.Run.Obstacle = fmt.Sprintf("the chain seems to explode: its rates rise so fast that a path can take infinitely many jumps in a finite time; "+
			"with a probability of up to %.3g it meets a rate above %.3g by time %g, and was not followed further", min(unknown, 1), w.Ceiling, w.Time)
	}
}
