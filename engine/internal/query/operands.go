package query

import (
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// OperandKey is equal for queries whose paths end in the same states: see region.Space.
func (q *Query) OperandKey() int { return q.Call.Nodes.OperandKey(&q.Node.Operator) }

// NewRegion returns an empty region in space that ends where the operator's paths
// do. key is the OperandKey, or 0 to keep the deciding states in the graph.
func (q *Query) NewRegion(space *region.Space, key int) *region.Region {
	o := &q.Node.Operator
	ends := region.Operands{Key: key, Sort: Classifier(o)}
	switch {
	case o.Stay.Holds == nil || o.Goal.Holds == nil:
		ends.Label = q.label
	case o.Stay.Open == interval.True && o.Goal.Open == interval.False:
		ends.Sort = nil
	}
	return region.New(space, ends)
}

// Rejoin points a region from an earlier query with the same operands at this one.
func (q *Query) Rejoin(r *region.Region) { r.Relabel(q.label) }

// Classifier ends paths by those operands that are local.
func Classifier(o *formula.Operator) frontier.Sorter {
	stay, goal := o.Stay.Holds, o.Goal.Holds
	if o.Stay.Open == interval.True {
		stay = nil
	}
	return func(state []uint64) (uint32, error) {
		if goal != nil {
			holds, err := goal(state)
			if holds || err != nil {
				return store.Yes, err
			}
		}
		if stay != nil {
			holds, err := stay(state)
			if !holds || err != nil {
				return store.No, err
			}
		}
		return store.Sinks, nil
	}
}

// label evaluates the goal, and Stay only where the goal fails.
func (q *Query) label(states []uint64, marks []region.Mark) error {
	markBy := func(holds, fails region.Mark) func(int, interval.Interval) {
		return func(i int, v interval.Interval) {
			switch v {
			case interval.True:
				marks[i] = holds
			case interval.False:
				marks[i] = fails
			default:
				marks[i] = region.Unknown
			}
		}
	}
	o := &q.Node.Operator
	if err := q.Operands.Each(o.Goal, states, nil, markBy(region.Yes, region.No)); err != nil {
		return err
	}
	goalFails := func(i int) bool { return marks[i] == region.No }
	return q.Operands.Each(o.Stay, states, goalFails, markBy(region.Waiting, region.No))
}
