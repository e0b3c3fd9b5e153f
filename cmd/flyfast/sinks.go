package main

import (
	"fmt"
	"slices"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/chart"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
)

// sinks are everywhere that results go. One that fails is reported and dropped,
// and the run stops only when none is left.
type sinks struct {
	*job
	writers []report.Writer
	table   *resultsFile // or nil
	curves  *chart.Results
	stop    func()
	// exporting says that results are of use even if no writer is left.
	exporting bool
	// growth is the most bytes that the sinks come to hold.
	growth  int64
	written int
	tests   map[report.Outcome]int
	failed  []string // the tests
}

// newSinks takes a record for each property, and the number of results to come.
func newSinks(j *job, headings []*report.Record, total int, stop func()) (*sinks, error) {
	s := &sinks{job: j, stop: stop, tests: map[report.Outcome]int{}}
	isSweep := len(headings[0].Swept()) > 0
	switch {
	case j.files.primary == nil:
	case j.json:
		s.writers = append(s.writers, report.NewJSON(j.files.primary))
	case isSweep:
		s.writers = append(s.writers, report.NewTable(j.files.primary, headings))
	default:
		s.writers = append(s.writers, report.NewText(j.files.primary))
	}
	if file := j.files.byFlag["exportresults"]; file != nil {
		s.table = newResultsFile(file, headings)
		s.writers = append(s.writers, s.table)
	}
	if j.files.byFlag["plot"] != nil {
		if !isSweep {
			return nil, exit.Usagef("-plot needs a range for its x axis, as in -const p=0.1:0.1:0.9 or, for a population, -time 0:100")
		}
		if err := j.checkPlotSize(float64(total)); err != nil {
			return nil, err
		}
		s.curves, s.growth = &chart.Results{}, int64(total)*chart.PointBytes
		s.writers = append(s.writers, s.curves)
	}
	return s, nil
}

// alive reports whether results still go anywhere.
func (s *sinks) alive() bool {
	return len(s.writers) > 0 || s.exporting
}

func (s *sinks) write(r *report.Record) {
	s.written++
	s.writers = slices.DeleteFunc(s.writers, func(w report.Writer) bool {
		err := w.Write(r)
		s.term.fail(err)
		return err != nil
	})
	if !s.alive() {
		s.stop()
	}
	if r.Test != nil {
		s.tests[r.Test.Outcome]++
		if r.Test.Outcome == report.Fail && len(s.failed) < 10 {
			s.failed = append(s.failed, fmt.Sprintf("%s: %s", r.Subject(), r.Test))
		}
	}
}

// finish draws the plot and sums up the tests.
func (s *sinks) finish() {
	j := s.job
	if s.table != nil && s.table.holding {
		j.term.Note("flyfast: there are only errors, so %s stays as it was", j.outputs["exportresults"])
	}
	if s.curves != nil {
		j.term.fail(j.writePlot(s.curves.Chart()))
	}
	if len(s.tests) == 0 {
		return
	}
	for _, failure := range s.failed {
		j.term.status.Raise(exit.Error)
		j.term.Say("flyfast: %s", failure)
	}
	summary := fmt.Sprintf("tests: %d passed, %d failed, %d skipped", s.tests[report.Pass], s.tests[report.Fail], s.tests[report.Skip])
	if j.outputIsData() {
		j.term.Say("%s", summary)
	} else {
		j.term.fail(j.term.print("\n" + summary + "\n"))
	}
}
