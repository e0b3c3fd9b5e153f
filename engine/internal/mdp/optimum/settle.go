package optimum

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

func anyChoice(uint32) bool { return true }

func (c *component) free(choice uint32) bool { return c.Gain(choice) == interval.Interval{} }

func (c *component) finite(choice uint32) bool { return c.Gain(choice).Lo < math.Inf(1) }

// staysIdeally reports whether every path that stays for ever, earning nothing, is worth Ideal.
func (c *component) staysIdeally() bool {
	return (c.Closed == solve.Constant || c.Closed == solve.Total) && c.Never == c.Ideal()
}

// mayCollapse allows the choices of the end components that have to be known.
// Where staying is ideal, settleIdeal finds their states without that.
func (c *component) mayCollapse(uint32) bool { return !c.staysIdeally() }

// settleInfinite finds the states whose sum of rewards is infinite, and reports
// whether nothing is left to do. Otherwise it leaves the end components that earn nothing in ends.
func (c *component) settleInfinite() (settled bool, err error) {
	if err := c.ends.Find(&c.graph, anyChoice); err != nil {
		return false, err
	}
	var earning, endless, unbounded bool
	for choice := range uint32(c.Choices()) {
		gain, inside := c.Gain(choice), c.ends.Inside(choice)
		if inside && gain.Lo < 0 {
			return false, NegativeLoop{State: c.graph.Owner(choice)}
		}
		earning = earning || inside && gain.Hi > 0
		endless = endless || c.endless(choice)
		unbounded = unbounded || gain.Lo == math.Inf(-1)
	}
	if c.Greatest && endless {
		return true, c.leadToInfinity()
	}
	if !c.Greatest {
		err = c.settleDoomed(earning)
	}
	// An exit without a lower bound leaves the other states without one.
	return unbounded, err
}

// endless reports whether a strategy can get +Inf by a choice, given all end components in ends.
func (c *component) endless(choice uint32) bool {
	return !c.finite(choice) || c.ends.Inside(choice) && (c.Gain(choice).Hi > 0 || c.Never == math.Inf(1))
}

// leadToInfinity settles all states, since each can reach an endless choice. It is led to the nearest.
func (c *component) leadToInfinity() error {
	for state := range c.places.Data {
		c.places.Data[state] = infinite
	}
	if !c.Strategy {
		return nil
	}
	for choice := range uint32(c.Choices()) {
		if c.endless(choice) {
			c.picks.Data[c.graph.Owner(choice)] = choice
		}
	}
	if err := c.graph.Steer(c.picks.Data, c.ends.Inside); err != nil {
		return err
	}
	return c.graph.Steer(c.picks.Data, anyChoice)
}

// settleDoomed settles the states from which every strategy risks +Inf. Some of
// the end components in ends earn something if costly is set.
func (c *component) settleDoomed(costly bool) error {
	c.loops = costly
	mayStay := func(uint32) bool { return c.Never < math.Inf(1) }
	if costly && c.Never < math.Inf(1) {
		var resting store.Array[bool]
		defer resting.Free()
		if err := c.markResting(&resting); err != nil {
			return err
		}
		mayStay = func(class uint32) bool { return resting.Data[class] }
	}
	if err := c.safe.Find(&c.ends, c.finite, mayStay); err != nil {
		return err
	}
	for state := range uint32(c.States()) {
		if !c.safe.Contains(state) {
			c.places.Data[state] = infinite
		}
	}
	if costly {
		return c.ends.Find(&c.graph, c.free)
	}
	return nil
}

// markResting marks the classes of ends that contain an end component that earns nothing.
func (c *component) markResting(resting *store.Array[bool]) error {
	var free process.Ends
	defer free.Free()
	if err := resting.Resize(c.Run.Budget, c.States()); err != nil {
		return err
	}
	if err := free.Find(&c.graph, c.free); err != nil {
		return err
	}
	for state := range uint32(c.States()) {
		if free.Contains(state) {
			resting.Data[c.ends.Class(state)] = true
		}
	}
	return nil
}

// narrowBySigns ends the range at 0 if no gain lies beyond that. Rounding would
// blur a value of 0, and a comparison with 0 relies on the graph to find it.
// It must not run before the infinite values are settled.
func (c *component) narrowBySigns() {
	if !c.Accumulates && c.Closed != solve.Mean {
		return // the range of a probability ends at 0 anyway
	}
	signs, ideal := c.Exits, c.Ideal()
	if c.Accumulates {
		signs = interval.Interval{}
		for choice := range uint32(c.Choices()) {
			signs = interval.Hull(signs, c.Gain(choice))
		}
	}
	if signs.Lo >= 0 {
		c.Range.Lo = max(c.Range.Lo, 0)
	}
	if signs.Hi <= 0 {
		c.Range.Hi = min(c.Range.Hi, 0)
	}
	if c.Ideal() == ideal {
		return
	}
	for choice := range uint32(c.Choices()) {
		c.Flawless.Data[choice] = c.free(choice) || !c.Accumulates && c.Leave(choice) == 0
	}
}

// settleIdeal settles the states from which a strategy is sure to get Ideal:
// those of probability 1 for a maximum, and those worth 0 for a minimum.
func (c *component) settleIdeal() error {
	best := interval.Point(c.Ideal())
	if math.IsInf(best.Lo, 0) {
		return nil
	}
	flawless := func(choice uint32) bool { return c.Flawless.Data[choice] }
	stays := func(class uint32) bool { return c.stays.Data[class] == best }
	if err := c.safe.Find(&c.ends, flawless, stays); err != nil {
		return err
	}
	for state := range uint32(c.States()) {
		if c.safe.Contains(state) {
			c.places.Data[state] = ideal
			c.Exits = interval.Interval{Lo: min(c.Exits.Lo, best.Lo), Hi: max(c.Exits.Hi, best.Hi)}
		}
	}
	if !c.Strategy {
		return nil
	}
	return c.pickIdeal(func(state uint32) bool {
		staying := c.ends.Contains(state) && stays(c.ends.Class(state))
		return c.safe.Contains(state) && !staying
	})
}

// pickIdeal gives picks to the states that get Ideal, but have to move on for it. Any
// usable choices would do in the end, so it prefers those that head for the exits.
func (c *component) pickIdeal(moves func(state uint32) bool) error {
	picks := c.picks.Data
	for state := range uint32(c.States()) {
		if !moves(state) {
			continue
		}
		picks[state] = process.None
		surest := 0.0
		for choice, to := c.Of(state); choice < to; choice++ {
			if c.safe.Usable(choice) && c.Leave(choice) > surest {
				picks[state], surest = choice, c.Leave(choice)
			}
		}
	}
	err := c.graph.Steer(picks, func(choice uint32) bool {
		return moves(c.graph.Owner(choice)) && (c.safe.Usable(choice) || c.ends.Inside(choice))
	})
	// The rest lead to no exit, but to where a strategy may stay.
	for choice := range uint32(c.Choices()) {
		if owner := c.graph.Owner(choice); c.safe.Usable(choice) && picks[owner] == process.None && moves(owner) {
			picks[owner] = choice
		}
	}
	return err
}

// leaveBy makes a choice the pick of its class. The other members are steered to it later.
func (c *component) leaveBy(choice uint32) {
	owner := c.graph.Owner(choice)
	for member := c.ends.Class(owner); member != process.None; member = c.ends.Next(member) {
		c.picks.Data[member] = process.None
	}
	c.picks.Data[owner] = choice
}
