package report

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
)

var resultColumns = []string{"name", "property", "value", "lower", "upper", "status", "states", "transitions", "seconds", "error"}

type csvWriter struct {
	w          *csv.Writer
	settings   []string
	population bool
	estimates  bool
	started    bool
}

// NewCSV returns a Writer of a heading and then one row per result. The rows
// begin with the settings and the semantics, as far as the examples have any.
func NewCSV(w io.Writer, examples []*Record) Writer {
	c := &csvWriter{w: csv.NewWriter(w)}
	for _, r := range examples {
		c.estimates = c.estimates || r.Seed != nil
		c.population = c.population || r.Semantics != ""
		for _, field := range r.Settings() {
			if !slices.Contains(c.settings, field.Name) {
				c.settings = append(c.settings, field.Name)
			}
		}
	}
	return c
}

func (c *csvWriter) Write(r *Record) error {
	var rows [][]string
	if !c.started {
		own := resultColumns
		if c.population {
			own = slices.Concat([]string{"semantics"}, own)
		}
		if c.estimates {
			own = slices.Concat(own, estimateColumns)
		}
		rows, c.started = append(rows, slices.Concat(Columns(c.settings, own), own)), true
	}
	var row []string
	for _, name := range c.settings {
		row = append(row, Cell(r.Settings().Get(name)))
	}
	if c.population {
		row = append(row, Cell(r.Semantics))
	}
	var value, lower, upper string
	if r.Value != nil {
		value = r.Value.String()
	}
	if _, ok := r.Bounds(); ok {
		lower, upper = r.Lower.String(), r.Upper.String()
	}
	row = append(row, Cell(r.Name), Cell(r.Property), value, lower, upper, Cell(string(r.Status)),
		strconv.FormatInt(r.States, 10), strconv.FormatInt(r.Transitions, 10), Number(r.Seconds).String(), Cell(r.Error))
	if c.estimates {
		row = append(row, r.cells()...)
	}
	return c.w.WriteAll(append(rows, row))
}

// Cell makes a user's text safe in a CSV file: on one line, and behind an
// apostrophe if a spreadsheet would take it for a formula.
func Cell(text string) string {
	text = console.OneLine(text)
	if text != "" && strings.ContainsRune("=+-@", rune(text[0])) && !isNumber(text) {
		return "'" + text
	}
	return text
}

// Columns turns a user's names into headings. One that is taken gets underscores.
func Columns(names, taken []string) []string {
	used := map[string]bool{}
	for _, name := range taken {
		used[name] = true
	}
	columns := make([]string, len(names))
	for i, name := range names {
		for used[name] {
			name += "_"
		}
		used[name], columns[i] = true, Cell(name)
	}
	return columns
}
