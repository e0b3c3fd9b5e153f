// Flyfast checks properties of Markov chains and decision processes, generating
// only the states that a question needs.
//
// Usage:
//
//	flyfast [flags] MODEL [PROPERTIES]
//
// Run flyfast -h for the flags; docs/guide.md explains them.
package main

import (
	"os"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/budget"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
)

func main() {
	exit.ReportClosedPipes()
	j := &job{config: &config{}, term: &terminal{Console: console.New(os.Stdout, os.Stderr)}, files: &files{}}
	j.term.fail(run(j, os.Args[1:]))
	j.term.fail(j.files.close())
	j.term.Close()
	os.Exit(int(j.term.status))
}

func run(j *job, args []string) error {
	if err := parseArguments(j.config, args); err != nil {
		return err
	}
	j.term.Quiet = j.quiet
	switch {
	case j.help:
		return j.term.print(help())
	case j.version:
		return j.term.print(version())
	case j.completion != "":
		return j.term.print(completionScripts[j.completion](j.options()))
	case j.source:
		text, err := builtinSource(j.args[0])
		if err != nil {
			return err
		}
		return j.term.print(text)
	}
	if err := j.files.openAll(j.config, j.term); err != nil {
		return err
	}
	stop, err := startProfiling(j)
	if err != nil {
		return err
	}
	defer stop()
	j.budget = budget.New(j.memory)
	j.term.memorySetting = j.budget.Setting()
	if len(j.from) > 0 {
		return mergeResults(j)
	}
	err = useModel(j)
	if exit.For(err) == exit.Error && j.json {
		// A program that reads the results learns why there are none; the user is told next.
		_ = report.NewJSON(j.term).Write(&report.Record{Status: report.Failed, Error: err.Error()})
	}
	return err
}

// useModel loads the model and does what the flags ask of it.
func useModel(j *job) error {
	e, err := loadExperiment(j)
	if err != nil {
		return err
	}
	for _, note := range e.Input.Notes() {
		j.term.Note("flyfast: %s", note)
	}
	if j.explicit.builds() {
		if more, err := buildModels(j, e); err != nil || !more {
			return err
		}
	}
	switch {
	case j.trajectory != nil:
		return writeTrajectory(j, e)
	case j.path != nil:
		return writePath(j, e)
	case len(e.Properties) == 0:
		return summarize(j, e)
	}
	return runExperiment(j, e)
}
