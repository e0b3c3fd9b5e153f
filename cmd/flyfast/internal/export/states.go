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
	// rates says that it is a CTMC.
	rates bool
}

// NewStates returns a writer to w, which may be for several results.
func NewStates(w io.Writer, several bool) *States { return &States{sheet: newSheet(w, several)} }

// Begin starts on the states of a result.
func (s *States) Begin(r *report.Record) {
	s.sheet.Begin(r)
	s.choices, s.rates = r.Choices != nil, r.Continuous
}

var (
	chainColumns   = []string{"lower", "upper"}
	rateColumns    = []string{"lower", "upper", "rate"}
	processColumns = []string{"lower", "upper", "choices", "action", "lines"}
)

// Add writes one state. In an MDP it counts its choices, and names the best.
// In a CTMC it gives the sum of its rates, if it was expanded.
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
	if s.rates {
		columns, cells = rateColumns, append(cells, totalRate(state.Edges))
	}
	if err := s.head([]string{"id"}, state.State, columns); err != nil {
		return err
	}
	return s.add([]string{strconv.Itoa(state.ID)}, state.State, cells)
}

func totalRate(edges []engine.Edge) string {
	if len(edges) == 0 {
		return ""
	}
	total := 0.0
	for _, edge := range edges {
		total += edge.Rate
	}
	return strconv.FormatFloat(total, 'g', 14, 64) // the last digits depend on the order of the sum
}
