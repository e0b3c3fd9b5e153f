package export

import (
	"io"
	"strconv"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
)

// States writes a CSV file with a row per state.
type States struct {
	sheet
	// choices says that the model is an MDP.
	choices bool
}

// NewStates returns a writer to w, which may be for several results.
func NewStates(w io.Writer, several bool) *States { return &States{sheet: newSheet(w, several)} }

// Begin starts on the states of a result.
func (s *States) Begin(r *report.Record) {
	s.sheet.Begin(r)
	s.choices = r.Choices != nil
}

var (
	chainColumns   = []string{"lower", "upper"}
	processColumns = []string{"lower", "upper", "choices", "action", "lines"}
)

// Add writes one state. In an MDP it counts its choices, and names the best.
func (s *States) Add(state engine.ExploredState) error {
	columns := chainColumns
	cells := []string{report.Number(state.Bounds.Lower).String(), report.Number(state.Bounds.Upper).String()}
	if s.choices {
		var best lang.ChoiceName
		for _, choice := range state.Choices {
			if choice.Best {
				best = choice.ChoiceName
			}
		}
		columns, cells = processColumns, append(cells, strconv.Itoa(len(state.Choices)), report.Cell(best.Action), linesOf(best))
	}
	if err := s.head([]string{"id"}, state.State, columns); err != nil {
		return err
	}
	return s.add([]string{strconv.Itoa(state.ID)}, state.State, cells)
}
