package engine

import (
	"context"
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/bounded"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/engine/internal/unbounded"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// An ExploredState is one state that the outermost operator of a formula looked at.
type ExploredState struct {
	// ID numbers the states from 0, in the order in which they are visited.
	ID      int
	State   []lang.Variable
	Initial bool
	// Bounds enclose the operator's value in this state.
	Bounds Bounds
	// Edges is empty if the state decides the formula or was not expanded.
	Edges []Edge
}

// An Edge is a transition to the ExploredState with the given ID.
type Edge struct {
	To          int
	Probability float64
}

var errNoOperator = errors.New("the property has no P, R, S, E or A operator, so it explores no states")

// Explored calls visit for each state that the outermost operator of f needs,
// and stops at visit's first error.
func (c *Checker) Explored(ctx context.Context, f pctl.Formula, visit func(ExploredState) error) (status Status, err error) {
	err = c.during(ctx, func() error {
		err := c.call.NoteLimit(c.explored(f, visit))
		status = c.call.status()
		return err
	})
	return status, err
}

func (c *Checker) explored(f pctl.Formula, visit func(ExploredState) error) error {
	if filter, ok := f.(*pctl.Filter); ok && filter != nil {
		f = filter.Of
	}
	if comparesProbability(f) {
		f = f.(*pctl.Apply).Args[0] // the number, also where the graph alone would decide
	}
	compiler := c.newCompiler()
	n := outermostOperator(compiler.compile(f))
	if compiler.err != nil {
		return compiler.err
	}
	if n == nil {
		return errNoOperator
	}
	// Key 0 keeps the deciding states in the graph.
	lease := c.shelf.borrow(operator{}, 0)
	defer c.shelf.giveBack(lease, false)
	r, initial, goal := c.newRegion(lease, &n.operator), c.call.initial.Data, c.request().goal
	var out store.Array[interval.Interval]
	var queue store.Array[uint32]
	defer out.Free()
	defer queue.Free()
	// Exploring may fill the memory, so the roots are looked up first, and room is held back for the visit.
	reserve, roots := c.budget.Limit()/6, len(initial)/c.words
	err := errors.Join(out.Resize(c.budget, roots), queue.Resize(c.budget, roots))
	if err == nil {
		err = c.team.Intern(r.Graph, initial, queue.Data, &c.call.Expired)
	}
	if err == nil {
		err = c.budget.Charge(reserve)
	}
	if err != nil {
		return err
	}
	finish := func(err error, value func(id uint32) interval.Interval) error {
		if _ = c.budget.Charge(-reserve); err != nil {
			return err
		}
		return c.visitAll(r, &queue, value, visit)
	}
	if n.operator.steps >= 0 {
		table := bounded.Table{Problem: c.boundedProblem(n), Region: r, Everywhere: true}
		defer table.Free()
		return finish(table.Ask(&c.call.Run, initial, &goal, out.Data), table.Value)
	}
	solver := unbounded.Solver{System: solve.System{Problem: c.problem(n), Region: r}}
	defer solver.Free()
	err = solver.Ask(&c.call.Run, initial, nil, &goal, out.Data)
	if err == nil && len(r.Order.Data) > 0 {
		err = c.call.NoteLimit(solver.Solve(&solve.Question{Roots: r.Order.Data, Precision: &goal}, false))
	}
	return finish(err, solver.Value)
}

// visitAll visits a region from the roots in queue, breadth first, so that the
// numbers do not depend on the workers.
func (c *Checker) visitAll(r *region.Region, queue *store.Array[uint32], value func(id uint32) interval.Interval, visit func(ExploredState) error) error {
	var numbers store.Array[uint32] // a number is 1 + the place in queue
	defer numbers.Free()
	roots := len(queue.Data)
	if len(r.Marks.Data) == 0 || r.Seen() == 0 {
		return nil
	}
	r.DropIndex()
	if err := numbers.Resize(c.budget, r.Len()); err != nil {
		return err
	}
	for i, id := range queue.Data {
		numbers.Data[id] = uint32(i) + 1
	}
	rows := r.Rows()
	for i := 0; i < len(queue.Data); i++ { //nolint:intrange // the queue grows
		id := queue.Data[i]
		v := value(id)
		state := ExploredState{ID: i, State: c.model.Describe(r.Key(id)), Initial: i < roots, Bounds: Bounds{v.Lo, v.Hi}}
		for from, to := rows.Span(id); from < to && r.Marks.Data[id] == region.Inner; from++ {
			target := rows.Targets[from]
			if numbers.Data[target] == 0 {
				if err := queue.Append(c.budget, target); err != nil {
					return err
				}
				numbers.Data[target] = uint32(len(queue.Data))
			}
			state.Edges = append(state.Edges, Edge{int(numbers.Data[target]) - 1, rows.Prob(from)})
		}
		if err := errors.Join(visit(state), c.call.Poll()); err != nil {
			return err
		}
	}
	return nil
}
