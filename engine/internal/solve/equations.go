package solve

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
)

// A part is the positive or the negative terms of a component's right-hand side.
type part struct {
	losses bool
	// alone says that the other part is 0.
	alone bool
}

// equations are those of a component for one part, with the losses made positive.
// So every method adds up terms of one sign, which is what a Drift needs.
type equations struct {
	*pass
	part
	c *component
	// scale is a power of two that keeps the terms away from underflow and overflow.
	scale float64
}

func newEquations(p *pass, c *component, which part) equations {
	e := equations{pass: p, part: which, c: c, scale: 1}
	largest := e.term(interval.Interval{Lo: c.earnLos.Lo, Hi: c.earnHis.Hi}).Hi
	if !c.closed {
		largest = max(largest, e.exitValues().Hi)
	}
	if largest < 0x1p-100 || largest > 0x1p20 {
		_, exponent := math.Frexp(largest)
		e.scale = math.Ldexp(1, -min(max(exponent, -1000), 1020))
	}
	return e
}

// term is the part of a value or a reward that the equations count, unscaled.
func (e *equations) term(v interval.Interval) interval.Interval {
	if e.losses {
		v = interval.Neg(v)
	}
	return interval.Max(v, interval.Interval{})
}

// finite replaces the end that the component skips with the other one.
func (e *equations) finite(v interval.Interval) interval.Interval {
	switch {
	case e.c.skipLo:
		return interval.Point(v.Hi)
	case e.c.skipHi:
		return interval.Point(v.Lo)
	}
	return v
}

// exitValues encloses the terms that the exits lead to, unscaled.
func (e *equations) exitValues() interval.Interval {
	switch c := e.c; {
	case c.skipLo:
		return e.term(c.his)
	case c.skipHi:
		return e.term(c.los)
	}
	return e.term(interval.Interval{Lo: e.c.los.Lo, Hi: e.c.his.Hi})
}

// limits encloses the scaled solution in every member, from the graph alone.
func (e *equations) limits() interval.Interval {
	switch c := e.c; {
	case c.closed:
		return e.term(interval.Interval{Lo: c.earnLos.Lo, Hi: c.earnHis.Hi}).Scale(e.scale)
	case c.earns():
		return interval.Interval{Hi: math.Inf(1)}
	}
	return e.exitValues().Scale(e.scale)
}

// source returns what a member gains in one step, from its reward and its exits
// from the component, and the probability of those exits. Each has been through one
// rounding for each exit, and one more. In a closed component leave is 1, for the step.
func (e *equations) source(id uint32) (gain interval.Interval, leave float64) {
	var positive bool
	add := func(weight float64, v interval.Interval) {
		v = e.term(v)
		gain.Lo += weight * (v.Lo * e.scale)
		gain.Hi += weight * (v.Hi * e.scale)
		positive = positive || v.Hi > 0
	}
	if e.c.earns() {
		add(1, e.earned.Data[id])
	}
	if e.c.closed {
		leave = 1
	}
	from, to := e.rows.Exits(id)
	for i := from; i < to && !e.c.closed; i++ {
		if target := e.rows.Targets[i]; e.outside(target) {
			add(e.rows.Prob(i), e.finite(e.values.Data[target]))
			leave += e.rows.Prob(i)
		}
	}
	if positive && gain.Lo < interval.Tiny*(1+leave) {
		underflow := 0x1p-1022 * (1 + leave)
		if e.rows.Underflowed {
			underflow = 0x1p-970 * (1 + leave)
		}
		gain = interval.Interval{Lo: max(gain.Lo-underflow, 0), Hi: gain.Hi + underflow}
	}
	gain.Lo = min(gain.Lo, math.MaxFloat64)
	return gain, leave
}

// weightDrift is that of a stored transition, up to the factor of its row.
func (e *equations) weightDrift() interval.Drift {
	return interval.Weight + interval.Beyond(e.rows.Excess)
}

// stepDrift is that of a reward or a step against the row that it belongs to.
func (e *equations) stepDrift() interval.Drift {
	return interval.Step + 2*interval.Beyond(e.rows.Excess)
}

// record narrows a member's value by an enclosure of its solution. In a closed
// component, whose members share one mean, recordMean does so for all.
func (e *equations) record(id uint32, solution interval.Interval) {
	v, complete := e.combine(e.member(e.c, id), solution)
	if !complete {
		return
	}
	if e.c.skipLo {
		v.Lo = math.Inf(-1)
	}
	if e.c.skipHi {
		v.Hi = math.Inf(1)
	}
	e.values.Data[id] = interval.Meet(e.values.Data[id], v.Clamp(e.Open))
}

func (e *equations) recordMean(solution interval.Interval) {
	v, complete := e.combine(0, solution)
	if !complete {
		return
	}
	e.c.mean = interval.Meet(e.c.mean, v)
	if e.Closed == Mean {
		for _, id := range e.c.members {
			e.values.Data[id] = interval.Meet(e.values.Data[id], e.c.mean.Clamp(e.Open))
		}
	}
}

// combine turns a solution into a value, unless the losses are still to come.
func (e *equations) combine(member uint32, solution interval.Interval) (v interval.Interval, complete bool) {
	v = solution
	v.Lo = min(v.Lo, math.MaxFloat64) // a sum that has overflowed is large, but not infinite
	if e.scale != 1 {
		v = v.Scale(1 / e.scale)
	}
	switch {
	case e.alone && e.losses:
		return interval.Neg(v), true
	case e.alone:
		return v, true
	case e.losses:
		return interval.Sub(e.gains.Data[member], v), true
	}
	e.gains.Data[member] = interval.Meet(e.gains.Data[member], v)
	return v, false
}

// eliminate solves the equations directly, in about limit multiplications at most.
func (e *equations) eliminate(limit float64) error {
	c, direct := e.c, &e.direct
	if len(c.members) > smallComponent {
		defer e.run.Enter(e.run.Enter(run.Eliminate))
		defer direct.Free()
	}
	if err := direct.Reset(e.run, len(c.members), c.transitions, c.closed); err != nil {
		return err
	}
	for at, id := range c.members {
		if err := e.run.PollAt(at); err != nil {
			return err
		}
		from, to := e.rows.Exits(id)
		for i := from; i < to; i++ {
			if target := e.rows.Targets[i]; !e.outside(target) {
				direct.Transition(e.member(c, target), e.rows.Prob(i))
			}
		}
		direct.EndState(e.source(id))
		direct.Underflowed = direct.Underflowed || e.rows.Underflowed && hasUnderflowed(&e.rows, from, to)
	}
	if err := direct.Solve(limit); err != nil {
		return err
	}
	// Each row counts twice. Rewards and steps enter the values linearly, and so count once in all.
	rows := interval.Drift(len(c.members))*e.weightDrift() + interval.Roundings(2*c.exits)
	drift := direct.Drift() + 2*rows + 2*e.stepDrift() + interval.Roundings(8)
	e.drift = max(e.drift, drift)
	if c.closed {
		e.recordMean(direct.Enclose(0, drift))
		return nil
	}
	for i, id := range c.members {
		e.record(id, direct.Enclose(i, drift))
	}
	return nil
}
