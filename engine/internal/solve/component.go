package solve

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/internal/parallel"
)

// A component is a set of states that all reach each other, and what the graph
// alone says about their values.
type component struct {
	members     []uint32
	transitions int
	closed      bool
	cyclic      bool
	// los and his are the ranges of the lower and upper bounds that its exits lead to.
	los, his interval.Interval
	// earnLos and earnHis are the same for its rewards; 0 if they do not count.
	earnLos, earnHis interval.Interval
	// An end is skipped when an exit makes it infinite.
	skipLo, skipHi bool
	// exits counts the transitions that leave it.
	exits int
	// spread is the greatest relative width of what its exits lead to, and of its rewards.
	spread float64
	// mean encloses what it earns per step, if it is closed, as far as that has been computed.
	mean interval.Interval
}

var nothing = interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}

func include(a interval.Interval, x float64) interval.Interval {
	return interval.Interval{Lo: min(a.Lo, x), Hi: max(a.Hi, x)}
}

// noteSpread makes spread cover v.
func (c *component) noteSpread(v interval.Interval) {
	if v.Hi-v.Lo > c.spread*v.Least() || v.Least() == 0 && v.Hi > v.Lo {
		c.spread = (v.Hi - v.Lo) / v.Least()
	}
}

func (c *component) earns() bool {
	return c.earnLos != interval.Interval{} || c.earnHis != interval.Interval{}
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
		return compute(p, &c)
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
	if from == to {
		return false
	}
	var earned interval.Interval
	if p.Accumulates() {
		earned = p.earned.Data[id]
	}
	v := RowMean(&p.rows, values, from, to, earned, p.Open.Lo < 0)
	if !(v.Lo < math.Inf(1) && v.Hi > math.Inf(-1)) {
		return false
	}
	values[id] = v
	return true
}

// exits adds what the rows of some members say to c.
func (p *pass) exits(c *component, ids []uint32) {
	for _, id := range ids {
		first, _ := p.rows.Span(id)
		from, to := p.rows.Exits(id)
		c.transitions += to - from
		c.cyclic = c.cyclic || first < from
		for _, target := range p.rows.Targets[from:to] {
			if p.outside(target) {
				v := p.values.Data[target]
				c.noteSpread(v)
				c.exits++
				c.closed = false
				c.los, c.his = include(c.los, v.Lo), include(c.his, v.Hi)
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
		c.transitions += part.transitions
		c.exits += part.exits
		c.spread = max(c.spread, part.spread)
		if !part.closed {
			c.closed = false
			c.los = include(include(c.los, part.los.Lo), part.los.Hi)
			c.his = include(include(c.his, part.his.Lo), part.his.Hi)
		}
	}
	return c
}

func (p *pass) describe(members []uint32) component {
	c := component{members: members, closed: true, cyclic: len(members) > 1, los: nothing, his: nothing, mean: interval.All}
	if len(members) > memberChunk {
		c = p.exitsTogether(c)
	} else {
		p.exits(&c, members)
	}
	if p.Earn != nil && c.closed == (p.Closed == Mean) || c.closed && p.Closed == Total {
		c.earnLos, c.earnHis = nothing, nothing
		for _, id := range members {
			earned := p.earned.Data[id]
			c.noteSpread(earned)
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
	return interval.Interval{Lo: c.los.Lo, Hi: c.his.Hi}, !c.earns() && alike(c.los) && alike(c.his)
}

// alike reports whether some bounds differ by less than solving would cost in rounding.
func alike(bounds interval.Interval) bool {
	return bounds.IsPoint() || bounds.Width() <= interval.Step.Relative()*bounds.Least()
}

func (p *pass) settleClosed(c *component) (value interval.Interval, settled bool) {
	best := interval.Interval{Lo: c.earnLos.Hi, Hi: c.earnHis.Hi}
	switch {
	case p.Closed == Constant, p.Closed == Judged:
		return interval.Point(p.Never), true
	case p.Closed == Mean && p.Logic != Weighted:
		return best, true
	case p.Closed == Mean:
		return interval.Interval{Lo: c.earnLos.Lo, Hi: c.earnHis.Hi}, alike(c.earnLos) && alike(c.earnHis)
	case !c.earns():
		return interval.Point(0), true
	case c.earnLos.Lo >= 0:
		return interval.Point(math.Inf(1)), true
	case c.earnHis.Hi <= 0:
		return interval.Point(math.Inf(-1)), true
	}
	return interval.Interval{}, false
}
