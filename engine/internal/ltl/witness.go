package ltl

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/lasso"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/policy"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// Witness implements query.Explainer. An operator over LTL needs no path, and
// its run may be infinite: a stem, and then a loop.
func (s *Solver) Witness(q *query.Query, path formula.Path) (hops []query.Hop, err error) {
	if q.Node.Operator.LTL == nil {
		return s.Explainer.Witness(q, path)
	}
	counts := len(q.Node.Operator.LTL.Counted) > 0
	err = s.onTask(q, taskKey{shown: true}, func(t *task, lifted *query.Query) (err error) {
		if hops, err = runOf(t, lifted, q.Node.Operator.Yes == 1); err == nil && counts && t.model.Kind() != lang.MDP {
			err = addBranches(&t.model, q.Call.Budget, hops)
		}
		return err
	})
	for i := range hops {
		hops[i].State, _ = product.Split(hops[i].State)
	}
	if counts { // two rounds through the same states may earn different amounts
		return hops, err
	}
	return shorten(hops), err
}

// runOf returns a run of a task's product that gets a verdict.
func runOf(t *task, lifted *query.Query, verdict bool) ([]query.Hop, error) {
	if a := t.model.Automaton; verdict && a.CoSafe() || !verdict && a.Safe() {
		return t.solver.Witness(lifted, formula.Path{Stay: t.alive, Goal: t.accepted, Last: pctl.Unbounded, Negated: !verdict})
	}
	hops, err := lassoOf(t, lifted, verdict)
	if finder, continuous := t.solver.(query.RateFinder); continuous && err == nil {
		err = finder.AddRates(lifted, hops)
	}
	return hops, err
}

// addBranches says which branches a run of a chain takes. Of several between the
// same states, only some may earn what the formula needs.
func addBranches(model *product.Model, budget *store.Budget, hops []query.Hop) error {
	updater := product.NewUpdater(model, budget)
	defer updater.Free()
	for i := 1; i < len(hops); i++ {
		place, err := updater.Branch(hops[i-1].State, hops[i].State)
		if err != nil {
			return err
		}
		hops[i].Branch, hops[i].Tolled = place, place >= 0
	}
	return nil
}

// lassoOf searches a product. In that of a decision process the run follows the
// best strategy or, if the query has no aim, takes any choices.
func lassoOf(t *task, lifted *query.Query, verdict bool) ([]query.Hop, error) {
	call := lifted.Call
	search := lasso.Search{
		Run: &call.Run, Graphs: t.kept.GraphsOf(&t.model), Automaton: t.model.Automaton, Verdict: verdict,
		Current: func(state []uint64) (automaton.State, error) {
			if _, err := query.Decide(lifted.Operands, t.accepted, state); err != nil { // which gets the labels
				return automaton.Rejected, err
			}
			return t.model.Current(state)
		},
	}
	if lifted.Node.Operator.Extreme == 0 {
		if t.model.Kind() == lang.MDP {
			search.Graphs.Team = frontier.NewChoiceTeam(&t.model, call.Budget, call.Workers)
		}
		return search.From(lifted.States)
	}
	chain := policy.NewChain(&t.model, call.Budget)
	defer chain.Free()
	if err := bestMoves(t, lifted.ForWitness(), chain.Add); err != nil {
		return nil, err
	}
	search.Graphs = t.kept.GraphsOf(chain)
	hops, err := search.From(lifted.States)
	for i := 1; i < len(hops); i++ {
		hops[i].Choice, hops[i].Chosen = chain.Choice(hops[i-1].State), true
	}
	return hops, err
}

// shorten returns the same infinite run with the shortest stem and loop. The
// product may have gone round a loop of the model several times.
func shorten(hops []query.Hop) []query.Hop {
	start := slices.IndexFunc(hops, func(hop query.Hop) bool { return hop.StartsLoop })
	if start < 0 {
		return hops
	}
	hops[start].StartsLoop = false
	same := func(a, b query.Hop) bool { return slices.Equal(a.State, b.State) }
	loop, period := hops[start:], 1
	for (len(loop)-1)%period != 0 || !slices.EqualFunc(loop[:len(loop)-period], loop[period:], same) {
		period++
	}
	for start > 0 && same(hops[start-1], hops[start-1+period]) {
		start--
	}
	hops[start].StartsLoop = true
	return hops[:start+period+1]
}
