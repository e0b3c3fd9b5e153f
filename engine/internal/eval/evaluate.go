package eval

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// evaluate encloses the value of n in each of the packed states. A limit leaves
// wider bounds, and is no error.
func (e *Evaluator) evaluate(n *formula.Node, states []uint64, precision interval.Precision, out []interval.Interval) error {
	fill(out, n.Open)
	if len(out) == 0 || n.Kind == formula.ConstantNode || e.call.Expired.Load() {
		return nil
	}
	var err error
	switch n.Kind {
	case formula.LocalNode, formula.QuantityNode:
		return e.call.NoteLimit(e.read(n, states, out))
	case formula.ApplyNode:
		err = e.apply(n, states, out)
	case formula.ThresholdNode:
		err = e.threshold(n, states, out)
	case formula.OperatorNode:
		err = e.cached(n, states, &precision, out)
		for i, v := range out {
			out[i] = v.Clamp(n.Open) // the allowance for rounding may take a probability past 1
		}
	case formula.FilterNode:
		err = e.filter(n, states, out)
	}
	if err != nil {
		fill(out, n.Open) // it may hold the values of an argument
	}
	return e.call.NoteLimit(err)
}

func fill(values []interval.Interval, v interval.Interval) {
	for i := range values {
		values[i] = v
	}
}

func (e *Evaluator) read(n *formula.Node, states []uint64, out []interval.Interval) error {
	return parallel.For(e.call.Workers, len(out), query.StateChunk, func(_, from, to int) error {
		for i := from; i < to; i++ {
			state := states[i*e.words:][:e.words:e.words]
			if n.Holds != nil {
				holds, err := n.Holds(state)
				out[i] = interval.Truth(holds)
				if err != nil {
					return err
				}
				continue
			}
			x, err := n.Value(state)
			if err == nil && n.Operator.Reward != nil {
				err = query.CheckReward(e.model, state, x)
			}
			if err != nil {
				return err
			}
			// Unlike a quantity, a reward that looks exact may have been rounded.
			if n.Operator.Reward != nil || x != 0 && math.Abs(x) < store.Underflow {
				out[i] = query.EncloseReward(x)
			} else {
				out[i] = interval.Input.Around(x)
			}
		}
		return e.call.Poll()
	})
}

// evaluateWhere evaluates n in the states that need selects, or in all if need
// is nil, and hands each value to use.
func (e *Evaluator) evaluateWhere(n *formula.Node, states []uint64, precision interval.Precision, need func(i int) bool, use func(i int, v interval.Interval)) error {
	var chosen store.Array[uint32]
	var keys store.Array[uint64]
	var values store.Array[interval.Interval]
	defer chosen.Free()
	defer keys.Free()
	defer values.Free()
	total := len(states) / e.words
	if err := chosen.Resize(e.call.Budget, total); err != nil {
		return err
	}
	chosen.Data = chosen.Data[:0]
	for i := range total {
		if need == nil || need(i) {
			chosen.Data = append(chosen.Data, uint32(i))
		}
	}
	if len(chosen.Data) < total {
		if err := keys.Resize(e.call.Budget, len(chosen.Data)*e.words); err != nil {
			return err
		}
		for j, i := range chosen.Data {
			copy(keys.Data[j*e.words:], states[int(i)*e.words:][:e.words])
		}
		states = keys.Data
	}
	if err := values.Resize(e.call.Budget, len(chosen.Data)); err != nil {
		return err
	}
	if err := e.evaluate(n, states, precision, values.Data); err != nil {
		return err
	}
	for j, i := range chosen.Data {
		use(int(i), values.Data[j])
	}
	return nil
}
