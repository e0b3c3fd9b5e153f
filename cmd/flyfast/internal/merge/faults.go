package merge

import (
	"fmt"
	"math"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
)

// A Fault is something wrong with the results as a whole.
type Fault struct {
	Message string
	// Harmless is set if the merged results are complete and right nevertheless.
	Harmless bool
}

// A listing names the first few of many things.
type listing struct {
	count int
	names []string
}

const longestListing = 10

func (l *listing) add(name func() string) {
	l.count++
	if l.count <= longestListing {
		l.names = append(l.names, name())
	}
}

func (l *listing) String() string {
	text := "\n  " + strings.Join(l.names, "\n  ")
	if l.count > len(l.names) {
		text += fmt.Sprintf("\n  and %d more", l.count-len(l.names))
	}
	return text
}

// dropRepeats keeps the best of the entries with one index, which must be neighbours.
func dropRepeats(entries []entry) (kept []entry, faults []Fault) {
	var repeated, conflicting listing
	kept = entries[:0]
	for _, e := range entries {
		if len(kept) == 0 || kept[len(kept)-1].index != e.index {
			kept = append(kept, e)
			continue
		}
		held := &kept[len(kept)-1]
		a, b := held.record(), e.record()
		name := func() string { return fmt.Sprintf("%s, in %s and %s", a.Subject(), held.file, e.file) }
		if conflict(a, b) {
			conflicting.add(name)
		} else {
			repeated.add(name)
		}
		if b.Doubt() < a.Doubt() {
			*held = e
		}
	}
	if repeated.count > 0 {
		faults = append(faults, Fault{report.Count(repeated.count, "repeated result") + "; kept the best of each:" + repeated.String(), true})
	}
	if conflicting.count > 0 {
		faults = append(faults, Fault{Message: report.Count(conflicting.count, "repeated result") + " with another value:" + conflicting.String()})
	}
	return kept, faults
}

// conflict reports whether two tries at one result cannot both be right.
func conflict(a, b *report.Record) bool {
	x, hasX := a.Bounds()
	y, hasY := b.Bounds()
	if hasX && hasY {
		const rounding = 1e-9
		low, high := max(x.Lower, y.Lower), min(x.Upper, y.Upper)
		return low-high > rounding*min(math.Abs(low), math.Abs(high))
	}
	return a.Value != nil && b.Value != nil && a.Value.Holds != b.Value.Holds
}

// findMissing names the points that lack some of their entries, which must be in order.
func findMissing(entries []entry, grid sweep.Grid, total int) (faults []Fault) {
	perPoint := total / grid.Points
	var missing listing
	next := 0
	for point := range grid.Points {
		found := 0
		for ; next < len(entries) && entries[next].index <= (point+1)*perPoint; next++ {
			found++
		}
		if found < perPoint {
			missing.add(func() string { return describe(grid, point, found, perPoint) })
		}
	}
	if missing.count > 0 {
		faults = append(faults, Fault{Message: fmt.Sprintf("missing %d of %s:%s", missing.count, report.Count(grid.Points, "point"), &missing)})
	}
	return faults
}

func describe(grid sweep.Grid, point, found, perPoint int) string {
	var settings report.Fields
	for i, index := range grid.At(point) {
		settings = append(settings, report.Field{Name: grid.Axes[i].Name, Text: grid.Axes[i].Value(index)})
	}
	text := strings.TrimSuffix(fmt.Sprintf("point %d: %s", point+1, settings), ": ")
	if found > 0 {
		text += fmt.Sprintf(" (cut off after %d of %d properties)", found, perPoint)
	}
	return text
}
