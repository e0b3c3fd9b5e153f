package engine

import (
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/bounded"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/engine/internal/unbounded"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// certain is the weight of a single start state.
var certain = []float64{1}

// fewStates are worth a forward walk each, which can leave out unlikely states.
const fewStates = 4

// operate encloses the value of an operator in each state or, with weights,
// their weighted sum in out[0].
func (c *Checker) operate(n *node, states []uint64, weights []float64, goal *interval.Precision, out []interval.Interval) error {
	o := &n.operator
	switch {
	case weights == nil && len(out) == 1 && n == c.call.outermost:
		return c.operateProbing(n, states, goal, out)
	case o.steps < 0:
		return c.solveUnbounded(n, states, weights, goal, out)
	case weights != nil:
		return c.walk(n, states, weights, goal, out)
	case len(out) > fewStates:
		return c.tabulate(n, states, goal, out)
	}
	for i := range out {
		if err := c.walk(n, states[i*c.words:][:c.words], certain, goal, out[i:i+1]); err != nil {
			return err
		}
	}
	return nil
}

func (c *Checker) solveUnbounded(n *node, states []uint64, weights []float64, goal *interval.Precision, out []interval.Interval) error {
	// A single state gets the forward method too, unless the solver has its value already.
	lease := c.shelf.borrow(n.operator, c.nodes.endsKey(&n.operator))
	keep := weights == nil
	if lease.solver == nil {
		lease.solver = &unbounded.Solver{System: solve.System{Problem: c.problem(n), Region: c.newRegion(lease, &n.operator)}}
		if keep && len(out) == 1 {
			weights = certain
		}
	} else {
		c.call.hits++
		keep = true
	}
	err := lease.solver.Ask(&c.call.Run, states, weights, goal, out)
	c.count(n, lease.solver.Region)
	c.shelf.giveBack(lease, keep && err == nil)
	return err
}

func (c *Checker) walk(n *node, states []uint64, weights []float64, goal *interval.Precision, out []interval.Interval) error {
	anyBound := n.operator
	anyBound.steps = 0
	lease := c.shelf.borrow(anyBound, c.nodes.endsKey(&n.operator))
	if lease.walk == nil {
		lease.walk = &bounded.Walk{Region: c.newRegion(lease, &n.operator)}
	}
	lease.walk.Problem = c.boundedProblem(n)
	restart := !lease.setStart(states, weights)
	var err error
	out[0], err = lease.walk.Ask(&c.call.Run, states, weights, goal, restart)
	c.count(n, lease.walk.Region)
	c.shelf.giveBack(lease, err == nil && lease.walk.Resumable())
	return err
}

func (c *Checker) tabulate(n *node, states []uint64, goal *interval.Precision, out []interval.Interval) error {
	lease := c.shelf.borrow(operator{}, c.nodes.endsKey(&n.operator))
	defer c.shelf.giveBack(lease, false)
	table := bounded.Table{Problem: c.boundedProblem(n), Region: c.newRegion(lease, &n.operator)}
	defer table.Free()
	defer c.count(n, table.Region)
	return table.Ask(&c.call.Run, states, goal, out)
}

// count notes the size of an operator's region.
func (c *Checker) count(n *node, r *region.Region) {
	c.call.note(n, size{int64(r.Size()), int64(r.Transitions)})
	if c.call.ShortOfMemory && r.Broken && c.call.Allowance < math.MaxInt {
		// Otherwise each later call of an inner operator would fill the memory again.
		c.call.Allowance = min(c.call.Allowance, max(r.Seen()/2, 1024))
	}
}

func (c *Checker) problem(n *node) solve.Problem {
	o := &n.operator
	p := solve.Problem{Logic: o.logic, Closed: o.closed, Yes: o.yes, No: o.no, Never: o.never, Open: n.open}
	switch {
	case o.reward != nil:
		p.Earn = func(r *region.Region, ids []uint32, earned []interval.Interval) error {
			return c.earn(o.reward.Step, o.padded, r, ids, earned)
		}
	case o.share != nil:
		p.Earn = func(r *region.Region, ids []uint32, earned []interval.Interval) error {
			return c.earnTruth(o.share, r, ids, earned)
		}
	}
	return p
}

func (c *Checker) boundedProblem(n *node) bounded.Problem {
	o := &n.operator
	p := bounded.Problem{Problem: c.problem(n), Steps: o.steps}
	if o.reward != nil {
		p.Open, p.PerStep = interval.Interval{}, rewardRange(o.reward)
	}
	if o.then != nil {
		p.Then = func(states []uint64, weights []float64, goal *interval.Precision, out []interval.Interval) error {
			if weights != nil {
				return c.weigh(o.then, n.truth, states, weights, goal, out)
			}
			return c.evaluate(o.then, states, request{goal: *goal}, out)
		}
	}
	return p
}

func (c *Checker) earn(step func([]uint64) (float64, error), padded bool, r *region.Region, ids []uint32, earned []interval.Interval) error {
	return parallel.For(c.call.Workers, len(ids), stateChunk, func(_, from, to int) error {
		for _, id := range ids[from:to] {
			x, err := step(r.Key(id))
			if err == nil {
				err = c.checkReward(r.Key(id), x)
			}
			if err != nil {
				return err
			}
			earned[id] = c.enclose(x, padded)
		}
		return c.call.Poll()
	})
}

func (c *Checker) checkReward(state []uint64, x float64) error {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return fmt.Errorf("state %s: the reward is %g", lang.Format(c.model.Describe(state)), x)
	}
	return nil
}

func (c *Checker) earnTruth(n *node, r *region.Region, ids []uint32, earned []interval.Interval) error {
	if n.holds != nil {
		return c.earn(func(state []uint64) (float64, error) {
			holds, err := n.holds(state)
			return interval.Truth(holds).Lo, err
		}, false, r, ids, earned)
	}
	var keys store.Array[uint64]
	defer keys.Free()
	if err := r.Keys(ids, &keys); err != nil {
		return err
	}
	return c.evaluateWhere(n, keys.Data, c.request(), everywhere, func(i int, v interval.Interval) {
		earned[ids[i]] = v
		r.Provisional = r.Provisional || !v.IsPoint()
	})
}

func (c *Checker) newRegion(l *lease, o *operator) *region.Region {
	operands := region.Operands{Key: l.key, Sort: sorter(o)}
	if o.stay.holds == nil || o.goal.holds == nil {
		stay, goal := o.stay, o.goal
		operands.Label = func(states []uint64, marks []region.Mark) error { return c.label(stay, goal, states, marks) }
	} else if o.stay.open == interval.True && o.goal.open == interval.False {
		operands.Sort = nil
	}
	return region.New(l.space, operands)
}

// sorter ends paths by those operands that are local.
func sorter(o *operator) frontier.Sorter {
	stay, goal := o.stay.holds, o.goal.holds
	if o.stay.open == interval.True {
		stay = nil
	}
	return func(state []uint64) (uint32, error) {
		if goal != nil {
			if holds, err := goal(state); holds || err != nil {
				return store.Yes, err
			}
		}
		if stay != nil {
			if holds, err := stay(state); !holds || err != nil {
				return store.No, err
			}
		}
		return store.Sinks, nil
	}
}

// label evaluates the goal, and stay only where the goal fails.
func (c *Checker) label(stay, goal *node, states []uint64, marks []region.Mark) error {
	markBy := func(holds, fails region.Mark) func(int, interval.Interval) {
		return func(i int, v interval.Interval) {
			switch v {
			case interval.True:
				marks[i] = holds
			case interval.False:
				marks[i] = fails
			default:
				marks[i] = region.Unknown
			}
		}
	}
	if err := c.evaluateWhere(goal, states, c.request(), everywhere, markBy(region.Yes, region.No)); err != nil {
		return err
	}
	return c.evaluateWhere(stay, states, c.request(), func(i int) bool { return marks[i] == region.No }, markBy(region.Waiting, region.No))
}
