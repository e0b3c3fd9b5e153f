package solve

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// A component is a set of states that all reach each other, and what the graph
// alone says about their values.
type component struct {
	members     []uint32
	transitions int
	closed      bool
	cyclic      bool
	// exact says that its exits and rewards have no width.
	exact bool
	// los and his are the ranges of the lower and upper bounds that its exits lead to.
	los, his interval.Interval
	// earnLos and earnHis are the same for its rewards; 0 if they do not count.
	earnLos, earnHis interval.Interval
	// An end is skipped when an exit makes it infinite.
	skipLo, skipHi bool
}

var nothing = interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}

func include(a interval.Interval, x float64) interval.Interval {
	return interval.Interval{Lo: min(a.Lo, x), Hi: max(a.Hi, x)}
}

func (c *component) earns() bool {
	return c.earnLos != interval.Interval{} || c.earnHis != interval.Interval{}
}

// cancelling is the most that gains of opposite signs can take off each other.
// It is positive only if there are both.
func (c *component) cancelling() float64 {
	return min(-min(c.earnLos.Lo, c.los.Lo), max(c.earnHis.Hi, c.his.Hi))
}

func (p *pass) solveComponent(members []uint32) error {
	if len(members) == 1 && p.Logic == Weighted && p.solveSingle(members[0]) {
		return nil
	}
	c := p.describe(members)
	value, settled := p.settle(&c)
	switch {
	case p.Closed == Judged && (c.closed || p.Logic == SomePath && c.cyclic):
		worth, err := p.Judge.Worth(p.Region, members)
		if err != nil {
			return err
		}
		value = interval.Max(interval.Interval{Lo: c.los.Hi, Hi: c.his.Hi}, interval.Point(worth))
	case !settled:
		return p.compute(&c)
	}
	for _, id := range members {
		p.values.Data[id] = value
	}
	return nil
}

// solveSingle handles the usual state of an acyclic part.
func (p *pass) solveSingle(id uint32) bool {
	values := p.values.Data
	from, to := p.rows.Exits(id)
	sum, leave := store.Gather(&p.rows, values, from, to)
	if p.Accumulates() {
		sum.Lo, sum.Hi = sum.Lo+p.earned.Data[id].Lo, sum.Hi+p.earned.Data[id].Hi
	}
	sum = interval.Interval{Lo: sum.Lo / leave, Hi: sum.Hi / leave}
	if !(sum.Lo < math.Inf(1) && sum.Hi > math.Inf(-1)) || from == to {
		return false
	}
	values[id] = sum
	return true
}

// exits adds what the rows of some members say to c.
func (p *pass) exits(c *component, ids []uint32) {
	for _, id := range ids {
		first, _ := p.rows.Span(id)
		from, to := p.rows.Exits(id)
		c.transitions, c.cyclic = c.transitions+to-from, c.cyclic || first < from
		for _, target := range p.rows.Targets[from:to] {
			if p.outside(target) {
				v := p.values.Data[target]
				c.exact = c.exact && v.Lo == v.Hi
				c.closed, c.los, c.his = false, include(c.los, v.Lo), include(c.his, v.Hi)
			}
		}
	}
}

// exitsTogether is exits for all members, on all workers.
func (p *pass) exitsTogether(c component) component {
	empty, parts := c, make([]component, len(c.members)/memberChunk+1)
	parallel.Each(p.run.Workers, len(c.members), memberChunk, func(_, from, to int) {
		part := empty
		p.exits(&part, empty.members[from:to])
		parts[from/memberChunk] = part
	})
	for _, part := range parts[:(len(c.members)+memberChunk-1)/memberChunk] {
		c.transitions, c.exact, c.closed = c.transitions+part.transitions, c.exact && part.exact, c.closed && part.closed
		if !part.closed {
			c.los, c.his = include(include(c.los, part.los.Lo), part.los.Hi), include(include(c.his, part.his.Lo), part.his.Hi)
		}
	}
	return c
}

func (p *pass) describe(members []uint32) component {
	c := component{members: members, closed: true, exact: true, cyclic: len(members) > 1, los: nothing, his: nothing}
	if len(members) > memberChunk {
		c = p.exitsTogether(c)
	} else {
		p.exits(&c, members)
	}
	if p.Earn != nil && c.closed == (p.Closed == Mean) || c.closed && p.Closed == Total {
		c.earnLos, c.earnHis = nothing, nothing
		for _, id := range members {
			earned := p.earned.Data[id]
			c.exact = c.exact && earned.Lo == earned.Hi
			c.earnLos, c.earnHis = include(c.earnLos, earned.Lo), include(c.earnHis, earned.Hi)
		}
	}
	return c
}

// settle returns the value that all members have, if the graph shows it. That
// covers the states of probability 0 and 1, and infinite rewards.
func (p *pass) settle(c *component) (value interval.Interval, settled bool) {
	best := interval.Interval{Lo: c.los.Hi, Hi: c.his.Hi}
	switch {
	case c.closed:
		return p.settleClosed(c)
	case p.Logic == SomePath && c.cyclic:
		return interval.Max(best, interval.Point(p.Never)), true
	case p.Logic != Weighted:
		return best, true
	}
	rises, falls := math.IsInf(c.los.Hi, 1), math.IsInf(c.his.Lo, -1)
	c.skipLo, c.skipHi = math.IsInf(c.los.Lo, -1), math.IsInf(c.his.Hi, 1)
	switch {
	case c.los.IsNaN() || rises && falls:
		return interval.Point(math.NaN()), true
	case rises && (!c.skipLo || p.Closed == Constant):
		return interval.Point(math.Inf(1)), true
	case falls && !c.skipHi:
		return interval.Point(math.Inf(-1)), true
	case c.skipLo && c.skipHi:
		return interval.All, true
	}
	return best, !c.earns() && c.los.IsPoint() && c.his.IsPoint()
}

func (p *pass) settleClosed(c *component) (value interval.Interval, settled bool) {
	best := interval.Interval{Lo: c.earnLos.Hi, Hi: c.earnHis.Hi}
	switch {
	case p.Closed == Constant, p.Closed == Judged:
		return interval.Point(p.Never), true
	case p.Closed == Mean:
		return best, p.Logic != Weighted || c.earnLos.IsPoint() && c.earnHis.IsPoint()
	case !c.earns():
		return interval.Point(0), true
	case c.earnLos.Lo >= 0:
		return interval.Point(math.Inf(1)), true
	case c.earnHis.Hi <= 0:
		return interval.Point(math.Inf(-1)), true
	}
	return interval.Interval{}, false
}

// forEver is the total of rewards of both signs that have the given mean. With
// a mean of 0, up to noise, the sum has no limit.
func forEver(mean interval.Interval, noise float64) interval.Interval {
	switch {
	case mean.Lo > noise:
		return interval.Point(math.Inf(1))
	case mean.Hi < -noise:
		return interval.Point(math.Inf(-1))
	case mean.Width() <= 4*noise:
		return interval.Point(math.NaN())
	}
	return interval.All
}

// source returns what a member gains in one step, from its reward and its exits
// from the component, and the probability of those exits.
func (p *pass) source(c *component, id uint32) (gain interval.Interval, leave float64) {
	if c.earns() {
		gain = p.earned.Data[id]
	}
	from, to := p.rows.Exits(id)
	for i := from; i < to && !c.closed; i++ {
		if target := p.rows.Targets[i]; p.outside(target) {
			prob, v := p.rows.Prob(i), p.values.Data[target]
			gain.Lo, gain.Hi, leave = gain.Lo+prob*v.Lo, gain.Hi+prob*v.Hi, leave+prob
		}
	}
	if c.skipLo {
		gain.Lo = 0
	}
	if c.skipHi {
		gain.Hi = 0
	}
	return gain, leave
}

// record stores a member's value, from what was computed: in a closed class, its mean.
func (p *pass) record(c *component, id uint32, v interval.Interval) {
	if c.closed && p.Closed == Total {
		p.values.Data[id] = forEver(v.Widen(p.run.Rounding), c.earnLos.Most()*p.run.Rounding)
		return
	}
	if c.skipLo {
		v.Lo = math.Inf(-1)
	}
	if c.skipHi {
		v.Hi = math.Inf(1)
	}
	// A sum that has overflowed is large, but not known to be infinite.
	lo, hi := min(max(v.Lo, p.Open.Lo), p.Open.Hi, math.MaxFloat64), max(min(v.Hi, p.Open.Hi), p.Open.Lo, -math.MaxFloat64)
	p.values.Data[id] = interval.Interval{Lo: min(lo, hi), Hi: max(lo, hi)}
}
