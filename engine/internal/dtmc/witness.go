package dtmc

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/likeliest"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
)

// Witness implements query.Explainer.
func (s *Solver) Witness(q *query.Query, p formula.Path) ([]query.Hop, error) {
	return s.WitnessUnder(q, p, nil)
}

// WitnessUnder is Witness on graphs with choices, among the runs that follow a
// strategy. That is given the steps taken, up to the path's last bound.
func (s *Solver) WitnessUnder(q *query.Query, p formula.Path, strategy func(state []uint64, step int) (choice int, err error)) ([]query.Hop, error) {
	search := likeliest.Search{
		Run: &q.Call.Run, Team: s.graphs.Team, Graph: s.graphs.NewGraph(),
		Judge: judge(q.Operands, p), CountsUpTo: max(p.First, p.Last), EarlierIsBetter: p.First, Choose: strategy,
	}
	defer search.Free()
	// Being early is no gain if a run may have to last, or the strategy depends on the step.
	if p.Weak != p.Negated || strategy != nil {
		search.EarlierIsBetter = math.MaxInt
	}
	found, err := search.From(q.States)
	return query.HopsOf(&search, found), err
}

// judge says of a run in some state at some step whether it has settled p.
func judge(operands query.Operands, p formula.Path) func(state []uint64, step int) (likeliest.Verdict, error) {
	ends := func(holds bool) likeliest.Verdict {
		if holds != p.Negated {
			return likeliest.Accept
		}
		return likeliest.Reject
	}
	return func(state []uint64, step int) (likeliest.Verdict, error) {
		if step >= p.First {
			holds, err := query.Decide(operands, p.Goal, state)
			if holds || err != nil {
				return ends(true), err
			}
		}
		holds, err := query.Decide(operands, p.Stay, state)
		if !holds || err != nil {
			return ends(false), err
		}
		if step == p.Last {
			return ends(p.Weak), nil
		}
		return likeliest.Continue, nil
	}
}
