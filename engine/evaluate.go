package engine

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// stateChunk is how many states a worker evaluates at once.
const stateChunk = 4096

// A request says how a value is wanted.
type request struct {
	goal interval.Precision
	// decisive says that a jump depends on the value, as in a comparison, so that
	// its bounds must allow for rounding.
	decisive bool
}

// request is how operands are wanted in this round.
func (c *Checker) request() request {
	return request{goal: interval.Precision{Epsilon: c.call.epsilon, Absolute: c.options.Absolute, Rounding: &c.call.Rounding}}
}

// evaluate encloses the value of n in each of the packed states. A limit leaves
// wider bounds, and is no error.
func (c *Checker) evaluate(n *node, states []uint64, req request, out []interval.Interval) error {
	fill(out, n.open)
	if len(out) == 0 || n.kind == constantNode || c.call.Expired.Load() {
		return nil
	}
	var err error
	switch n.kind {
	case localNode, quantityNode:
		return c.call.NoteLimit(c.read(n, states, out))
	case applyNode:
		err = c.apply(n, states, req, out)
	case thresholdNode:
		err = c.threshold(n, states, out)
	case operatorNode:
		if req.decisive || req.goal.Decides {
			n = c.nodes.padded(n)
		}
		err = c.cached(n, states, &req.goal, out)
		for i, v := range out {
			if req.decisive && !n.truth {
				v = v.Widen(c.call.Rounding)
			}
			out[i] = v.Clamp(n.open) // rounding may take a probability past 1
		}
	case filterNode:
		err = c.filter(n, states, req, out)
	}
	if err != nil {
		fill(out, n.open) // it may hold the values of an argument
	}
	return c.call.NoteLimit(err)
}

func fill(values []interval.Interval, v interval.Interval) {
	for i := range values {
		values[i] = v
	}
}

func (c *Checker) read(n *node, states []uint64, out []interval.Interval) error {
	return parallel.For(c.call.Workers, len(out), stateChunk, func(_, from, to int) error {
		for i := from; i < to; i++ {
			state := states[i*c.words:][:c.words:c.words]
			if n.holds != nil {
				holds, err := n.holds(state)
				if out[i] = interval.Truth(holds); err != nil {
					return err
				}
				continue
			}
			x, err := n.value(state)
			if err == nil && n.operator.reward != nil {
				err = c.checkReward(state, x)
			}
			if out[i] = c.enclose(x, n.operator.padded); err != nil {
				return err
			}
		}
		return c.call.Poll()
	})
}

func (c *Checker) enclose(x float64, padded bool) interval.Interval {
	if padded {
		return interval.Point(x).Widen(c.call.Rounding)
	}
	return interval.Point(x)
}

// evaluateWhere evaluates n in the states that need selects, and hands each value to use.
func (c *Checker) evaluateWhere(n *node, states []uint64, req request, need func(i int) bool, use func(i int, v interval.Interval)) error {
	var chosen store.Array[uint32]
	var keys store.Array[uint64]
	var values store.Array[interval.Interval]
	defer chosen.Free()
	defer keys.Free()
	defer values.Free()
	total := len(states) / c.words
	if err := chosen.Resize(c.budget, total); err != nil {
		return err
	}
	chosen.Data = chosen.Data[:0]
	for i := range total {
		if need(i) {
			chosen.Data = append(chosen.Data, uint32(i))
		}
	}
	if len(chosen.Data) < total {
		if err := keys.Resize(c.budget, len(chosen.Data)*c.words); err != nil {
			return err
		}
		for j, i := range chosen.Data {
			copy(keys.Data[j*c.words:], states[int(i)*c.words:][:c.words])
		}
		states = keys.Data
	}
	if err := values.Resize(c.budget, len(chosen.Data)); err != nil {
		return err
	}
	if err := c.evaluate(n, states, req, values.Data); err != nil {
		return err
	}
	for j, i := range chosen.Data {
		use(int(i), values.Data[j])
	}
	return nil
}

func everywhere(int) bool { return true }

// weigh encloses the weighted sum of n over states. If qualitative, it only
// matters whether that is above 0, which is all that a truth's operator tells.
func (c *Checker) weigh(n *node, qualitative bool, states []uint64, weights []float64, goal *interval.Precision, out []interval.Interval) error {
	if n.kind == operatorNode && (qualitative || !n.truth) {
		return c.operate(n, states, weights, goal, out)
	}
	var sum interval.Interval
	err := c.evaluateWhere(n, states, c.request(), everywhere, func(i int, v interval.Interval) {
		sum = interval.Add(sum, v.Scale(weights[i]))
	})
	if errors.Is(err, store.ErrMemory) {
		for _, weight := range weights {
			sum = interval.Add(sum, n.open.Scale(weight))
		}
	}
	out[0] = sum
	return c.call.NoteLimit(err)
}

func (c *Checker) warn(text string) {
	if !slices.Contains(c.call.warnings, text) {
		c.call.warnings = append(c.call.warnings, text)
	}
}
