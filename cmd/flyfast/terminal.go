package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/lang"
)

// A terminal talks to the user, and keeps the exit status in step with what it has said.
type terminal struct {
	*console.Console
	status exit.Status
	// interrupted ends at the first signal. It is nil until signals are caught.
	interrupted context.Context
	// memorySetting is what caps the memory, if that is not -mem, which errors advise to raise.
	memorySetting string
}

func (t *terminal) print(text string) error {
	_, err := io.WriteString(t, text)
	return err
}

// fail reports err, if there is one, and raises the exit status.
func (t *terminal) fail(err error) {
	status := exit.For(err)
	t.status.Raise(status)
	switch status {
	case exit.Usage:
		t.Say("flyfast: %v\nRun flyfast -h for help.", err)
	case exit.Error:
		t.Say("%s", strings.ReplaceAll(explain(err), "raise -mem", "raise "+cmp.Or(t.memorySetting, "-mem")))
	}
}

// unfinished reports work that a limit stopped.
func (t *terminal) unfinished(format string, args ...any) {
	t.status.Raise(exit.Limit)
	t.Say("flyfast: "+format, args...)
}

// explain shows a mistake in a source with its line and a caret.
func explain(err error) string {
	mistake, ok := errors.AsType[*lang.Error](err)
	switch {
	case !ok:
		return "flyfast: " + err.Error()
	case mistake.Pos.Source == nil:
		return "flyfast: " + mistake.Report()
	}
	return mistake.Report()
}
