package run

import (
	"sync/atomic"
	"time"
)

// A Phase is a kind of work.
type Phase int32

// The phases.
const (
	Evaluate   Phase = iota // formulas in single states, and all that has no phase of its own
	Expand                  // generating and interning successors
	Guide                   // following probability mass to the frontier
	Step                    // bounded operators, step by step
	Sweep                   // iterating
	Components              // finding components, and solving the small ones
	Eliminate               // solving a large component directly
	Sample                  // running random paths
	phases
)

func (p Phase) String() string {
	return [phases]string{"evaluate", "expand", "guide", "step", "sweep", "components", "eliminate", "sample"}[p]
}

// A Meter times phases, and shows another goroutine how far the run is.
type Meter struct {
	States, Transitions atomic.Int64

	phase atomic.Int32
	since time.Time
	spent [phases]time.Duration
	order []Phase
}

// Phase returns what is running.
func (m *Meter) Phase() Phase { return Phase(m.phase.Load()) }

// Enter starts a phase and returns the one that it interrupts, for use as
//
//	defer r.Enter(r.Enter(run.Sweep))
func (m *Meter) Enter(p Phase) Phase {
	previous := m.Phase()
	if p != previous || m.since.IsZero() {
		m.book()
		m.phase.Store(int32(p))
	}
	return previous
}

func (m *Meter) book() {
	now, p := time.Now(), m.Phase()
	if !m.since.IsZero() {
		if m.spent[p] == 0 {
			m.order = append(m.order, p)
		}
		m.spent[p] += max(now.Sub(m.since), 1)
	}
	m.since = now
}

// Times calls yield for each phase, in the order in which they first ran.
func (m *Meter) Times(yield func(Phase, time.Duration) bool) {
	m.book()
	for _, p := range m.order {
		if !yield(p, m.spent[p]) {
			return
		}
	}
}
