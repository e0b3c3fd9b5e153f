package report

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
)

// Rows go out before the later ones are known, so these columns are as wide as
// their usual content.
const valueWidth, boundsWidth, statesWidth, timeWidth = 16, 34, 11, 7

type tableWriter struct {
	w          io.Writer
	properties []*Record
	widths     []int // of the columns that say what a row is about; nil before the heading
}

// NewTable returns a Writer of one row per result of a sweep. It takes a
// record for each property.
func NewTable(w io.Writer, properties []*Record) Writer {
	return &tableWriter{w: w, properties: properties}
}

func (t *tableWriter) Write(r *Record) error {
	var b strings.Builder
	if t.widths == nil {
		t.writeHeading(&b, r)
	}
	var cells []string
	for _, field := range r.Swept() {
		cells = append(cells, field.Text)
	}
	if len(t.properties) > 1 {
		cells = append(cells, r.Label())
	}
	interval := ""
	if bounds, ok := r.Bounds(); ok {
		interval = Interval(bounds)
	}
	switch {
	case r.Status == Failed:
		t.writeRow(&b, cells, r.Shown(), "", "", "")
	case r.Simulated && t.simulated():
		t.writeRow(&b, cells, strings.TrimSuffix(r.Shown(), " (estimate)"), r.shownInterval(), humanize.Comma(r.Samples), r.duration())
	default:
		t.writeRow(&b, cells, r.Shown(), interval, humanize.Comma(r.States), r.duration())
		r.estimateLines(func(label, text string) { fmt.Fprintf(&b, "  %-9s %s\n", label, text) })
	}
	r.writeDetails(&b)
	_, err := io.WriteString(t.w, b.String())
	return err
}

func (t *tableWriter) writeHeading(b *strings.Builder, first *Record) {
	labelWidth := len("property")
	for _, p := range t.properties {
		if len(t.properties) == 1 || p.Title() != p.Label() {
			b.WriteString(console.OneLine(p.Title()) + "\n")
		}
		labelWidth = max(labelWidth, utf8.RuneCountInString(console.OneLine(p.Label())))
	}
	if fixed := first.Fixed(); len(fixed) > 0 {
		b.WriteString("given " + console.OneLine(fixed.String()) + "\n")
	}
	if first.Semantics != "" {
		b.WriteString("semantics: " + console.OneLine(first.Meaning()) + "\n")
	}
	if seed := t.properties[0].Seed; seed != nil {
		fmt.Fprintf(b, "estimates from random paths with seed %d\n", *seed)
	}
	if b.Len() > 0 {
		b.WriteByte('\n')
	}
	var names []string
	t.widths = []int{}
	for _, field := range first.Swept() {
		names, t.widths = append(names, field.Name), append(t.widths, columnWidth(field.Name, first.Sweep))
	}
	if len(t.properties) > 1 {
		names, t.widths = append(names, "property"), append(t.widths, labelWidth)
	}
	if t.simulated() {
		t.writeRow(b, names, "estimate", t.properties[0].Percent()+" confidence interval", "paths", "time")
	} else {
		t.writeRow(b, names, "value", "bounds", "states", "time")
	}
}

// simulated reports whether the columns are those of estimates.
func (t *tableWriter) simulated() bool { return t.properties[0].Simulated }

// columnWidth samples both ends of a range, where its longest values are.
func columnWidth(name string, place *Place) int {
	const sample = 20
	width := len(name)
	axes, _ := sweep.Parse(place.Over...)
	for _, axis := range axes {
		for i := 0; axis.Name == name && i < min(axis.Len(), sample); i++ {
			width = max(width, len(axis.Value(i)), len(axis.Value(axis.Len()-1-i)))
		}
	}
	return width
}

func (t *tableWriter) writeRow(b *strings.Builder, about []string, value, bounds, states, time string) {
	row := ""
	for i, cell := range about[:min(len(about), len(t.widths))] {
		row += fmt.Sprintf("%-*s  ", t.widths[i], console.OneLine(cell))
	}
	// A long value borrows from the bounds, so that the later columns stay in line.
	result := fmt.Sprintf("%-*s  %s", valueWidth, console.OneLine(value), bounds)
	row += fmt.Sprintf("%-*s %*s  %*s", valueWidth+2+boundsWidth, result, statesWidth, states, timeWidth, time)
	b.WriteString(strings.TrimRight(row, " ") + "\n")
}
