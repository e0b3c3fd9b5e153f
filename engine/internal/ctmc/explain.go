package ctmc

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// Witness implements query.Explainer, with the likeliest run of the jump chain.
func (s *Solver) Witness(q *query.Query, p formula.Path) ([]query.Hop, error) {
	hops, err := s.jumps.Witness(q, p)
	if err != nil {
		return nil, err
	}
	return hops, s.AddRates(q, hops)
}

// AddRates implements query.RateFinder.
func (s *Solver) AddRates(q *query.Query, hops []query.Hop) (err error) {
	rates := s.newRateReader(q.Call.Budget)
	defer rates.free()
	for i := 1; i < len(hops) && err == nil; i++ {
		hops[i].Rate, _, err = rates.between(hops[i-1].State, hops[i].State)
	}
	return err
}

// Explored implements query.Explainer. Each edge gets its rate, and its probability in the jump chain.
func (s *Solver) Explored(q *query.Query, visit func(query.ExploredState) error) error {
	o := &q.Node.Operator
	if o.Time == 0 && s.discrete(o) == s.jumps {
		return s.exploredJumps(q, visit)
	}
	withProbabilities := func(state query.ExploredState) error {
		total := 0.0
		for _, edge := range state.Edges {
			total += edge.Probability
		}
		for i, edge := range state.Edges {
			state.Edges[i].Rate, state.Edges[i].Probability = edge.Probability, edge.Probability/total
		}
		return visit(state)
	}
	if o.Time == 0 {
		return s.untimed.Explored(q, withProbabilities)
	}
	lease := s.rates.Borrow(formula.Operator{}, 0)
	defer s.rates.GiveBack(lease, false)
	table := s.newTable(q, q.NewRegion(lease.Space, 0))
	table.Everywhere = true
	var tour query.Tour
	defer table.Free()
	defer tour.Free()
	if err := tour.Prepare(q, table.Region); err != nil {
		return err
	}
	if err := table.Ask(&q.Call.Run, q.States, q.Precision, tour.RootValues()); err != nil {
		return err
	}
	return tour.Visit(table.Value, withProbabilities)
}

// exploredJumps is Explored for an operator that counts jumps, whose graph has no rates.
func (s *Solver) exploredJumps(q *query.Query, visit func(query.ExploredState) error) error {
	rates := s.newRateReader(q.Call.Budget)
	defer rates.free()
	return s.jumps.Explored(q, func(state query.ExploredState) error {
		if len(state.Edges) > 0 {
			_, total, err := rates.between(state.State, nil)
			if err != nil {
				return err
			}
			for i, edge := range state.Edges {
				state.Edges[i].Rate = edge.Probability * total
			}
		}
		return visit(state)
	})
}

// A rateReader generates the rates of single states.
type rateReader struct {
	rater   lang.Rater
	budget  *store.Budget
	targets store.Array[uint64]
	rates   store.Array[float64]
}

func (s *Solver) newRateReader(budget *store.Budget) *rateReader {
	return &rateReader{rater: s.chain.NewRater(), budget: budget}
}

// read returns the transitions of a state. They are good until the next call.
func (r *rateReader) read(state []uint64) (lang.Transitions, error) {
	for room := max(len(r.rates.Data), 16); ; room *= 2 {
		if err := errors.Join(r.targets.Resize(r.budget, room*len(state)), r.rates.Resize(r.budget, room)); err != nil {
			return lang.Transitions{}, err
		}
		out := lang.Transitions{Targets: r.targets.Data[:0], Probs: r.rates.Data[:0:room]}
		if err := r.rater.Rates(state, &out); !errors.Is(err, lang.ErrFull) {
			return out, err
		}
	}
}

// between returns the rate from one state to another, and the total rate of the first.
func (r *rateReader) between(from, to []uint64) (rate, total float64, err error) {
	out, err := r.read(from)
	for i, each := range out.Probs {
		total += each
		if err == nil && slices.Equal(out.Targets[i*len(from):][:len(from)], to) {
			rate += each
		}
	}
	return rate, total, err
}

func (r *rateReader) free() {
	r.targets.Free()
	r.rates.Free()
}
