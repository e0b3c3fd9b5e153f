// Package mdp answers queries about a Markov decision process.
//
// Its graphs keep the choices of each state apart. An inquiry explores one of
// them, package components or steps solves it, and package guide says where to
// go on. Questions about the graph alone go to the solver for chains.
package mdp

import (
	"github.com/flyfast-mc/flyfast/engine/internal/dtmc"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/components"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/steps"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A Solver is a query.Explainer for a decision process.
type Solver struct {
	process lang.DecisionProcess
	graphs  *pool.Graphs
	// chain answers for the chain that takes all choices evenly.
	chain *dtmc.Solver
}

// New returns a solver that keeps its work in kept.
func New(process lang.DecisionProcess, kept *pool.Pool) *Solver {
	s := &Solver{process: process, graphs: kept.GraphsOf(process), chain: dtmc.New(process, kept.GraphsOf(process))}
	s.graphs.Team = frontier.NewChoiceTeam(process, kept.Budget, kept.Workers)
	return s
}

// Reachable implements query.Solver.
func (s *Solver) Reachable(q *query.Query, states *store.Array[uint64]) (complete bool, err error) {
	return s.chain.Reachable(q, states)
}

// Values implements query.Solver.
func (s *Solver) Values(q *query.Query, out []interval.Interval) error {
	o := &q.Node.Operator
	// Some strategy has a chance of a finite path exactly if some run takes it.
	finitePath := q.Node.Truth && o.Extreme == pctl.Greatest && o.Share == nil && o.Then == nil && o.Judge == nil && (o.Never == 0 || o.Steps != pctl.Unbounded)
	if o.Extreme == 0 || finitePath {
		return s.chain.Values(q, out)
	}
	a := s.begin(q, out, q.OperandKey(), true)
	err := a.answer()
	a.end(err == nil)
	return err
}

// An answering is one query at work on a graph.
type answering struct {
	question
	query  *query.Query
	graphs *pool.Graphs
	lease  *pool.Lease
	region *region.Region
	// One of these is set.
	system *components.System
	table  *steps.Table
	ids    store.Array[uint32]
}

// begin borrows a graph that suits key. If resume is set, it goes on from an earlier query for the same operator.
func (s *Solver) begin(q *query.Query, out []interval.Interval, key int, resume bool) *answering {
	a := &answering{query: q, graphs: s.graphs}
	a.question = question{open: q.Node.Open, weights: q.Weights, precision: q.Precision, final: q.Outermost, out: out}
	operator := q.Node.Operator
	if !resume || operator.Steps != pctl.Unbounded {
		operator = formula.Operator{}
	}
	a.lease = s.graphs.Borrow(operator, key)
	if q.Node.Operator.Steps != pctl.Unbounded {
		a.table = &steps.Table{Problem: boundedProblemOf(q), Region: q.NewRegion(a.lease.Space, key)}
		a.region, a.problem = a.table.Region, &a.table.Problem.Problem
		a.region.Depth = a.table.Steps
		return a
	}
	a.system, _ = a.lease.Solver.(*components.System)
	if a.system != nil {
		q.Call.Hits++
		q.Rejoin(a.system.Region)
	} else {
		a.system = &components.System{Region: q.NewRegion(a.lease.Space, key)}
		a.lease.Solver = a.system
	}
	a.system.Problem = problemOf(q, q.Problem())
	a.region, a.problem = a.system.Region, &a.system.Problem
	return a
}

// answer explores and solves. Limits are noted, and are no error.
func (a *answering) answer() error {
	call, r := a.query.Call, a.region
	a.reset()
	err := a.ids.Resize(call.Budget, len(a.query.States)/r.Words())
	if err == nil {
		err = r.Attach(&call.Run, nil)
	}
	if err == nil {
		err = r.Enter(a.query.States, a.ids.Data)
	}
	if err != nil {
		return call.NoteLimit(err)
	}
	a.roots = a.ids.Data
	search := inquiry{question: &a.question, region: r, run: &call.Run}
	if a.table != nil {
		search.method = &bounded{question: &a.question, table: a.table}
	} else {
		search.method = &endless{question: &a.question, system: a.system}
	}
	a.record(a.value)
	err = search.explore()
	call.NoteRegion(a.query.Node, r)
	return call.NoteLimit(err)
}

// value returns the bounds of a state.
func (a *answering) value(id uint32) interval.Interval {
	if a.table != nil {
		return a.table.Value(id)
	}
	return a.system.Value(id)
}

// end gives the graph back. It keeps a solver without a step bound if keep is set.
func (a *answering) end(keep bool) {
	_ = a.region.Follow(nil)
	a.region.Rest()
	a.ids.Free()
	if a.table != nil {
		a.table.Free()
	}
	a.graphs.GiveBack(a.lease, keep)
}
