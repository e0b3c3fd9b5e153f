package export

import (
	"io"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// Strategy writes a CSV file with a row per decision.
type Strategy struct{ sheet }

// NewStrategy returns a writer to w, which may be for several results.
func NewStrategy(w io.Writer, several bool) *Strategy { return &Strategy{sheet: newSheet(w, several)} }

var strategyColumns = []string{"memory", "action", "lines", "choice", "next_memory"}

// Add writes one decision. A file of several results always has the columns for
// memory, since a later one may need them.
func (s *Strategy) Add(d engine.Decision) error {
	next := make([]string, len(d.NextMemory))
	for i, memory := range d.NextMemory {
		next[i] = strconv.Itoa(memory)
	}
	columns, cells := strategyColumns, []string{"", report.Cell(d.Action), linesOf(d.ChoiceName), strconv.Itoa(d.Choice), strings.Join(next, " ")}
	if d.NextMemory == nil && !s.several {
		columns, cells = columns[:len(columns)-1], cells[:len(cells)-1]
	}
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

// End is that of a sheet. A lone result that needs no decision gets a heading, so
// that no earlier file is left to pass for its strategy.
func (s *Strategy) End(failure error) error {
	if failure == nil && !s.several {
		failure = s.head(nil, nil, []string{"action", "lines", "choice"})
	}
	return s.sheet.End(failure)
}
