package meanfield

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// assumedWidth is the relative width that an assumed loop is given. An action
// that cancels to less is taken to tend to 0.
const assumedWidth = 0x1p-50

type expander struct {
	chain *Chain
	stepper
	limits []number.Ball
}

func (e *expander) Successors(state []uint64, out *lang.Transitions) error {
	t, record := e.chain.Trajectory, &e.chain.errors
	agent, tick := unpack(state)
	next, err := t.next(tick, e.chain.settled)
	if err != nil {
		return err
	}
	now, last := t.at(tick), t.end(e.chain.settled)
	e.Doubts = expr.Doubts{}
	var (
		row   []kernel.Entry
		fault *kernel.Fault
	)
	if last.merges(tick) {
		row, fault = e.mergedRow(agent, now.fractions, last)
	} else {
		row, fault = e.Row(agent, &expr.Point{Fractions: now.fractions})
		record.noteStep(tick, excess(row), now, e.Doubts)
	}
	if fault != nil {
		return e.explain(fault, tick, now.fractions)
	}
	for _, entry := range row {
		if entry.Prob.Hi == 0 {
			continue
		}
		if err := out.Add([]uint64{pack(entry.To, next)}, min(entry.Prob.Hi, 1)); err != nil {
			return err
		}
	}
	return nil
}

// mergedRow returns the row of a tick that is taken again and again. There the
// least chance would become a certainty, so fading fractions count as 0.
func (e *expander) mergedRow(agent int, m []number.Ball, last *end) ([]kernel.Entry, *kernel.Fault) {
	assumed := last.box == nil
	e.limits = withoutFading(e.limits[:0], m, last.faded)
	raise(&e.chain.errors.leak, math.Float64bits(last.leak))
	if assumed {
		for s, fraction := range e.limits {
			e.limits[s] = fraction.Widened(assumedWidth * fraction.Hi)
		}
	}
	row, fault := e.Row(agent, &expr.Point{Fractions: e.limits})
	if fault != nil { // an action may divide by the fraction of the state that it leaves
		assumed = true
		row, fault = e.Row(agent, &expr.Point{Fractions: m})
	}
	// The proof does not cover the rows of empty states, where a late start can put the agent.
	if assumed || e.Doubts.Jump || excess(row) > 0 {
		e.chain.errors.assumed.Store(true)
	}
	return row, fault
}

// excess adds up the errors of the entries that are not accurate.
func excess(row []kernel.Entry) (sum float64) {
	for _, entry := range row {
		if !entry.Prob.Within(accurate) {
			sum += entry.Prob.Radius
		}
	}
	return sum
}
