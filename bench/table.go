package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

// A table prints Markdown row by row. It prints nothing until it has one.
type table struct {
	out            io.Writer
	heading, intro string
	columns        []string
	started        bool
}

func (t *table) row(cells ...string) {
	if !t.started {
		t.started = true
		fmt.Fprintf(t.out, "\n### %s\n\n", t.heading)
		if t.intro != "" {
			fmt.Fprintf(t.out, "%s\n\n", t.intro)
		}
		t.row(t.columns...)
		fmt.Fprintf(t.out, "| --- |%s\n", strings.Repeat(" ---: |", len(t.columns)-1))
	}
	fmt.Fprintf(t.out, "| %s |\n", strings.Join(cells, " | "))
}

// unknown stands for NaN in every format.
const unknown = "–"

// figure gives three digits, or all that stand before the point.
func figure(x float64, unit string) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return unknown
	}
	switch size := math.Abs(x); {
	case size >= 99.95:
		return humanize.Comma(int64(math.Round(x))) + unit
	case size >= 9.995:
		return fmt.Sprintf("%.1f%s", x, unit)
	}
	return fmt.Sprintf("%.2f%s", x, unit)
}

func duration(seconds float64) string {
	if math.Abs(seconds) < 0.9995 {
		return figure(seconds*1e3, " ms")
	}
	return figure(seconds, " s")
}

func ratio(x float64) string { return figure(x, "x") }

func mebibytes(bytes float64) string { return figure(bytes/(1<<20), " MiB") }

func count(x float64) string {
	if math.IsNaN(x) {
		return unknown
	}
	return humanize.Comma(int64(math.Round(x)))
}

func percent(share float64) string {
	if math.IsNaN(share) {
		return unknown
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

func timeCell(s *series) string {
	switch {
	case s == nil:
		return unknown
	case s.last().Cut:
		return "no answer in " + duration(s.last().Seconds)
	case !s.answered():
		return "gave up after " + duration(s.last().Seconds)
	}
	return duration(s.seconds())
}

func memoryCell(s *series) string {
	if s.answered() && s.last().PeakInherited {
		return "≤ " + mebibytes(float64(s.last().Peak))
	}
	return mebibytes(s.peak())
}

// valueCell gives the digits that the default precision supports.
func valueCell(s *series) string {
	if !s.answered() {
		return unknown
	}
	if x, err := strconv.ParseFloat(s.last().Value, 64); err == nil {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	return s.last().Value
}
