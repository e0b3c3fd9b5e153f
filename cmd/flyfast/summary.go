package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/experiment"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
)

// summarize answers a run without a property.
func summarize(j *job, e *experiment.Experiment) error {
	s, err := e.Input.Summary(e.Point(0))
	if err != nil {
		return err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s is %s. Its syntax and types are right.\n", e.Input.Name, s.Kind)
	for _, p := range s.Parts {
		if len(p.Names) > 0 {
			fmt.Fprintf(&b, "  %-15s %s\n", p.Title, report.FirstFew(p.Names))
		}
	}
	command := "flyfast " + console.ShellWord(j.args[0])
	if j.loading.Import {
		command = "flyfast -importmodel " + console.ShellWord(j.args[0])
	}
	for _, kind := range []string{"dtmc", "mdp", "ctmc"} {
		if j.given[kind] {
			command += " -" + kind
		}
	}
	for _, list := range j.constants {
		command += " -const " + console.ShellWord(list)
	}
	fmt.Fprintf(&b, "No property was given. Ask one with -pf, or name a property file after the model:\n  %s%s -pf '%s'\n", command, s.Flags, s.Example)
	switch {
	case j.test || j.witness || len(j.outputs) > 0:
		return errors.New("there is no property to check; " + strings.TrimSpace(b.String()))
	case j.json:
		j.term.Note("%s", strings.TrimSpace(b.String()))
		return nil
	}
	return j.term.print(console.Escape(b.String()))
}
