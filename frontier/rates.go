package frontier

import (
	"errors"
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// NewRateTeam is NewTeam for rows that hold the rates of a continuous-time
// chain in place of probabilities.
func NewRateTeam(chain lang.ContinuousChain, budget *store.Budget, workers int) *Team {
	t := NewTeam(chain, budget, workers)
	t.chain = chain
	return t
}

// Rates reports whether the team's rows hold rates, which need not sum to 1.
func (t *Team) Rates() bool { return t.chain != nil }

// A rater is the Expander of a worker whose rows hold rates.
type rater struct{ lang.Rater }

// Successors adds the rates of a state to out, and holds them to the contract.
func (r rater) Successors(state []uint64, out *lang.Transitions) error {
	first, total := len(out.Probs), 0.0
	if err := r.Rates(state, out); err != nil {
		return err
	}
	if len(out.Probs) <= first {
		return contractError{errors.New("it has no transition; a state that is never left needs a loop")}
	}
	for _, rate := range out.Probs[first:] {
		if !(rate > 0 && rate <= math.MaxFloat64) {
			return contractError{fmt.Errorf("a transition has rate %g", rate)}
		}
		total += rate
	}
	if total > math.MaxFloat64 {
		return contractError{errors.New("the sum of its rates is too large for floating point")}
	}
	return nil
}
