package optimum

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
)

// mean encloses the optimal long-run mean of an end component, and sets the picks that attain it.
func (q *quotient) mean(c *component, class uint32) (interval.Interval, error) {
	rewards, err := q.holdEnd(c, class)
	if err != nil {
		return c.Range, err
	}
	best := rewards.Lo
	if c.Greatest {
		best = rewards.Hi
	}
	picks, err := q.restOn(c, best)
	switch {
	case err != nil:
		return rewards, err
	case picks != nil:
		q.liftPicks(c, picks)
		if c.Rounded {
			return interval.Input.Cover(interval.Point(best)).Clamp(c.Range), nil
		}
		return interval.Input.Around(best).Clamp(c.Range), nil
	case c.Qualitative && !c.Strategy:
		return interval.True, nil
	case c.Underflowed:
		return rewards.Widen(c.Noise).Clamp(c.Range), nil
	}
	q.Range, q.Loops = rewards.Widen(c.Noise), true
	if err := q.Prepare(); err != nil {
		return q.Range, err
	}
	mean, err := q.Mean()
	if err != nil {
		return mean, err
	}
	found, err := q.Picks()
	q.liftPicks(c, found)
	if c.Qualitative {
		return interval.True, err
	}
	return mean.Clamp(c.Range), err
}

// holdEnd makes an end component the process of q, and returns the range of its rewards.
func (q *quotient) holdEnd(c *component, class uint32) (interval.Interval, error) {
	var states, choices, transitions int
	for member := class; member != process.None; member = c.ends.Next(member) {
		c.picks.Data[member] = uint32(states) // until liftPicks
		states++
		for choice, to := c.Of(member); choice < to; choice++ {
			choices, transitions = choices+1, transitions+len(c.Targets(choice))
		}
	}
	rewards := interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	if err := q.reset(c, states, choices, transitions); err != nil {
		return rewards, err
	}
	for member := class; member != process.None; member = c.ends.Next(member) {
		for choice, to := c.Of(member); choice < to; choice++ {
			if !c.ends.Inside(choice) {
				continue
			}
			for i, target := range c.Targets(choice) {
				q.Add(c.picks.Data[target], c.Probs(choice)[i])
			}
			gain := c.Gain(choice)
			q.EndChoice(gain, 0)
			q.origins.Data = append(q.origins.Data, choice)
			rewards = interval.Interval{Lo: min(rewards.Lo, gain.Lo), Hi: max(rewards.Hi, gain.Hi)}
		}
		q.EndState()
	}
	return rewards, nil
}

// restOn returns picks under which every step comes to earn the given reward, if there are any.
func (q *quotient) restOn(c *component, reward float64) ([]uint32, error) {
	var graph process.Graph
	var ends process.Ends
	defer graph.Free()
	defer ends.Free()
	if err := graph.Build(c.Run, c.Workers, &q.Process); err != nil {
		return nil, err
	}
	err := ends.Find(&graph, func(choice uint32) bool { return q.Gain(choice) == interval.Point(reward) })
	if err != nil || ends.Count() == 0 {
		return nil, err
	}
	picks := q.seen.Data
	for state := range picks {
		picks[state] = process.None
	}
	for choice := range uint32(q.Choices()) {
		if ends.Inside(choice) {
			picks[graph.Owner(choice)] = choice
		}
	}
	return picks, graph.Steer(picks, anyChoice)
}

// liftPicks gives c the picks of the end component that q holds.
func (q *quotient) liftPicks(c *component, picks []uint32) {
	for _, pick := range picks {
		choice := q.origins.Data[pick]
		c.picks.Data[c.graph.Owner(choice)] = choice
	}
}
