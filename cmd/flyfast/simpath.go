package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/chart"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/experiment"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
)

// pathSinks are everywhere that a random path goes. One that fails is reported and dropped.
type pathSinks struct {
	*job
	writers []report.PathWriter
	curves  *chart.Path
	last    engine.Visit
}

func writePath(j *job, e *experiment.Experiment) error {
	if e.Grid.Points > 1 {
		return exit.Usagef("-simpath shows one path, so each constant needs one value and no range")
	}
	model, err := e.ModelAt(0, j.budget)
	if err != nil {
		return err
	}
	sinks := newPathSinks(j, lang.KindOf(model) == lang.CTMC)
	options := j.checker
	options.Memory = j.budget.Divide(e.Input.Growth() + j.budget.Spare(0)/2) // half is for the table and the plot
	checker := engine.New(model, options)
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	catchSignals(j.term, stop)
	end, err := checker.SamplePath(ctx, j.path.PathOptions, sinks.write)
	checker.Close()
	sinks.each(report.PathWriter.Flush)
	switch steps := report.Count(sinks.last.Step, "step"); {
	case errors.Is(err, io.ErrClosedPipe): // the sinks have said why
	case err != nil:
		j.term.fail(err)
	case isLimit(end.Status):
		j.term.unfinished("-simpath: %s", j.limit(end.Status))
	case end.Absorbed:
		j.term.Note("flyfast: after %s the path is in a state that it cannot leave", steps)
	case j.path.untilDeadlock || j.path.Time != nil && j.path.Steps != nil && sinks.last.Step == *j.path.Steps:
		j.term.Note("flyfast: the path was cut off after %s; raise -simpathlen to get further", steps)
	}
	if !j.given["seed"] && sinks.last.State != nil {
		j.term.Note("flyfast: for the same path again, add -seed %d", j.path.Seed)
	}
	if sinks.curves != nil && sinks.last.State != nil {
		if j.path.Time != nil && err == nil && end.Status == engine.Done && (end.Absorbed || j.path.Steps == nil) {
			sinks.curves.HoldUntil(*j.path.Time)
		}
		return j.writePlot(sinks.curves.Chart(fmt.Sprintf("a random path, seed %d", j.path.Seed)))
	}
	return nil
}

func newPathSinks(j *job, timed bool) *pathSinks {
	s := &pathSinks{job: j}
	switch {
	case j.files.primary == nil:
	case j.json:
		s.writers = append(s.writers, report.NewPathJSON(j.files.primary, timed))
	default:
		s.writers = append(s.writers, report.NewPathTable(j.files.primary, timed))
	}
	if w := j.files.byFlag["exportresults"]; w != nil {
		s.writers = append(s.writers, report.NewPathCSV(w, timed))
	}
	if j.files.byFlag["plot"] != nil {
		most := min(chart.MaxPoints, (j.budget.Spare(0)/2-chart.CanvasBytes)/chart.PathPointBytes)
		s.curves = &chart.Path{Timed: timed, MostPoints: int(most)}
		s.writers = append(s.writers, s.curves)
	}
	return s
}

func (s *pathSinks) write(v engine.Visit) (err error) {
	if names := s.path.variables; names != nil {
		if v.State, err = selectVariables(v.State, names); err != nil {
			return err
		}
	}
	s.last = v
	s.each(func(w report.PathWriter) error { return w.Write(v) })
	if len(s.writers) == 0 {
		return io.ErrClosedPipe
	}
	return nil
}

func (s *pathSinks) each(do func(report.PathWriter) error) {
	s.writers = slices.DeleteFunc(s.writers, func(w report.PathWriter) bool {
		err := do(w)
		s.term.fail(err)
		return err != nil
	})
}

func selectVariables(state []lang.Variable, names []string) (chosen []lang.Variable, err error) {
	for _, name := range names {
		i := slices.IndexFunc(state, func(v lang.Variable) bool { return v.Name == name })
		if i < 0 {
			all := make([]string, min(len(state), 20))
			for i := range all {
				all[i] = state[i].Name
			}
			return nil, exit.Usagef("-simpath: there is no variable %q; try one of %s", name, strings.Join(all, ", "))
		}
		chosen = append(chosen, state[i])
	}
	return chosen, nil
}
