package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/experiment"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
)

// loadExperiment reads the files, and checks the flags against what they declare.
func loadExperiment(j *job) (*experiment.Experiment, error) {
	start := time.Now()
	plan := experiment.Plan{Ticks: j.time, Sharded: j.given["shard"]}
	var err error
	plan.Constants, err = sweep.Parse(j.constants...)
	if errors.Is(err, sweep.ErrSyntax) {
		return nil, exit.Usagef("-const %w", err)
	} else if err != nil {
		return nil, fmt.Errorf("-const %w", err)
	}
	for _, axis := range plan.Constants {
		if axis.MayLackStep() {
			j.term.Note("flyfast: warning: -const %s has the step 1, and so %s; give another as LOW:STEP:HIGH", axis, report.Count(axis.Len(), "point"))
		}
	}
	if plan.Input, err = readInput(j); err != nil {
		return nil, err
	}
	if plan.Properties, err = load.Select(plan.Input, j.selection, j.formulas); err != nil {
		return nil, err
	}
	e, err := experiment.New(plan)
	switch {
	case errors.As(err, new(experiment.ValueError)):
		return nil, fmt.Errorf("-const %w", err)
	case errors.Is(err, experiment.ErrTimeConstant):
		return nil, exit.Usagef("-time and a constant named time do not go together; rename the constant")
	case err == nil && j.verbose:
		j.term.Say("read %s in %s", plan.Input.Name, report.Duration(time.Since(start)))
	}
	return e, err
}

func readInput(j *job) (*load.Input, error) {
	options := j.loading
	options.Budget = j.budget
	options.PopulationFlag = j.firstGiven(populationGroup)
	options.LaterTicks = j.trajectory != nil || j.time != nil && j.time.Spec != "0"
	properties := ""
	if len(j.args) > 1 {
		properties = j.args[1]
	}
	return load.Read(j.args[0], properties, options)
}

// runExperiment checks the properties, and writes their results.
func runExperiment(j *job, e *experiment.Experiment) error {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	if err := j.splitPaths(&j.shard, j.given, e.Grid.Points); err != nil {
		return err
	}
	if risk := j.sampling.Risk; risk > 0.5 {
		j.term.Note("flyfast: warning: -simconf is the chance of error; for %.6g%% confidence give %.6g", 100*risk, 1-risk)
	}
	total := j.shard.Count(e.Grid.Points) * len(e.Properties)
	sinks, err := newSinks(j, j.announce(e.Headings()), total, stop)
	if err != nil {
		return err
	}
	if total == 0 {
		j.term.Note("flyfast: shard %d/%d has nothing to do: the sweep has %s", j.shard.K, j.shard.N, report.Count(e.Grid.Points, "point"))
		return nil
	}
	meter := newMeter(j.term.Console, total)
	settings := experiment.Settings{
		Checker:  j.checker,
		Shard:    j.shard,
		Budget:   j.budget,
		Reserved: sinks.growth,
		Simulate: j.sim,
		Estimate: j.estimate,
		Sampling: j.sampling,
		Witness:  j.witness,
		Test:     j.test,
		Exports:  exports(j.files, total > 1),
		Listing:  j.term,
		Observer: &reporter{job: j, sinks: sinks, meter: meter, stop: stop},
	}
	sinks.exporting = len(settings.Exports) > 0
	if j.outputIsData() {
		settings.Listing = j.term.Errors()
	}
	if !j.quiet {
		settings.Progress = meter.show
	}
	experiment.Run(ctx, e, settings)
	if left := total - sinks.written; left > 0 && sinks.alive() {
		j.term.unfinished("interrupted with %s not started", report.Count(left, "result"))
	}
	sinks.finish()
	return nil
}
