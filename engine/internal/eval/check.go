package eval

import (
	"fmt"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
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
)

// A check narrows the value of one formula, round by round.
type check struct {
	*Evaluator
	// parts is the node whose value is the result, or the two ends of a range.
	parts  []*formula.Node
	values []interval.Interval
}

// Check evaluates f in rounds, with more states or more precision in each,
// until its bounds are narrow enough or a limit is hit. printer may be nil.
func Check(e *Evaluator, f pctl.Formula, printer Printer) (Outcome, error) {
	c, compiler := check{Evaluator: e}, e.newCompiler()
	c.compile(compiler, f)
	if compiler.Err != nil {
		return Outcome{}, compiler.Err
	}
	for _, n := range c.parts {
		c.values = append(c.values, n.Open)
	}
	status, err := c.narrow()
	if err != nil {
		return Outcome{}, err
	}
	e.call.Allowance = math.MaxInt
	for _, n := range compiler.Prints {
		if status != Done && status != Imprecise {
			break
		}
		if err := e.call.NoteLimit(e.print(n, printer)); err != nil {
			return Outcome{}, err
		}
		if limit := e.watch.Status(); limit != Done {
			status = limit
		}
	}
	outcome := Outcome{Status: status, Truth: c.parts[0].Truth, Values: c.values}
	if status == Imprecise {
		outcome.Reason = e.reason(outcome.Truth, c.values)
	}
	switch {
	case e.top.threshold != nil:
		e.watch.report(e.top.threshold.Args[0].Open)
		outcome.Compared = new(e.watch.bounds)
	case status != Done && formula.IsProbability(formula.Compared(f)):
		outcome.Compared = new(interval.Unit)
	}
	return outcome, nil
}

// compile sets the parts. With several initial states a truth must hold in all,
// and a number becomes a range.
func (c *check) compile(compiler *formula.Compiler, f pctl.Formula) {
	nodes := c.call.Nodes
	ends := func(of, states *formula.Node) []*formula.Node {
		return []*formula.Node{nodes.Filter(pctl.FilterMin, of, states), nodes.Filter(pctl.FilterMax, of, states)}
	}
	filter, _ := f.(*pctl.Filter)
	if filter != nil && filter.Op == pctl.FilterRange {
		least := compiler.Compile(&pctl.Filter{Op: pctl.FilterMin, Of: filter.Of, States: filter.States})
		if compiler.Err == nil {
			c.parts = ends(least.Args[0], least.Args[1])
		}
		return
	}
	n := compiler.Compile(f)
	if n.Kind == formula.ThresholdNode {
		c.top.threshold = n
	}
	oneInitial := c.allInitial && len(c.initial.Data) == c.words
	switch {
	case oneInitial || n.Uniform:
		if n.Operators == 1 || n.Kind != formula.ApplyNode {
			c.top.operator = n.Outermost()
		}
		c.parts = []*formula.Node{n}
	case n.Truth:
		c.parts = []*formula.Node{nodes.Filter(pctl.FilterForAll, n, nodes.Initial())}
	default:
		c.parts = ends(n, nodes.Initial())
	}
}

// narrow runs rounds until the values are precise enough, or no round can do better.
func (c *check) narrow() (Status, error) {
	call, first := c.call, c.parts[0]
	if len(c.initial.Data) == 0 {
		return c.watch.Status(), nil
	}
	if first.Operators > 1 || first.Truth && first.Kind == formula.ApplyNode && first.Op != pctl.Not {
		call.Allowance = min(call.Allowance, firstAllowance)
	}
	if first.Kind != formula.OperatorNode {
		c.round.epsilon /= 4 // the errors of several values add up
	}
	inherited, incomplete := c.pool.Crowded(), call.ShortOfMemory
	for {
		granted := call.Allowance
		met, err := c.runRound()
		if call.Allowance < granted { // only a shortage lowers it, and another round would meet the same
			call.Allowance, call.ShortOfMemory = granted, true
		}
		switch {
		case met || err != nil:
			call.ShortOfMemory = incomplete
			return Done, err
		case call.Stop.Load():
			return c.watch.Status(), nil
		case call.ShortOfMemory && inherited:
			// States that earlier formulas left in the graphs may have taken the room.
			c.pool.FreeGraphs()
			inherited, call.ShortOfMemory = false, incomplete
		case call.ShortOfMemory, call.Throttled && call.FixedAllowance:
			return OutOfMemory, nil
		case call.Throttled:
			call.Allowance *= allowanceGrowth
		case c.round.last:
			return c.acceptRounding(), nil
		default:
			c.round.refine()
		}
	}
}

// runRound evaluates each part once, and reports whether all are precise enough.
func (c *check) runRound() (met bool, err error) {
	call := c.call
	call.Throttled = false
	call.States.Store(0)
	call.Transitions.Store(0)
	clear(c.summaries)
	c.pool.DropProvisional()
	met = true
	for i, n := range c.parts {
		precision, numeric := c.round.precision(), len(c.parts) == 1 && !n.Truth
		if numeric {
			precision.Report = c.watch.report
		}
		var out [1]interval.Interval
		if err := c.evaluate(n, c.initial.Data[:c.words], precision, out[:]); err != nil {
			return false, err
		}
		c.values[i] = interval.Meet(c.values[i], out[0])
		if numeric {
			c.watch.report(c.values[i])
		}
		met = met && (c.values[i].IsPoint() || !n.Truth && c.wanted.Met(c.values[i]))
	}
	return met, nil
}

// acceptRounding settles for bounds that no round can narrow, if they are those of
// a value that cancels, underflows, overflows, or is asked too precisely.
func (c *check) acceptRounding() Status {
	for _, v := range c.values {
		if !v.IsPoint() && !tolerable(v) {
			return Imprecise
		}
	}
	for _, v := range c.values {
		switch {
		case v.Overflows():
			c.call.Warn("the value is too large for floating point, and is given as infinite")
		case !c.wanted.Met(v):
			c.call.Warn(fmt.Sprintf("floating point cannot narrow the bounds [%g, %g] any further", v.Lo, v.Hi))
		}
	}
	return Done
}

// tolerable reports whether bounds that cannot meet still make a result.
func tolerable(v interval.Interval) bool {
	return v.Overflows() || v.Width() <= 1e-9*max(v.Least(), 1)
}

// reason says why some bounds cannot meet.
func (e *Evaluator) reason(truth bool, values []interval.Interval) string {
	switch {
	case e.call.Obstacle != "":
		return e.call.Obstacle
	case truth:
		return "it compares numbers whose bounds overlap, and that floating point cannot narrow"
	case slices.ContainsFunc(values, func(v interval.Interval) bool { return math.IsInf(v.Width(), 0) }):
		return "it divides by a number that floating point cannot tell from 0, or goes beyond its range"
	}
	return "rounding errors add up to more than the precision, as when large terms cancel or small ones underflow"
}
