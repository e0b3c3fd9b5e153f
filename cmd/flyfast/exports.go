package main

import (
	"context"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/experiment"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/export"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// exports lists what is to be written about each result, beside its record.
func exports(f *files, severalResults bool) (list []experiment.Export) {
	if w := f.byFlag["exportstates"]; w != nil {
		list = append(list, exploredStates("-exportstates", export.NewStates(w, severalResults)))
	}
	if w := f.byFlag["exportdot"]; w != nil {
		list = append(list, exploredStates("-exportdot", export.NewDot(w)))
	}
	return list
}

// A stateWriter takes the states that each result explored.
type stateWriter interface {
	Begin(r *report.Record)
	Add(state engine.ExploredState) error
	End() error
}

func exploredStates(name string, w stateWriter) experiment.Export {
	write := func(ctx context.Context, checker *engine.Checker, formula pctl.Formula, record *report.Record) (engine.Status, error) {
		w.Begin(record)
		status, err := checker.Explored(ctx, formula, w.Add)
		if err != nil {
			return status, err
		}
		return status, w.End()
	}
	return experiment.Export{Name: name, Write: write}
}
