package components

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
)

// shared is what the workers of one pass have in common.
type shared struct {
	bellman.Backup
	region *region.Region
	// picks is nil unless a strategy is wanted.
	picks     []bellman.Picks
	tolerance float64
	// places gives the members of a component their position in it. Any other
	// state's entry is arbitrary.
	places []uint32
}

// needsJudge reports whether a state has a choice that only loops, and a judge says what that is worth.
func (s *shared) needsJudge(id uint32) bool {
	if s.Closed != solve.Judged {
		return false
	}
	for from, to := s.Rows.Span(id); from < to; from = s.Rows.ChoiceEnd(from) {
		if _, last := s.Rows.Branch(from); last && s.Rows.Targets[from] == id {
			return true
		}
	}
	return false
}

// solveSingle handles the usual state of an acyclic part.
func (s *shared) solveSingle(id uint32) error {
	v := s.Best(id)
	if v.IsNaN() {
		return s.Fault(s.region.Key(id), bellman.ErrNegativeLoop)
	}
	s.Values[id] = interval.Meet(s.Values[id], v)
	if s.picks != nil {
		s.picks[id] = s.Pick(id)
	}
	return nil
}
