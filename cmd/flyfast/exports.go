package main

import (
	"context"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/experiment"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/export"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// exports lists what is to be written about each result, beside its record.
func exports(f *files, severalResults bool) (list []experiment.Export) {
	if w := f.byFlag["exportstates"]; w != nil {
		list = append(list, exploredStates("-exportstates", w, export.NewStates(w, severalResults)))
	}
	if w := f.byFlag["exportdot"]; w != nil {
		list = append(list, exploredStates("-exportdot", w, export.NewDot(w)))
	}
	if w := f.byFlag["exportstrat"]; w != nil {
		list = append(list, strategy(w, export.NewStrategy(w, severalResults)))
	}
	return list
}

func strategy(file output.Writer, w *export.Strategy) experiment.Export {
	write := func(ctx context.Context, checker *engine.Checker, formula pctl.Formula, record *report.Record) (engine.Status, error) {
		w.Begin(record)
		status, err := checker.Strategy(ctx, formula, w.Add)
		return status, file.Keep(w.End(err))
	}
	return experiment.Export{Name: "-exportstrat", Write: write}
}

// A stateWriter takes the states that each result explored.
type stateWriter interface {
	Begin(r *report.Record)
	Add(state engine.ExploredState) error
	// End finishes a result, unless there was a failure, which it returns.
	End(failure error) error
}

func exploredStates(name string, file output.Writer, w stateWriter) experiment.Export {
	write := func(ctx context.Context, checker *engine.Checker, formula pctl.Formula, record *report.Record) (engine.Status, error) {
		w.Begin(record)
		status, err := checker.Explored(ctx, formula, w.Add)
		return status, file.Keep(w.End(err))
	}
	return experiment.Export{Name: name, Write: write}
}
