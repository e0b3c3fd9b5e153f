package experiment

import (
	"context"
	"io"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/budget"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Settings say how to run an experiment.
type Settings struct {
	// Checker is what each checker starts from. Its workers are shared out, and
	// the run sets its memory and its callbacks.
	Checker engine.Options
	Shard   sweep.Shard
	Budget  *budget.Budget
	// Reserved is the most bytes that the Observer comes to hold.
	Reserved int64

	// Simulate answers by random paths alone, and Estimate adds them where a limit stops a result.
	Simulate, Estimate bool
	Sampling           engine.Sampling

	// Witness adds the most probable path to each result.
	Witness bool
	// Test compares each result with the RESULT comment of its property.
	Test bool
	// Exports run after each result, in order.
	Exports []Export

	// Listing takes the lines of print filters.
	Listing io.Writer
	// Progress, if set, hears of running results, from several goroutines.
	Progress func(*report.Record, engine.Progress)
	Observer Observer
}

// An Observer follows a run.
type Observer interface {
	// Loaded is called once the first model is compiled. From then on, the end of
	// the context is noticed soon.
	Loaded()
	// Log takes remarks on how the run goes, from several goroutines.
	Log(format string, args ...any)
	// Finished is called as each result ends, from several goroutines.
	Finished()
	// Deliver takes the outcomes one at a time, in the order of the sweep.
	Deliver(Outcome)
}

// An Export writes more about a result, while its checker still has the states.
type Export struct {
	// Name is what messages call it.
	Name  string
	Write func(context.Context, *engine.Checker, pctl.Formula, *report.Record) (engine.Status, error)
}

// An Outcome is a result, with what its record does not keep.
type Outcome struct {
	Record *report.Record
	// Err is why the result failed, or what went wrong after it.
	Err   error
	Stats engine.Stats
	// Incomplete lists the exports that a limit stopped.
	Incomplete []Incomplete

	task task
}

// An Incomplete names an export, and the limit that stopped it.
type Incomplete struct {
	Name   string
	Status engine.Status
}
