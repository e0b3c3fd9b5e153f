package query

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/likeliest"
)

// An Explainer is a Solver that can show how a value comes about.
type Explainer interface {
	Solver
	// Witness returns the most probable run from one of the query's states that
	// satisfies path, or no hops if no finite run does. The query's node is the
	// probability of path.
	Witness(q *Query, path formula.Path) ([]Hop, error)
	// Explored calls visit for each state that the operator needs from the query's
	// states, and stops at visit's first error.
	Explored(q *Query, visit func(ExploredState) error) error
}

// A RateFinder is an Explainer in continuous time.
type RateFinder interface {
	// AddRates sets the Rate of each hop but the first.
	AddRates(q *Query, hops []Hop) error
}

// A Hop is a state of a run, and the probability of the transition to it.
type Hop struct {
	State       []uint64
	Probability float64
	// Rate is that of the transition in continuous time, and else 0.
	Rate float64
	// If Chosen, the transition is part of the choice with this place among those of the state before.
	Choice int
	Chosen bool
	// If Tolled, what the transition of a chain earns matters, and it has this place among the Branches of a reward.
	Branch int
	Tolled bool
	// StartsLoop says that the last hop comes back to this one, and that the run repeats that loop for ever.
	StartsLoop bool
}

// HopsOf returns a run that a search has found, in a form that outlives the search.
func HopsOf(search *likeliest.Search, found []likeliest.Hop) (hops []Hop) {
	for i, hop := range found {
		hops = append(hops, Hop{
			State: slices.Clone(search.Graph.Key(hop.State)), Probability: hop.Probability,
			Choice: hop.Choice, Chosen: i > 0 && search.Team.Choices(),
		})
	}
	return hops
}

// An ExploredState is a state that an operator looked at. Its slices are good
// only during the visit.
type ExploredState struct {
	// ID numbers the states from 0, in the order in which they are visited.
	ID      int
	State   []uint64
	Initial bool
	// If HasMemory, Memory tells apart the visits to State: the formula depends on the run so far.
	Memory    int
	HasMemory bool
	Value     interval.Interval
	// Edges is empty if the state decides the formula or was not expanded.
	Edges []Edge
	// ChoiceEnds holds, in a decision process, where the edges of each choice end.
	// If Picked, Pick is the place of the choice that a best strategy takes.
	ChoiceEnds []int
	Pick       int
	Picked     bool
}

// An Edge is a transition to the ExploredState with the given ID.
type Edge struct {
	To          int
	Probability float64
	Rate        float64
}
