package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/experiment"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// A reporter is the user's side of a running experiment.
type reporter struct {
	*job
	sinks *sinks
	meter *meter
	stop  context.CancelFunc
	// recentErrors are the last few messages that were shown.
	recentErrors []string
}

// Loaded starts to catch signals. Until then there is nothing to save, so they end the process.
func (r *reporter) Loaded() { catchSignals(r.term, r.stop) }

// Log shows a remark under -v.
func (r *reporter) Log(format string, args ...any) {
	if r.verbose {
		r.term.Say(format, args...)
	}
}

// Finished counts a result for the progress line.
func (r *reporter) Finished() { r.meter.finished() }

// Deliver writes a result, and says on standard error what else there is to know of it.
func (r *reporter) Deliver(o experiment.Outcome) {
	if !r.sinks.alive() {
		return // the run was stopped for that reason, which is no limit
	}
	record := o.Record
	for _, cut := range o.Incomplete {
		r.term.unfinished("%s of %s is incomplete: %s", cut.Name, record.Subject(), r.limit(cut.Status))
	}
	r.sinks.write(record)
	for _, warning := range record.Warnings {
		r.term.Note("flyfast: warning: %s: %s", record.Subject(), warning)
	}
	if o.Err != nil && !record.FailedAsExpected() {
		r.failOnce(o)
	}
	switch {
	case record.Status == engine.Imprecise && record.Shard != nil: // the other shards' paths may decide it
	case record.Status == engine.Imprecise:
		r.term.unfinished("%s: %s", record.Subject(), record.Reason)
	case isLimit(record.Status):
		r.term.unfinished("%s: %s", record.Subject(), r.limit(record.Status))
	}
	if w := record.Witness; w != nil && isLimit(w.Status) && w.Status != record.Status {
		r.term.unfinished("the witness of %s: %s", record.Subject(), r.limit(w.Status))
	}
	if r.verbose && record.Status != report.Failed {
		r.term.Say("%s", describeStats(o.Stats))
	}
}

// failOnce spares the user a mistake that has just been shown for another
// property or point.
func (r *reporter) failOnce(o experiment.Outcome) {
	const remembered = 64
	message := o.Err.Error()
	if slices.Contains(r.recentErrors, message) {
		return
	}
	r.recentErrors = append(r.recentErrors[max(0, len(r.recentErrors)-remembered):], message)
	if o.Record.Sweep != nil && o.Record.Status == report.Failed {
		r.term.Say("flyfast: %s:", o.Record.Subject())
	}
	r.term.fail(o.Err)
}

func describeStats(s engine.Stats) string {
	var b strings.Builder
	for _, phase := range s.Phases {
		fmt.Fprintf(&b, "  phase     %-12s %10s %4.0f%%\n", phase.Name, report.PreciseDuration(phase.Elapsed), 100*phase.Elapsed.Seconds()/max(s.Elapsed.Seconds(), 1e-9))
	}
	for _, r := range s.Reductions {
		fmt.Fprintf(&b, "  %-9s %s\n", r.Method, r.Saved)
	}
	fmt.Fprintf(&b, "  generated %s; the checker held at most %s\n", report.Count(s.Generated, "state"), report.Size(s.PeakMemory))
	fmt.Fprintf(&b, "  cache     %d hits, %d misses", s.CacheHits, s.CacheMisses)
	return b.String()
}
