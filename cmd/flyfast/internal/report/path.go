package report

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/engine"
)

// A PathWriter takes the states of a random path, in order.
type PathWriter interface {
	Write(v engine.Visit) error
	Flush() error
}

// pathHeading names the columns. A path that is timed is one in continuous time.
func pathHeading(v engine.Visit, timed bool) (own, variables []string) {
	own = []string{"step", "action"}
	if timed {
		own = []string{"step", "time", "action"}
	}
	for _, variable := range v.State {
		variables = append(variables, variable.Name)
	}
	return own, variables
}

func pathRow(v engine.Visit, timed bool, digits int, text func(string) string) []string {
	row := []string{strconv.Itoa(v.Step)}
	if timed {
		row = append(row, format(v.Time, digits))
	}
	row = append(row, text(v.Action))
	for _, variable := range v.State {
		row = append(row, text(variable.String()))
	}
	return row
}

type pathTable struct {
	out   *bufio.Writer
	table *tabwriter.Writer
	timed bool
	cells int
}

// alignedCells is how many cells are held back to line them up.
const alignedCells = 1 << 14

// NewPathTable returns a PathWriter of a table for a person.
func NewPathTable(w io.Writer, timed bool) PathWriter {
	out := bufio.NewWriter(w)
	return &pathTable{out: out, table: tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), timed: timed}
}

func (t *pathTable) Write(v engine.Visit) error {
	if t.cells == 0 {
		heading, variables := pathHeading(v, t.timed)
		for _, name := range variables {
			heading = append(heading, console.OneLine(name))
		}
		fmt.Fprintln(t.table, strings.Join(heading, "\t"))
	}
	row := pathRow(v, t.timed, 6, console.OneLine)
	fmt.Fprintln(t.table, strings.Join(row, "\t"))
	t.cells += len(row)
	if t.cells < alignedCells {
		return nil
	}
	t.cells = 0 // the next rows may line up otherwise, so they get the heading again
	return t.Flush()
}

func (t *pathTable) Flush() error {
	_ = t.table.Flush() // an error stays with out
	return t.out.Flush()
}

type pathCSV struct {
	w     *csv.Writer
	timed bool
}

// NewPathCSV returns a PathWriter of a heading and then one row per state.
func NewPathCSV(w io.Writer, timed bool) PathWriter { return pathCSV{csv.NewWriter(w), timed} }

func (c pathCSV) Write(v engine.Visit) error {
	if v.Step == 0 {
		own, variables := pathHeading(v, c.timed)
		_ = c.w.Write(slices.Concat(own, Columns(variables, own))) // an error stays with the writer
	}
	return c.w.Write(pathRow(v, c.timed, -1, Cell))
}

func (c pathCSV) Flush() error {
	c.w.Flush()
	return c.w.Error()
}

type pathJSON struct {
	*bufio.Writer
	timed bool
}

// NewPathJSON returns a PathWriter of one JSON object per state.
func NewPathJSON(w io.Writer, timed bool) PathWriter { return pathJSON{bufio.NewWriter(w), timed} }

func (j pathJSON) Write(v engine.Visit) error {
	line := struct {
		Step   int     `json:"step"`
		Time   *Number `json:"time,omitempty"`
		Action string  `json:"action,omitempty"`
		State  Fields  `json:"state"`
	}{Step: v.Step, Action: v.Action, State: changed(nil, v.State)}
	if j.timed {
		line.Time = new(Number(v.Time))
	}
	return json.NewEncoder(j.Writer).Encode(line)
}
