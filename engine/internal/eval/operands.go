package eval

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// operands is an Evaluator as solvers see it: it implements query.Operands.
type operands struct{ e *Evaluator }

func (o operands) Model() lang.Model { return o.e.model }

func (o operands) Values(n *formula.Node, states []uint64, precision *interval.Precision, out []interval.Interval) error {
	return o.e.evaluate(n, states, *precision, out)
}

func (o operands) Each(n *formula.Node, states []uint64, need func(i int) bool, use func(i int, v interval.Interval)) error {
	return o.e.evaluateWhere(n, states, o.e.round.precision(), need, use)
}

func (o operands) Sum(n *formula.Node, qualitative bool, states []uint64, weights []float64, precision *interval.Precision, out []interval.Interval) error {
	// An operator that is a truth tells only whether its weighted sum is above 0.
	if n.Kind == formula.OperatorNode && (qualitative || !n.Truth) {
		return o.e.solver.Values(o.e.query(n, nil, precision).From(states, weights), out)
	}
	var sum interval.Interval
	err := o.Each(n, states, nil, func(i int, v interval.Interval) {
		sum = interval.Add(sum, v.Scale(weights[i]))
	})
	if errors.Is(err, store.ErrMemory) {
		for _, weight := range weights {
			sum = interval.Add(sum, n.Open.Scale(weight))
		}
	}
	out[0] = sum
	return o.e.call.NoteLimit(err)
}

func (o operands) On(model lang.Model, solver query.Solver) query.Operands {
	other := New(Subject{Model: model, Solver: solver}, o.e.pool, o.e.call, o.e.watch, o.e.wanted)
	other.round = o.e.round
	return operands{other}
}
