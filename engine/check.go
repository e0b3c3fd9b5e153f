package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// firstAllowance is how many states each operator of a formula with several
	// may explore in the first round. Otherwise one on an infinite chain would
	// take all the time and memory, though the others could decide the formula. So
	// would one whose value is compared after some arithmetic.
	firstAllowance  = 1 << 18
	allowanceGrowth = 8
	// Each round that the precision alone has left undecided refines it by so much.
	epsilonShrink = 4096
	finestEpsilon = 1e-15
)

// check evaluates f in rounds, with more states or more precision in each,
// until its bounds are narrow enough or a limit is hit.
func (c *Checker) check(f pctl.Formula) (Result, error) {
	compiler := c.newCompiler()
	parts := c.parts(compiler, f)
	if compiler.err != nil {
		return Result{}, compiler.err
	}
	values := make([]interval.Interval, len(parts))
	for i, n := range parts {
		values[i] = n.open
	}
	status, err := c.refine(parts, values)
	if err != nil {
		return Result{}, err
	}
	if status == Done {
		c.call.Allowance = math.MaxInt
		for _, n := range compiler.prints {
			if err := c.call.NoteLimit(c.print(n)); err != nil {
				return Result{}, err
			}
			if status = c.call.status(); status != Done {
				break
			}
		}
	}
	result := resultOf(status, parts[0].truth, values[0])
	switch {
	case len(parts) == 2:
		result.Kind, result.Min, result.Max = Range, result.Value, resultOf(status, false, values[1]).Value
		result.Value, result.Bounds.Upper = 0, values[1].Hi
	case c.call.threshold != nil:
		c.call.report(c.call.threshold.args[0].open)
		result.Bounds, result.HasBounds = Bounds{c.call.bounds.Lo, c.call.bounds.Hi}, true
	case status != Done && comparesProbability(f):
		result.Bounds, result.HasBounds = Bounds{0, 1}, true
	}
	return result, nil
}

// parts returns the node whose value is the result, or the two ends of a range.
func (c *Checker) parts(compiler *compiler, f pctl.Formula) []*node {
	ends := func(of, states *node) []*node {
		return []*node{c.nodes.filter(pctl.FilterMin, of, states), c.nodes.filter(pctl.FilterMax, of, states)}
	}
	if filter, ok := f.(*pctl.Filter); ok && filter != nil && filter.Op == pctl.FilterRange {
		least := compiler.compile(&pctl.Filter{Op: pctl.FilterMin, Of: filter.Of, States: filter.States})
		if compiler.err != nil {
			return nil
		}
		return ends(least.args[0], least.args[1])
	}
	n := compiler.compile(f)
	if n.kind == thresholdNode {
		c.call.threshold = n
	}
	switch single := c.call.allInitial && len(c.call.initial.Data) == c.words; {
	case single || n.uniform:
		if n.operators == 1 || n.kind != applyNode {
			c.call.outermost = outermostOperator(n)
		}
		return []*node{n}
	case n.truth:
		return []*node{c.nodes.filter(pctl.FilterForAll, n, c.nodes.initial())}
	}
	return ends(n, c.nodes.initial())
}

// outermostOperator returns the first operator that lies in no other, or nil.
func outermostOperator(n *node) *node {
	if n.kind == operatorNode {
		return n
	}
	for _, arg := range n.args {
		if arg.operators > 0 {
			return outermostOperator(arg)
		}
	}
	return nil
}

func comparesProbability(f pctl.Formula) bool {
	if apply, ok := f.(*pctl.Apply); ok && apply != nil && apply.Op >= pctl.Equal && apply.Op <= pctl.GreaterEq && len(apply.Args) == 2 {
		switch apply.Args[0].(type) {
		case *pctl.Prob, *pctl.Share:
			return true
		}
	}
	return false
}

// refine narrows values, round by round.
func (c *Checker) refine(parts []*node, values []interval.Interval) (Status, error) {
	call := c.call
	if len(call.initial.Data) == 0 {
		return call.status(), nil
	}
	if n := parts[0]; n.operators > 1 || n.truth && n.kind == applyNode && n.op != pctl.Not {
		call.Allowance = firstAllowance
	}
	if parts[0].kind != operatorNode {
		call.epsilon /= 4 // the errors of several values add up
	}
	inherited, incomplete := len(c.shelf.spaces) > 0, call.ShortOfMemory
	for {
		granted := call.Allowance
		met, err := c.round(parts, values)
		if call.Allowance < granted { // only a shortage lowers it, and another round would meet the same
			call.Allowance, call.ShortOfMemory = granted, true
		}
		switch {
		case met || err != nil:
			call.ShortOfMemory = incomplete
			return Done, err
		case call.Stop.Load():
			return call.status(), nil
		case call.ShortOfMemory && inherited:
			// States that earlier formulas left in the graphs may have taken the room.
			c.shelf.empty()
			inherited, call.ShortOfMemory = false, incomplete
		case call.ShortOfMemory:
			return OutOfMemory, nil
		case call.Throttled:
			call.Allowance *= allowanceGrowth
		case call.lastRound:
			return Done, c.acceptRounding(values)
		default:
			call.epsilon /= epsilonShrink
			call.lastRound = call.epsilon <= finestEpsilon
		}
	}
}

func (c *Checker) round(parts []*node, values []interval.Interval) (met bool, err error) {
	call := c.call
	call.Throttled = false
	call.States.Store(0)
	call.Transitions.Store(0)
	clear(call.summaries)
	c.shelf.dropVague()
	goal := interval.Precision{Epsilon: c.options.Epsilon, Absolute: c.options.Absolute}
	met = true
	for i, n := range parts {
		req, numeric := c.request(), len(parts) == 1 && !n.truth
		if numeric {
			req.goal.Report = call.report
		}
		var out [1]interval.Interval
		if err := c.evaluate(n, call.initial.Data[:c.words], req, out[:]); err != nil {
			return false, err
		}
		if values[i] = interval.Meet(values[i], out[0]); numeric {
			call.report(values[i])
		}
		met = met && (values[i].IsPoint() || !n.truth && goal.Met(values[i]))
	}
	return met, nil
}

// acceptRounding settles for bounds that floating point cannot narrow, if they
// are those of a value that cancels, overflows, or is asked too precisely.
func (c *Checker) acceptRounding(values []interval.Interval) error {
	for i, v := range values {
		switch {
		case v.Least() == math.MaxFloat64:
			values[i] = interval.Point(math.Copysign(math.Inf(1), v.Lo))
			c.warn("the value is too large for floating point, and is given as infinite")
		case v.Width() <= 1e-9*max(v.Least(), 1):
			c.warn(fmt.Sprintf("floating point cannot narrow the bounds [%g, %g] any further", v.Lo, v.Hi))
		default:
			return errors.New("floating point cannot enclose the value: it divides by, or compares, a number that cancels to about 0")
		}
	}
	return nil
}

func resultOf(status Status, truth bool, v interval.Interval) Result {
	if truth {
		return Result{Status: status, Kind: Truth, Holds: v == interval.True}
	}
	result := Result{Status: status, Bounds: Bounds{v.Lo, v.Hi}, HasBounds: true}
	if status == Done && !v.Contains(0) {
		result.Value = v.Mid()
	}
	return result
}
