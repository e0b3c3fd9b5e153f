package property

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
)

// temporal converts U, W, R, F or G with its bounds.
func (c converter) temporal(v document.Value, op string) *syntax.Expr {
	only(v, "left", "right", "exp", "step-bounds", "time-bounds", "reward-bounds")
	e := c.node(syntax.Temporal, v, op)
	for _, operand := range operandsOf(v, op) {
		e.Args = append(e.Args, c.expression(operand))
	}
	rewards := v.Get("reward-bounds").Items()
	if times := v.Get("time-bounds"); times.Exists() {
		c.requireTime(times)
		e.Args = append(e.Args, c.window(times, false))
	}
	if steps := v.Get("step-bounds"); steps.Exists() {
		bound := c.window(steps, true)
		if c.kind == lang.CTMC || len(rewards) > 0 {
			bound = c.node(syntax.StepBound, steps, "steps", bound)
		}
		e.Args = append(e.Args, bound)
	}
	for _, item := range rewards {
		only(item, "exp", "accumulate", "bounds")
		r := c.accumulated(item.Need("exp"), item.Need("accumulate"))
		for _, end := range c.ends(item.Need("bounds"), false) {
			e.Args = append(e.Args, c.node(syntax.RewardBound, item, "rew", end, c.reward(r)))
		}
	}
	return e
}

func (c converter) requireTime(v document.Value) {
	if c.kind != lang.CTMC {
		syntax.FailHint(v.Pos(), "count steps instead", "only a CTMC has time, and the model type is %s", c.kind)
	}
}

// ends returns a Bound for each end that an interval has, the lower one first.
func (c converter) ends(interval document.Value, whole bool) (ends []*syntax.Expr) {
	only(interval, "lower", "lower-exclusive", "upper", "upper-exclusive")
	for _, side := range [...]struct{ name, symbol string }{{"lower", ">"}, {"upper", "<"}} {
		if limit := interval.Get(side.name); limit.Exists() {
			if !interval.Get(side.name + "-exclusive").Bool() {
				side.symbol += "="
			}
			ends = append(ends, c.node(syntax.Bound, interval, side.symbol, c.value(Term{Value: limit, Whole: whole})))
		}
	}
	if ends == nil {
		syntax.Fail(interval.Pos(), `an interval needs "lower" or "upper"`)
	}
	return ends
}

// window returns one Bound for an interval of steps or of time.
func (c converter) window(interval document.Value, steps bool) *syntax.Expr {
	ends := c.ends(interval, steps)
	if len(ends) == 1 {
		return ends[0]
	}
	first, last := ends[0].Args[0], ends[1].Args[0]
	if steps && ends[0].Name == ">" {
		first = c.node(syntax.Add, interval, "+", first, c.integer(interval, 1))
	}
	if steps && ends[1].Name == "<" {
		last = c.node(syntax.Sub, interval, "-", last, c.integer(interval, 1))
	}
	return c.node(syntax.Bound, interval, "[", first, last)
}

// accumulated returns the reward that adds a value up on the listed occasions.
func (c converter) accumulated(value, occasions document.Value) Reward {
	r := Reward{Term: Term{Value: value}}
	for _, occasion := range occasions.Items() {
		switch continuous := c.kind == lang.CTMC; occasion.Text() {
		case "steps":
			r.OnStep = true
		case "time":
			r.InState = r.InState || continuous
		case "exit":
			r.InState, r.OnExit = r.InState || !continuous, continuous
		default:
			occasion.Expected(`"steps", "time" or "exit"`)
		}
	}
	return r
}

// expectation converts Emin or Emax.
func (c converter) expectation(v document.Value) *syntax.Expr {
	only(v, "exp", "accumulate", "reach", "step-instant", "time-instant")
	goal, step, time := v.Get("reach"), v.Get("step-instant"), v.Get("time-instant")
	if time.Exists() {
		c.requireTime(time)
	}
	if step.Exists() && c.kind == lang.CTMC {
		syntax.FailHint(step.Pos(), `use "time-instant"`, "an instant in steps is not supported in a CTMC")
	}
	instant := Term{Value: time}
	if step.Exists() {
		instant = Term{Value: step, Whole: true}
	}
	r, horizon := c.accumulated(v.Need("exp"), v.Get("accumulate")), c.node(syntax.Horizon, v, "C")
	switch accumulates := len(v.Get("accumulate").Items()) > 0; {
	case goal.Exists() && instant.Value.Exists():
		syntax.Fail(goal.Pos(), `"reach" together with an instant is not supported`)
	case instant.Value.Exists():
		horizon.Args = append(horizon.Args, c.value(instant))
		if !accumulates {
			horizon.Name, r.InState = "I", true
		}
	case !accumulates:
		syntax.FailHint(v.Pos(), `add "accumulate", or ask for an instant`, "the value at the end of a run is not supported")
	case goal.Exists():
		horizon.Name, horizon.Args, r.UntilGoal = "F", append(horizon.Args, c.expression(goal)), true
	}
	return c.node(syntax.Reward, v, "R", horizon, c.reward(r))
}

// longRun converts Smin or Smax.
func (c converter) longRun(v document.Value) *syntax.Expr {
	only(v, "exp", "accumulate")
	value := v.Need("exp")
	if isTruth(c.model, value) {
		return c.node(syntax.Share, v, "S", c.expression(value))
	}
	r := Reward{Term: Term{Value: value}, InState: true, OnStep: true, IfAssigned: true}
	if occasions := v.Get("accumulate"); len(occasions.Items()) > 0 {
		r = c.accumulated(value, occasions)
	}
	return c.node(syntax.Reward, v, "R", c.node(syntax.Horizon, v, "S"), c.reward(r))
}
