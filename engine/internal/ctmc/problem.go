package ctmc

import (
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
)

// problem states an operator that has a time bound.
func problem(q *query.Query) window.Problem {
	o := &q.Node.Operator
	p := window.Problem{Time: o.Time, TimeDrift: o.TimeDrift, Yes: o.Yes, No: o.No, Worths: q.Node.Open}
	reward := func(of func(state []uint64) (float64, error)) func(state []uint64) (float64, error) {
		return func(state []uint64) (float64, error) {
			x, err := of(state)
			if err == nil {
				err = query.CheckReward(q.Operands.Model(), state, x)
			}
			return x, err
		}
	}
	if o.Reward != nil {
		p.Earn, p.Worths, p.Earnings = reward(o.Reward.Step), interval.Point(0), formula.RewardRange(o.Reward)
	}
	switch then := o.Then; {
	case then == nil:
		p.Final = func([]uint64) (float64, error) { return o.Never, nil }
	case then.Kind == formula.QuantityNode:
		p.Final, p.Rounded = reward(then.Value), true
	case then.Holds != nil:
		p.Final = func(state []uint64) (float64, error) {
			holds, err := then.Holds(state)
			return interval.Truth(holds).Lo, err
		}
	default:
		p.Then = q.BoundedProblem().Then
	}
	return p
}
