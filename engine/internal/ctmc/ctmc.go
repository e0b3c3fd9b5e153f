// Package ctmc answers queries about a continuous-time chain.
//
// Time bounds go to package transient. Everything else goes to package dtmc. Its
// unbounded solvers divide each row by the sum of its exits, so on rows of rates
// they solve the jump chain, with each earning rate divided by the exit rate,
// and a long-run mean is the ratio of what a closed class earns to the time it
// takes. Only what counts jumps needs rows of probabilities.
package ctmc

import (
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/transient"
	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/dtmc"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A Solver is a query.Explainer for a continuous-time chain.
type Solver struct {
	chain lang.ContinuousChain
	// rates holds the graphs whose rows are rates, and untimed works on those.
	rates   *pool.Graphs
	untimed *dtmc.Solver
	jumps   *dtmc.Solver
}

// New returns a solver that keeps its work in kept.
func New(chain lang.ContinuousChain, kept *pool.Pool) *Solver {
	rates := kept.GraphsOf(chain)
	rates.Team = frontier.NewRateTeam(chain, kept.Budget, kept.Workers)
	return &Solver{chain: chain, rates: rates, untimed: dtmc.New(chain, rates), jumps: dtmc.New(chain, kept.GraphsOf(chain))}
}

// Values implements query.Solver.
func (s *Solver) Values(q *query.Query, out []interval.Interval) error {
	if o := &q.Node.Operator; o.Time == 0 {
		return s.discrete(o).Values(q, out)
	}
	return query.ByDirection(q, out, s.walk, s.tabulate)
}

// discrete returns the solver for an operator that has no time bound.
func (s *Solver) discrete(o *formula.Operator) *dtmc.Solver {
	if o.Steps == pctl.Unbounded {
		return s.untimed
	}
	return s.jumps
}

// Reachable implements query.Solver.
func (s *Solver) Reachable(q *query.Query, states *store.Array[uint64]) (complete bool, err error) {
	return s.untimed.Reachable(q, states)
}

// A keptWalk is a walk as the pool holds it.
type keptWalk struct {
	transient.Walk
	start query.Start
}

func (k *keptWalk) Explored() *region.Region { return k.Region }

// walk moves a distribution forward. A walk from one state is kept, to be resumed for another time.
func (s *Solver) walk(q *query.Query, out []interval.Interval) error {
	anyTime := q.Node.Operator
	anyTime.Time = 1
	lease := s.rates.Borrow(anyTime, q.OperandKey())
	walk, resumed := lease.Solver.(*keptWalk)
	if resumed {
		q.Rejoin(walk.Region)
	} else {
		walk = &keptWalk{}
		walk.Region = q.NewRegion(lease.Space, q.OperandKey())
		lease.Solver = walk
	}
	walk.Problem, walk.Explosion.Suspected = problem(q), s.explosionTest(q)
	restart := !walk.start.Set(q)
	var err error
	out[0], err = walk.Ask(&q.Call.Run, q.States, q.Weights, q.Precision, restart)
	q.Call.NoteRegion(q.Node, walk.Region)
	s.rates.GiveBack(lease, err == nil && walk.Resumable())
	return err
}

// tabulate works backward, for many states at once.
func (s *Solver) tabulate(q *query.Query, out []interval.Interval) error {
	lease := s.rates.Borrow(formula.Operator{}, q.OperandKey())
	defer s.rates.GiveBack(lease, false)
	table := s.newTable(q, q.NewRegion(lease.Space, q.OperandKey()))
	defer table.Free()
	defer q.Call.NoteRegion(q.Node, table.Region)
	return table.Ask(&q.Call.Run, q.States, q.Precision, out)
}

func (s *Solver) newTable(q *query.Query, r *region.Region) *transient.Table {
	return &transient.Table{Window: window.Window{Problem: problem(q), Region: r}, Explosion: transient.Explosion{Suspected: s.explosionTest(q)}}
}
