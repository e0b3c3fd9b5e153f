package query

import (
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/bounded"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// StateChunk is how many states a worker evaluates at once.
const StateChunk = 4096

// Problem states the operator for the linear solvers, without its step bound.
// Its functions belong to this call, so a solver that is kept needs them anew.
func (q *Query) Problem() solve.Problem {
	o := &q.Node.Operator
	p := solve.Problem{Logic: o.Logic, Closed: o.Closed, Yes: o.Yes, No: o.No, Never: o.Never, Judge: o.Judge, Open: q.Node.Open}
	switch {
	case o.Reward != nil:
		p.Earn = func(r *region.Region, ids []uint32, earned []interval.Interval) error {
			return q.earnReward(o.Reward.Step, r, ids, earned)
		}
	case o.Share != nil:
		p.Earn = q.earnShare
	}
	return p
}

// BoundedProblem states an operator that has a step bound.
func (q *Query) BoundedProblem() bounded.Problem {
	o := &q.Node.Operator
	p := bounded.Problem{Problem: q.Problem(), Steps: o.Steps}
	if o.Reward != nil {
		p.Open, p.PerStep = interval.Interval{}, formula.RewardRange(o.Reward)
	}
	if o.Then != nil {
		p.Then = func(states []uint64, weights []float64, precision *interval.Precision, out []interval.Interval) error {
			if weights != nil {
				return q.Operands.Sum(o.Then, q.Node.Truth, states, weights, precision, out)
			}
			return q.Operands.Values(o.Then, states, precision, out)
		}
	}
	return p
}

func (q *Query) earn(step func([]uint64) (float64, error), enclose func(float64) interval.Interval, r *region.Region, ids []uint32, earned []interval.Interval) error {
	model := q.Operands.Model()
	return parallel.For(q.Call.Workers, len(ids), StateChunk, func(_, from, to int) error {
		for _, id := range ids[from:to] {
			x, err := step(r.Key(id))
			if err == nil {
				err = CheckReward(model, r.Key(id), x)
			}
			if err != nil {
				return err
			}
			earned[id] = enclose(x)
		}
		return q.Call.Poll()
	})
}

func (q *Query) earnReward(step func([]uint64) (float64, error), r *region.Region, ids []uint32, earned []interval.Interval) error {
	err := q.earn(step, EncloseReward, r, ids, earned)
	if excess := lang.DeviationOf(q.Operands.Model()).Relative - lang.Accuracy; excess > 0 {
		for _, id := range ids {
			earned[id] = interval.Beyond(excess).Cover(earned[id])
		}
	}
	return err
}

// earnShare lets a state earn 1 if the operator's Share holds there.
func (q *Query) earnShare(r *region.Region, ids []uint32, earned []interval.Interval) error {
	share := q.Node.Operator.Share
	if share.Holds != nil {
		return q.earn(func(state []uint64) (float64, error) {
			holds, err := share.Holds(state)
			return interval.Truth(holds).Lo, err
		}, interval.Point, r, ids, earned)
	}
	var keys store.Array[uint64]
	defer keys.Free()
	if err := r.Keys(ids, &keys); err != nil {
		return err
	}
	return q.Operands.Each(share, keys.Data, nil, func(i int, v interval.Interval) {
		earned[ids[i]] = v
		r.Provisional = r.Provisional || !v.IsPoint()
	})
}

// EncloseReward encloses the reward that a model has handed over as x.
func EncloseReward(x float64) interval.Interval {
	v := interval.Input.Cover(interval.Point(x))
	switch {
	case x > 0 && x < store.Underflow:
		return interval.Interval{Hi: 2 * store.Underflow}
	case x < 0 && x > -store.Underflow:
		return interval.Interval{Lo: -2 * store.Underflow}
	}
	return v
}

// CheckReward returns an error unless x, the reward in state, is finite.
func CheckReward(model lang.Model, state []uint64, x float64) error {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return fmt.Errorf("state %s: the reward is %g", lang.Format(model.Describe(state)), x)
	}
	return nil
}
