package mass

import (
	"sync"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// A Ledger counts what pushes have done, to bound their rounding.
//
// A push keeps the sum of mass times value over all states, but for its drift on
// the mass that it moves. An addition changes the sum by one Rounding at most.
type Ledger struct {
	mutex sync.Mutex
	total entry
}

// An entry is what some pushes have done.
type entry struct {
	// steps counts how often the drift of one step was met, and moved the mass that met it.
	steps int
	moved float64
	// additions counts the other roundings.
	additions int
	// underflow is the mass per unit of probability in the rows that are hardly ever left.
	underflow float64
}

func (e *entry) add(mass float64, steps, additions int) {
	e.steps += steps
	e.moved += mass * float64(steps)
	e.additions += additions
}

func (l *Ledger) enter(e entry) {
	if l == nil {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.total.steps += e.steps
	l.total.moved += e.moved
	l.total.additions += e.additions
	l.total.underflow += e.underflow
}

// Reset forgets all pushes.
func (l *Ledger) Reset() { l.total = entry{} }

// Enclose encloses what a sum of mass times value was before the pushes, given
// what it is now. The values lie between 0 and 1. The sum has a drift of its own.
func (l *Ledger) Enclose(sum interval.Interval, own interval.Drift, rows *store.Rows) interval.Interval {
	if sum.Hi == 0 {
		return sum
	}
	t := l.total
	step := interval.Step + 2*interval.Beyond(rows.Excess) + interval.Roundings(4)
	additions := own + interval.Roundings(t.additions+t.steps)
	byPushes := (additions + interval.Drift(t.steps)*step).Cover(sum)
	// Most pushes move little mass, so this is closer unless the sum is small.
	moved := additions.Cover(interval.Point(t.moved * step.Relative())).Hi
	byMass := interval.Add(additions.Cover(sum), interval.Interval{Lo: -moved, Hi: moved})
	excess := Excess * (float64(t.additions)/leastLeave + t.underflow*store.MaxRow)
	v := interval.Add(interval.Meet(byPushes, byMass), interval.Interval{Lo: -excess, Hi: excess})
	return interval.Max(v, interval.Interval{})
}
