package main

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// A meter words the progress line.
type meter struct {
	console *console.Console
	began   time.Time
	total   int
	done    atomic.Int64
}

func newMeter(c *console.Console, results int) *meter {
	return &meter{console: c, began: time.Now(), total: results}
}

// finished counts a result. Many short ones show progress too, though no checker reports any.
func (m *meter) finished() {
	if done := m.done.Add(1); done < int64(m.total) {
		m.console.Progress(func(int) string {
			return fmt.Sprintf("%s  %d of %d results", m.elapsed(), done, m.total)
		})
	}
}

func (m *meter) elapsed() string { return time.Since(m.began).Round(time.Second).String() }

// show describes a running result. A narrow terminal loses the lesser parts first.
func (m *meter) show(r *report.Record, p engine.Progress) {
	m.console.Progress(func(width int) string {
		const elapsed, count, subject, phase, states, rate, memory, bounds = 0, 1, 2, 3, 4, 5, 6, 7
		parts := []string{
			elapsed: m.elapsed(),
			phase:   p.Phase,
			states:  metric(float64(p.States)) + " states",
			rate:    metric(float64(p.States)/max(p.Elapsed.Seconds(), 1e-3)) + "/s",
			memory:  "mem " + report.Size(p.Memory),
			bounds:  "",
		}
		if m.total > 1 {
			parts[count] = fmt.Sprintf("%d/%d", min(m.done.Load()+1, int64(m.total)), m.total)
			parts[subject] = strings.TrimSpace(r.Name + " " + r.Swept().String())
		}
		if p.HasBounds {
			parts[bounds] = report.Interval(p.Bounds)
		}
		if p.Samples > 0 {
			parts[states], parts[rate], parts[bounds] = metric(float64(p.Samples))+" paths", "", "estimate "+report.Interval(p.Interval)
		}
		line := join(parts)
		for _, lesser := range []int{subject, elapsed, rate, count, memory} {
			if width > 0 && utf8.RuneCountInString(line) > width {
				parts[lesser] = ""
				line = join(parts)
			}
		}
		return line
	})
}

func join(parts []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), "  ")
}

// metric writes 1.6M for 1,594,323.
func metric(x float64) string {
	if x < 1000 {
		return fmt.Sprintf("%.0f", x)
	}
	value, prefix := humanize.ComputeSI(x)
	return fmt.Sprintf("%.1f%s", value, prefix)
}
