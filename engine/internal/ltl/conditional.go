package ltl

import (
	"errors"
	"fmt"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// conditional answers an operator that has a condition. The runs that meet it
// either satisfy the path or do not, and the value is the share of the first.
// Both probabilities are sums of their own, with relative precision, so a rare
// condition costs no digits.
func conditional(q *query.Query, model lang.Model, out []interval.Interval) error {
	var with, against store.Array[interval.Interval]
	defer with.Free()
	defer against.Free()
	words, o := model.Words(), q.Node.Operator
	count := len(q.States) / words
	for i := range out {
		out[i] = interval.Unit
	}
	if errors.Join(with.Resize(q.Call.Budget, count), against.Resize(q.Call.Budget, count)) != nil {
		return q.Call.NoteLimit(store.ErrMemory)
	}
	precision := interval.Precision{Epsilon: q.Precision.Epsilon / 4, Rounding: q.Precision.Rounding}
	probability := func(path *formula.LTL, values []interval.Interval) error {
		part := o
		part.LTL, part.Against = path, nil
		return q.Operands.Values(q.Call.Nodes.Operator(part, interval.Unit), q.States, &precision, values)
	}
	if err := probability(o.LTL, with.Data); err != nil {
		return err
	}
	if err := probability(o.Against, against.Data); err != nil {
		return err
	}
	for i, yes := range with.Data {
		no := against.Data[i]
		switch {
		case yes.Hi == 0 && no.Hi == 0:
			return fmt.Errorf("state %s: the condition after || has probability 0", lang.Format(model.Describe(q.States[i*words:][:words])))
		case yes.Lo == 0 && no.Lo == 0:
			with.Data[i] = interval.Unit
		case !q.Node.Truth:
			with.Data[i] = interval.Interval{Lo: share(yes.Lo, no.Hi).Lo, Hi: share(yes.Hi, no.Lo).Hi}
		}
	}
	if q.Weights != nil {
		out[0] = weighted(q, func(i int) interval.Interval { return with.Data[i] })
		return nil
	}
	copy(out, with.Data)
	q.Precision.Tell(out[0])
	return nil
}

// share encloses yes/(yes+no), where not both are 0.
func share(yes, no float64) interval.Interval {
	return interval.Div(interval.Point(yes), interval.Add(interval.Point(yes), interval.Point(no))).Clamp(interval.Unit)
}

// weighted sums values by the weights of a query. Of truths it tells whether any holds.
func weighted(q *query.Query, value func(i int) interval.Interval) (sum interval.Interval) {
	for i, weight := range q.Weights {
		if q.Node.Truth {
			sum = interval.Max(sum, value(i))
		} else {
			sum = interval.Add(sum, value(i).Scale(weight))
		}
	}
	return sum
}
