// Package exit defines the exit statuses, and the errors that lead to each.
package exit

import (
	"errors"
	"fmt"
	"slices"
)

// A Status is what the process exits with.
type Status int

// The statuses.
const (
	Done  Status = 0
	Error Status = 1
	Usage Status = 2
	Limit Status = 3
	// ClosedPipe is what a shell reports for any program whose reader has left.
	ClosedPipe Status = 141
)

// Raise sets the status, unless it is a graver one already.
func (s *Status) Raise(to Status) {
	gravity := []Status{Done, Limit, ClosedPipe, Error, Usage}
	if slices.Index(gravity, to) > slices.Index(gravity, *s) {
		*s = to
	}
}

// A usageError is a command line that makes no sense, whatever the files hold.
type usageError struct{ error }

// Usagef formats an error whose status is Usage.
func Usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// For returns the status that err calls for.
func For(err error) Status {
	switch {
	case err == nil:
		return Done
	case isClosedPipe(err):
		return ClosedPipe
	case errors.As(err, new(usageError)):
		return Usage
	}
	return Error
}
