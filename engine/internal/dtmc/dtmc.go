// Package dtmc answers queries about a discrete-time chain, by choosing among
// the methods of packages bounded and unbounded. Other kinds of model use it for
// the questions that are about a chain, or about the graph alone.
package dtmc

import (
	"github.com/flyfast-mc/flyfast/engine/internal/bounded"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Solver is a query.Explainer for the chain that a model's expanders generate.
type Solver struct {
	model  lang.Model
	graphs *pool.Graphs
	// forgetting says that a sweep of package forget is asking, so that no other starts.
	forgetting bool
}

// New returns a solver that keeps its work in graphs, which are those of model.
func New(model lang.Model, graphs *pool.Graphs) *Solver { return &Solver{model: model, graphs: graphs} }

// Values implements query.Solver.
func (s *Solver) Values(q *query.Query, out []interval.Interval) error {
	if q.Outermost {
		return s.valueFromStart(q.From(q.States, query.Certain), out)
	}
	return s.solve(q, out)
}

// valueFromStart answers for the one initial state. When the question is whether
// some run exists, and a small search has not told, it tries random runs.
func (s *Solver) valueFromStart(q *query.Query, out []interval.Interval) error {
	call := q.Call
	if !worthProbing(q.Node) || call.Allowance <= probeAfter {
		return s.solve(q, out)
	}
	allowance, throttled := call.Allowance, call.Throttled
	call.Allowance = probeAfter
	err := s.solve(q, out)
	call.Allowance, call.Throttled = allowance, throttled
	if err != nil || out[0].IsPoint() {
		return err
	}
	found, err := probe(&call.Run, s.model, &q.Node.Operator, q.States)
	if found || err != nil {
		out[0] = interval.True
		return err
	}
	return s.solve(q, out)
}

func (s *Solver) solve(q *query.Query, out []interval.Interval) error {
	if q.Node.Operator.Steps == pctl.Unbounded {
		return s.solveUnbounded(q, out)
	}
	return query.ByDirection(q, out, s.walk, s.tabulate)
}

func (s *Solver) solveUnbounded(q *query.Query, out []interval.Interval) error {
	lease := s.graphs.Borrow(q.Node.Operator, q.OperandKey())
	solver, resumed := lease.Solver.(*keptSystem)
	weights := q.Weights
	if resumed {
		q.Call.Hits++
		q.Rejoin(solver.Region)
	} else {
		solver = &keptSystem{}
		solver.Region = q.NewRegion(lease.Space, q.OperandKey())
		lease.Solver = solver
		// A single state gets the forward method too, unless the solver may have its value already.
		if weights == nil && len(out) == 1 {
			weights = query.Certain
		}
	}
	solver.Problem = q.Problem()
	return s.work(q, lease, out, func() (keep bool, err error) {
		return resumed || q.Weights == nil, solver.Ask(&q.Call.Run, q.States, weights, q.Precision, out)
	})
}

// walk moves a distribution forward. A walk from one state is kept, to be resumed for a larger bound.
func (s *Solver) walk(q *query.Query, out []interval.Interval) error {
	anyBound := q.Node.Operator
	anyBound.Steps = 0
	lease := s.graphs.Borrow(anyBound, q.OperandKey())
	walk, resumed := lease.Solver.(*keptWalk)
	if resumed {
		q.Rejoin(walk.Region)
	} else {
		walk = &keptWalk{}
		walk.Region = q.NewRegion(lease.Space, q.OperandKey())
		lease.Solver = walk
	}
	walk.Problem = q.BoundedProblem()
	restart := !walk.start.Set(q)
	return s.work(q, lease, out, func() (keep bool, err error) {
		out[0], err = walk.Ask(&q.Call.Run, q.States, q.Weights, q.Precision, restart)
		return err == nil && walk.Resumable(), err
	})
}

// tabulate sweeps backward, for many states at once.
func (s *Solver) tabulate(q *query.Query, out []interval.Interval) error {
	lease := s.graphs.Borrow(formula.Operator{}, q.OperandKey())
	defer s.graphs.GiveBack(lease, false)
	table := bounded.Table{Problem: q.BoundedProblem(), Region: q.NewRegion(lease.Space, q.OperandKey())}
	defer table.Free()
	defer q.Call.NoteRegion(q.Node, table.Region)
	return table.Ask(&q.Call.Run, q.States, q.Precision, out)
}
