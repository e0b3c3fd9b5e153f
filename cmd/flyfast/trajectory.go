package main

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/chart"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/experiment"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// A trajectory writes a population's fractions, tick by tick, for each point of a sweep.
type trajectory struct {
	language load.Population
	states   []string
	last     int64
	rows     *csv.Writer
	chart    *chart.Chart // or nil
	// started says that there are rows, and not just a heading.
	started bool
}

func writeTrajectory(j *job, e *experiment.Experiment) error {
	l := e.Input.Language.(load.Population) // the other languages have refused the flag
	t := trajectory{language: l, states: l.States(), last: int64(*j.trajectory)}
	out := &tee{job: j, writers: []output.Writer{j.files.byFlag["exportresults"]}}
	if j.files.primary != nil {
		out.writers = append(out.writers, output.Stream(j.files.primary))
	}
	t.rows = csv.NewWriter(out)
	first := e.Record(0)
	if j.files.byFlag["plot"] != nil {
		if err := j.checkPlotSize(float64(t.last+1) * float64(len(t.states)*e.Grid.Points)); err != nil {
			return err
		}
		title := strings.TrimPrefix(first.Fixed().String()+"; "+first.Meaning(), "; ")
		t.chart = &chart.Chart{Title: console.OneLine(title), XLabel: "tick", YLabel: "fraction of the agents"}
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	catchSignals(j.term, stop)
	if j.checker.Timeout > 0 {
		ctx, stop = context.WithTimeout(ctx, j.checker.Timeout)
		defer stop()
	}
	for number := range e.Grid.Points {
		err := t.write(ctx, e.Point(number), e.Record(number).Swept(), number == 0)
		t.rows.Flush()
		if t.started {
			out.each(func(w output.Writer) error { return w.Keep(nil) })
		}
		if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
			status := engine.Interrupted
			if errors.Is(err, context.DeadlineExceeded) {
				status = engine.TimedOut
			}
			j.term.unfinished("-trajectory: %s", j.limit(status))
			break
		}
		if t.rows.Error() != nil {
			return nil // the tee has reported why
		}
		j.term.fail(err)
	}
	if t.chart != nil && len(t.chart.Series) > 0 {
		return j.writePlot(t.chart)
	}
	return nil
}

// A tee reports and drops a writer that fails. It fails itself only when the
// rows go nowhere any more, not even into a plot.
type tee struct {
	*job
	writers []output.Writer // those that are nil are not wanted
}

func (t *tee) each(do func(output.Writer) error) {
	t.writers = slices.DeleteFunc(t.writers, func(w output.Writer) bool {
		if w == nil {
			return true
		}
		err := do(w)
		t.term.fail(err)
		return err != nil
	})
}

func (t *tee) Write(p []byte) (int, error) {
	t.each(func(w output.Writer) error {
		_, err := w.Write(p)
		return err
	})
	if len(t.writers) == 0 && t.files.byFlag["plot"] == nil {
		return 0, io.ErrClosedPipe
	}
	return len(p), nil
}

func (t *trajectory) write(ctx context.Context, at load.Point, swept report.Fields, heading bool) error {
	var names, row []string
	for _, field := range swept {
		names, row = append(names, field.Name), append(row, field.Text)
	}
	model, err := t.language.Model(at)
	if heading && (err == nil || len(swept) > 0) {
		columns := report.Columns(slices.Concat(names, t.states), []string{"tick"})
		_ = t.rows.Write(slices.Insert(columns, len(names), "tick")) // an error stays with the writer
	}
	if err != nil {
		return err
	}
	var curves []*chart.Series
	if t.chart != nil {
		for _, state := range t.states {
			curves = append(curves, &chart.Series{Label: strings.TrimSuffix(state+", "+swept.String(), ", ")})
		}
		t.chart.Series = append(t.chart.Series, curves...)
	}
	return model.Trajectory(t.last, func(tick int64, fractions []float64) error {
		t.started = true
		row = append(row[:len(swept)], strconv.FormatInt(tick, 10))
		for i, fraction := range fractions {
			row = append(row, report.Number(fraction).String())
			if curves != nil {
				curves[i].Points = append(curves[i].Points, chart.Value(float64(tick), fraction))
			}
		}
		if err := t.rows.Write(row); err != nil {
			return err
		}
		return ctx.Err()
	})
}
