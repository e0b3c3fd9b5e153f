package dtmc

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/likeliest"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
)

// Witness implements query.Explainer.
func (s *Solver) Witness(q *query.Query, p formula.Path) ([]query.Hop, error) {
	search := likeliest.Search{
		Run: &q.Call.Run, Team: s.graphs.Team, Graph: s.graphs.NewGraph(),
		Judge: judge(q.Operands, p), CountsUpTo: max(p.First, p.Last), EarlierIsBetter: p.First,
	}
	defer search.Free()
	if p.Weak != p.Negated { // a run may have to last, so being early is no gain
		search.EarlierIsBetter = math.MaxInt
	}
	found, err := search.From(q.States)
	var hops []query.Hop
	for _, hop := range found {
		hops = append(hops, query.Hop{State: slices.Clone(search.Graph.Key(hop.State)), Probability: hop.Probability})
	}
	return hops, err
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
