package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/store"
)

// A numbering puts the states in the order of their values, as PRISM does.
type numbering struct {
	// ids has the graph's number of each state, and places is its inverse.
	ids, places store.Array[uint32]
}

func (n *numbering) free() {
	n.ids.Free()
	n.places.Free()
}

// number fills in the valuations, and the numbering that they lead to.
func (n *numbering) number(ctx context.Context, s *Space, v *sparse.Valuations) error {
	states := int(s.Counts.States)
	vars, err := findRanges(ctx, s)
	if err != nil {
		return err
	}
	if err := v.Lay(s.Budget, vars, states); err != nil {
		return err
	}
	err = describeAll(ctx, s, func(_, state int, values []lang.Variable) error {
		row := v.Row(state)
		for i, value := range values {
			vars[i].Set(row, value.Value)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := sparse.SortRows(ctx, s.Budget, s.Workers, &v.Rows, v.Words); err != nil {
		return err
	}
	if err := cmp.Or(n.ids.Resize(s.Budget, states), n.places.Resize(s.Budget, s.graph.Len())); err != nil {
		return err
	}
	for place := range states {
		id := uint32(v.Number.Get(v.Row(place))) + store.Sinks
		n.ids.Data[place], n.places.Data[id] = id, uint32(place)
	}
	v.Renumber()
	v.FindDistinct()
	if len(vars) > 0 {
		return nil
	}
	v.Free()
	return v.LayDefault(s.Budget, states)
}

func describeAll(ctx context.Context, s *Space, visit func(worker, state int, values []lang.Variable) error) error {
	return parallel.For(s.Workers, int(s.Counts.States), 1024, func(worker, from, to int) error {
		for state := from; state < to; state++ {
			if err := visit(worker, state, s.Model.Describe(s.graph.Key(uint32(state)+store.Sinks))); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// findRanges returns the variables, with the ranges that they take.
func findRanges(ctx context.Context, s *Space) ([]*expr.Var, error) {
	byWorker := make([][]*expr.Var, s.Workers)
	for _, v := range s.Model.Describe(s.graph.Key(store.Sinks)) {
		isBool := v.Text == "false" && v.Value == 0 || v.Text == "true" && v.Value == 1
		for worker := range byWorker {
			byWorker[worker] = append(byWorker[worker], sparse.NewVar(v.Name, isBool))
		}
	}
	err := describeAll(ctx, s, func(worker, _ int, values []lang.Variable) error {
		if len(values) != len(byWorker[worker]) {
			return errors.New("the states of the model do not all have the same variables")
		}
		for i, value := range values {
			if !sparse.Include(byWorker[worker][i], value.Value) {
				return fmt.Errorf("%s takes the value %s, and explicit files hold whole numbers of 32 bits", value.Name, value)
			}
		}
		return nil
	})
	vars := byWorker[0]
	for _, others := range byWorker[1:] {
		for i, other := range others {
			vars[i].Lo, vars[i].Hi = min(vars[i].Lo, other.Lo), max(vars[i].Hi, other.Hi)
		}
	}
	return vars, err
}
