package main

import (
	"errors"
	"fmt"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/merge"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// mergeResults writes stored results as a run would have.
func mergeResults(j *job) error {
	set := merge.Set{Allowance: j.budget.Loading() / 2}
	for _, path := range j.from {
		name, file, err := load.Open(path)
		if err != nil {
			return err
		}
		if err := errors.Join(set.Read(name, file), file.Close()); err != nil {
			return err
		}
	}
	faults := set.Settle()
	var err error
	if set.Len() == 0 {
		err = errors.New("-from: the files hold no results; write them with -json")
	} else {
		err = writeMerged(j, &set)
	}
	for _, fault := range faults {
		if fault.Harmless {
			j.term.Note("flyfast: warning: %s", fault.Message)
		} else {
			j.term.fail(errors.New(fault.Message))
		}
	}
	return err
}

func writeMerged(j *job, set *merge.Set) error {
	sinks, err := newSinks(j, set.Headings(), set.Len(), func() {})
	if err != nil {
		return err
	}
	for r := range set.Records {
		if !sinks.alive() {
			break
		}
		sinks.write(r)
		switch {
		case r.Status == report.Failed && !r.FailedAsExpected():
			j.term.fail(fmt.Errorf("%s: %s", r.Subject(), r.Error))
		case r.Status == engine.Imprecise:
			j.term.unfinished("%s: %s", r.Subject(), r.Reason)
		case isLimit(r.Status):
			j.term.unfinished("%s: cut off (%s)%s", r.Subject(), r.Status, rerunHint(r, set.Points()))
		}
	}
	sinks.finish()
	return nil
}

// rerunHint names the shard that holds only the record's point.
func rerunHint(r *report.Record, points int) string {
	if r.Sweep == nil || r.Simulated && points == 1 {
		return ""
	}
	return fmt.Sprintf("; run it again with -shard %d/%d", (r.Sweep.Index-1)/(r.Sweep.Total/points)+1, points)
}
