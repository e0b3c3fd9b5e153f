// Package export writes the states that a property explored, as CSV and for Graphviz.
package export

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// States writes a CSV file with a row per state.
type States struct {
	w       *csv.Writer
	several bool
	// started says that the heading is written, and startedBefore that an earlier result did that.
	started, startedBefore bool
	about                  report.Fields
	row                    []string
}

// NewStates returns a writer to w. If it will hold several results, each row
// begins with the point and the property that it belongs to.
func NewStates(w io.Writer, several bool) *States {
	return &States{w: csv.NewWriter(w), several: several}
}

// Begin starts on the states of a result.
func (s *States) Begin(r *report.Record) {
	s.startedBefore = s.started
	if s.several {
		s.about = append(r.Swept(), report.Field{Name: "property", Text: r.Label()})
	}
}

// Add writes one state.
func (s *States) Add(state engine.ExploredState) error {
	if !s.started {
		s.started = true
		if err := s.w.Write(s.heading(state)); err != nil {
			return err
		}
	}
	s.row = s.row[:0]
	for _, field := range s.about {
		s.row = append(s.row, report.Cell(field.Text))
	}
	s.row = append(s.row, strconv.Itoa(state.ID))
	for _, v := range state.State {
		if v.Text == "" {
			s.row = append(s.row, v.String())
		} else {
			s.row = append(s.row, report.Cell(v.Text))
		}
	}
	s.row = append(s.row, report.Number(state.Bounds.Lower).String(), report.Number(state.Bounds.Upper).String())
	return s.w.Write(s.row)
}

func (s *States) heading(state engine.ExploredState) []string {
	var about, variables []string
	for _, field := range s.about {
		about = append(about, field.Name)
	}
	for _, v := range state.State {
		variables = append(variables, v.Name)
	}
	own := []string{"id", "lower", "upper"}
	names := report.Columns(slices.Concat(about, variables), own)
	return slices.Concat(names[:len(about)], own[:1], names[len(about):], own[1:])
}

// End writes out the rows of the result, and returns failure if there was one.
// The caller then drops those rows, and with them a heading that is new.
func (s *States) End(failure error) error {
	s.w.Flush()
	failure = cmp.Or(failure, s.w.Error())
	if failure != nil {
		s.started = s.startedBefore
	}
	return failure
}
