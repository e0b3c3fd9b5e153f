package optimum

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/numeric"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A quotient is a component without its settled states, with one state for each
// end component, and with self-loops divided out. Before that it serves to hold
// one end component at a time, for its mean.
type quotient struct {
	numeric.System
	// ready says that the system's bounds are those of the quotient.
	ready bool
	// origins gives each choice the one that it stands for, or None for staying.
	origins store.Array[uint32]
	// seen holds, for each state, its place among the targets of the next choice, if it is there.
	seen store.Array[uint32]
}

func (q *quotient) free() {
	q.Free()
	q.origins.Free()
	q.seen.Free()
}

func (q *quotient) reset(c *component, states, choices, transitions int) error {
	b := c.Run.Budget
	if errors.Join(q.Reset(b, states, choices, transitions), q.origins.Resize(b, choices), q.seen.Resize(b, states)) != nil {
		return store.ErrMemory
	}
	q.Task, q.origins.Data = c.Task, q.origins.Data[:0]
	return nil
}

// solve builds the quotient of c, whose values lie in limits, and solves it.
func (q *quotient) solve(c *component, limits interval.Interval) error {
	states := c.number()
	if states == 0 {
		return nil
	}
	if err := q.reset(c, states, c.Choices()+c.ends.Count(), c.Transitions()); err != nil {
		return err
	}
	for class := range uint32(c.States()) {
		if c.ends.Class(class) == class && c.places.Data[class] < infinite {
			q.addClass(c, class)
		}
	}
	q.Range, q.Loops = limits, c.loops
	if err := q.Prepare(); err != nil {
		return err
	}
	q.ready = true
	if err := q.Solve(); err != nil || !c.Strategy {
		return err
	}
	picks, err := q.Picks()
	for _, pick := range picks {
		if pick != process.None && q.origins.Data[pick] != process.None {
			c.leaveBy(q.origins.Data[pick])
		}
	}
	return err
}

// number gives each open class its place, and counts them.
func (c *component) number() int {
	count := uint32(0)
	for class := range uint32(c.States()) {
		if c.ends.Class(class) != class || c.places.Data[class] != open {
			continue
		}
		for member := class; member != process.None; member = c.ends.Next(member) {
			c.places.Data[member] = count
		}
		count++
	}
	return int(count)
}

func (q *quotient) addClass(c *component, class uint32) {
	for member := class; member != process.None; member = c.ends.Next(member) {
		for choice, to := c.Of(member); choice < to; choice++ {
			if !c.ends.Inside(choice) && c.avoidsInfinity(choice) {
				q.addChoice(c, c.places.Data[class], choice)
			}
		}
	}
	if c.ends.Contains(class) && c.stays.Data[class].Lo < math.Inf(1) {
		q.EndChoice(c.stays.Data[class], 1)
		q.origins.Data = append(q.origins.Data, process.None)
	}
	q.EndState()
}

func (c *component) avoidsInfinity(choice uint32) bool {
	for _, target := range c.Targets(choice) {
		if c.places.Data[target] == infinite {
			return false
		}
	}
	return c.finite(choice)
}

// addChoice adds what a choice does once it leaves its own class, unless it never does.
func (q *quotient) addChoice(c *component, own, choice uint32) {
	probs, settled, total := c.Probs(choice), 0.0, c.Leave(choice)
	for i, target := range c.Targets(choice) {
		place := c.places.Data[target]
		if place == own {
			continue
		}
		total += probs[i]
		if place == ideal {
			settled += probs[i]
			continue
		}
		targets, sums := q.Added()
		if at := q.seen.Data[place]; int(at) < len(targets) && targets[at] == place {
			sums[at] += probs[i]
		} else {
			q.seen.Data[place] = uint32(len(targets))
			q.Add(place, probs[i])
		}
	}
	if total == 0 {
		return
	}
	_, added := q.Added()
	for i := range added {
		added[i] /= total
	}
	gain := c.Gain(choice)
	if c.Closed == solve.Mean && c.Leave(choice) == 0 {
		gain = interval.Interval{} // a reward on the way does not count in the long run
	}
	if settled > 0 && c.Ideal() != 0 {
		gain = interval.Add(gain, interval.Point(settled*c.Ideal()).Widen(c.Noise))
	}
	gain = interval.Interval{Lo: min(gain.Lo/total, math.MaxFloat64), Hi: min(gain.Hi/total, math.MaxFloat64)}
	q.EndChoice(gain, (c.Leave(choice)+settled)/total)
	q.origins.Data = append(q.origins.Data, choice)
}
