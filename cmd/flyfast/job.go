package main

import (
	"fmt"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/budget"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/chart"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// A job is what every mode of the command works with.
type job struct {
	*config
	term   *terminal
	budget *budget.Budget
	files  *files
}

func isLimit(status engine.Status) bool { return status != engine.Done && status != report.Failed }

// limit says which limit was hit, and what to raise.
func (j *job) limit(status engine.Status) string {
	switch status {
	case engine.OutOfMemory:
		return fmt.Sprintf("stopped at the memory limit of %s; raise %s to get further", report.Size(j.budget.Total), j.budget.Setting())
	case engine.TimedOut:
		return fmt.Sprintf("stopped at the time limit of %s; raise -timeout to get further", j.checker.Timeout)
	}
	return "interrupted; run it for longer to get further"
}

// outputIsData reports whether standard output is for a program, so that all else goes to standard error.
func (j *job) outputIsData() bool { return j.json || j.files.primary == nil }

// checkPlotSize refuses, before they are computed, more points than can be drawn.
func (j *job) checkPlotSize(points float64) error {
	if most := min(chart.MaxPoints, (j.budget.Spare(0)-chart.CanvasBytes)/chart.PointBytes); points > float64(most) {
		return exit.Usagef("-plot draws at most %d points with %s, and this run has %.0f; take larger steps", most, j.budget, points)
	}
	return nil
}

// writePlot needs the checkers to be closed: the picture takes their memory.
func (j *job) writePlot(c *chart.Chart) error {
	j.budget.Reclaim()
	c.LogY = j.logY
	if err := j.files.byFlag["plot"].Keep(c.Write(j.files.byFlag["plot"], j.plotFormat)); err != nil {
		return fmt.Errorf("-plot %s: %w", j.outputs["plot"], output.Cause(err))
	}
	return nil
}
