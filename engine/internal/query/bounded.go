package query

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// FewStates are worth a forward walk each, which can leave out unlikely states.
const FewStates = 4

// A Method answers a query as Solver.Values does.
type Method func(q *Query, out []interval.Interval) error

// ByDirection answers an operator with a bound: forward for a distribution or
// from each of a few states, and else backward for all at once.
func ByDirection(q *Query, out []interval.Interval, forward, backward Method) error {
	switch {
	case q.Weights != nil:
		return forward(q, out)
	case len(out) > FewStates:
		return backward(q, out)
	}
	for i := range out {
		words := len(q.States) / len(out)
		if err := forward(q.From(q.States[i*words:][:words], Certain), out[i:i+1]); err != nil {
			return err
		}
	}
	return nil
}

// A Start is the state that a forward walk set out from, if it was a single one.
type Start struct{ state []uint64 }

// Set records where the walk for q sets out, and reports whether that is as before.
func (s *Start) Set(q *Query) (same bool) {
	if !slices.Equal(q.Weights, Certain) {
		s.state = nil
		return false
	}
	same = slices.Equal(s.state, q.States)
	s.state = slices.Clone(q.States)
	return same
}
