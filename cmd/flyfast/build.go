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
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit"
	"github.com/flyfast-mc/flyfast/lang/population"
)

// A builder explores whole models, and writes them out.
type builder struct {
	*job
	experiment *experiment.Experiment
	ctx        context.Context
	// silent says that the model is only exported on the way to results, which need no census.
	silent bool
	// reported says that a census has been written.
	reported bool
}

// buildModels builds each model of the sweep, and reports whether to go on to the properties.
func buildModels(j *job, e *experiment.Experiment) (more bool, err error) {
	// A model's own properties wait to be asked for.
	asked := len(j.args) > 1 || len(j.formulas)+len(j.selection) > 0 || j.test || j.witness || len(j.outputs) > 0
	points := e.Models(j.shard)
	_, isPopulation := e.Input.Language.(load.Population)
	switch {
	case isPopulation && j.loading.Semantics != population.Exact:
		return false, exit.Usagef("the mean field has new states at every tick; to build a population, give -semantics exact")
	case len(points) > 1 && len(j.explicit.exports) > 0:
		return false, exit.Usagef("-%s writes one model, so each of its constants needs one value and no range", j.explicit.exports[0].flag)
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	b := builder{job: j, experiment: e, ctx: ctx, silent: asked && !j.explicit.build}
	for _, point := range points {
		model, err := e.ModelAt(point, j.budget)
		catchSignals(j.term, stop)
		if err == nil {
			err = b.build(load.WithLabels(e.Input.Language, model), e.Record(point))
		}
		if err != nil && (len(points) == 1 || exit.For(err) != exit.Error) {
			return false, err
		}
		if err != nil {
			j.term.Say("flyfast: at %s:", e.Record(point).Swept())
			j.term.fail(err)
		}
		if ctx.Err() != nil {
			return false, nil
		}
	}
	if asked && !j.outputIsData() && b.reported {
		return true, j.term.print("\n")
	}
	return asked, nil
}

func (b *builder) build(model lang.Model, about *report.Record) error {
	files, err := openModelFiles(b.job, model)
	if err != nil {
		return err
	}
	ctx, start := b.ctx, time.Now()
	if b.checker.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, b.checker.Timeout)
		defer cancel()
	}
	options := explicit.Options{Memory: b.budget.Divide(b.experiment.Input.Growth()), Workers: b.checker.Workers}
	options.Progress = func(c explicit.Counts) {
		b.term.Progress(func(int) string {
			return fmt.Sprintf("%s  build  %s states", time.Since(start).Round(time.Second), metric(float64(c.States)))
		})
	}
	var counts explicit.Counts
	var built *explicit.Model
	if len(b.explicit.exports) == 0 {
		counts, err = explicit.Count(ctx, model, options)
	} else if built, counts, err = explicit.Build(ctx, model, options); err == nil {
		defer built.Close()
		err = writeModelFiles(ctx, b.job, built, files)
	}
	status := statusOf(err)
	if status == report.Failed {
		return err
	}
	err = b.report(&report.Census{
		Model: b.experiment.Input.Name, Type: lang.KindOf(model).String(), Constants: about.Constants, Status: status,
		States: counts.States, Initial: counts.Initial, Choices: counts.Choices, Transitions: counts.Transitions, Deadlocks: counts.Deadlocks,
		Seconds: float64(time.Since(start).Microseconds()) / 1e6,
	})
	if status != engine.Done && len(files) > 0 {
		b.term.unfinished("-%s wrote no file: %s", b.explicit.exports[0].flag, b.limit(status))
	} else if status != engine.Done {
		b.term.unfinished("-build: %s", b.limit(status))
	}
	return err
}

func statusOf(err error) engine.Status {
	switch {
	case err == nil:
		return engine.Done
	case errors.Is(err, explicit.ErrMemory):
		return engine.OutOfMemory
	case errors.Is(err, context.DeadlineExceeded):
		return engine.TimedOut
	case errors.Is(err, context.Canceled):
		return engine.Interrupted
	}
	return report.Failed
}

func (b *builder) report(c *report.Census) error {
	switch {
	case b.silent || b.files.primary == nil:
		return nil
	case b.json:
		return c.WriteJSON(b.files.primary)
	case b.reported:
		if err := b.term.print("\n"); err != nil {
			return err
		}
	}
	b.reported = true
	return c.WriteText(b.files.primary)
}
