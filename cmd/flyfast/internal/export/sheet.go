// Package export writes the states that a property explored, as CSV and for
// Graphviz, and the strategy that attains its value.
package export

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/lang"
)

// A sheet is a CSV file whose rows are about states. If it holds several
// results, each row begins with the point and the property that it belongs to.
type sheet struct {
	w       *csv.Writer
	several bool
	// started says that the heading is written, and startedBefore that an earlier result did that.
	started, startedBefore bool
	about                  report.Fields
	row                    []string
}

func newSheet(w io.Writer, several bool) sheet { return sheet{w: csv.NewWriter(w), several: several} }

// Begin starts on the rows of a result.
func (s *sheet) Begin(r *report.Record) {
	s.startedBefore = s.started
	if s.several {
		s.about = append(r.Swept(), report.Field{Name: "property", Text: r.Label()})
	}
}

// head writes the heading, unless it is there. It has columns before and after those of the variables.
func (s *sheet) head(before []string, state []lang.Variable, after []string) error {
	if s.started {
		return nil
	}
	s.started = true
	var about, variables []string
	for _, field := range s.about {
		about = append(about, field.Name)
	}
	for _, v := range state {
		variables = append(variables, v.Name)
	}
	names := report.Columns(slices.Concat(about, variables), slices.Concat(before, after))
	return s.w.Write(slices.Concat(names[:len(about)], before, names[len(about):], after))
}

// add writes a row.
func (s *sheet) add(before []string, state []lang.Variable, after []string) error {
	s.row = s.row[:0]
	for _, field := range s.about {
		s.row = append(s.row, report.Cell(field.Text))
	}
	s.row = append(s.row, before...)
	for _, v := range state {
		if v.Text == "" {
			s.row = append(s.row, v.String())
		} else {
			s.row = append(s.row, report.Cell(v.Text))
		}
	}
	s.row = append(s.row, after...)
	return s.w.Write(s.row)
}

// End writes out the rows of the result, and returns failure if there was one.
// The caller then drops those rows, and with them a heading that is new.
func (s *sheet) End(failure error) error {
	s.w.Flush()
	failure = cmp.Or(failure, s.w.Error())
	if failure != nil {
		s.started = s.startedBefore
	}
	return failure
}

// linesOf lists the lines of a choice's commands.
func linesOf(name lang.ChoiceName) string {
	lines := make([]string, len(name.Lines))
	for i, line := range name.Lines {
		lines[i] = strconv.Itoa(line)
	}
	return strings.Join(lines, " ")
}
