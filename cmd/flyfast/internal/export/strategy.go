package export

import (
	"io"
	"strconv"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// Strategy writes a CSV file with a row per decision.
type Strategy struct{ sheet }

// NewStrategy returns a writer to w, which may be for several results.
func NewStrategy(w io.Writer, several bool) *Strategy { return &Strategy{sheet: newSheet(w, several)} }

var strategyColumns = []string{"memory", "action", "lines", "choice"}

// Add writes one decision. A file of several results always has a column for the
// memory, since a later one may need it.
func (s *Strategy) Add(d engine.Decision) error {
	columns, cells := strategyColumns, []string{"", report.Cell(d.Action), linesOf(d.ChoiceName), strconv.Itoa(d.Choice)}
	switch {
	case d.HasMemory:
		cells[0] = strconv.Itoa(d.Memory)
	case !s.several:
		columns, cells = columns[1:], cells[1:]
	}
	if err := s.head(nil, d.State, columns); err != nil {
		return err
	}
	return s.add(nil, d.State, cells)
}
