package dtmc

import (
	"github.com/flyfast-mc/flyfast/engine/internal/bounded"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/engine/internal/unbounded"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Explored implements query.Explainer.
func (s *Solver) Explored(q *query.Query, visit func(query.ExploredState) error) error {
	lease := s.graphs.Borrow(formula.Operator{}, 0)
	defer s.graphs.GiveBack(lease, false)
	call, r := q.Call, q.NewRegion(lease.Space, 0)
	var tour query.Tour
	defer tour.Free()
	if err := tour.Prepare(q, r); err != nil {
		return err
	}
	if q.Node.Operator.Steps != pctl.Unbounded {
		table := bounded.Table{Problem: q.BoundedProblem(), Region: r, Everywhere: true}
		defer table.Free()
		if err := table.Ask(&call.Run, q.States, q.Precision, tour.RootValues()); err != nil {
			return err
		}
		return tour.Visit(table.Value, visit)
	}
	solver := unbounded.Solver{System: solve.System{Problem: q.Problem(), Region: r}}
	defer solver.Free()
	err := solver.Ask(&call.Run, q.States, nil, q.Precision, tour.RootValues())
	if err == nil && len(r.Order.Data) > 0 {
		err = call.NoteLimit(solver.Solve(&solve.Question{Roots: r.Order.Data, Precision: q.Precision}, false))
	}
	if err != nil {
		return err
	}
	return tour.Visit(solver.Value, visit)
}
