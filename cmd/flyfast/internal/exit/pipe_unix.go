//go:build !windows

package exit

import (
	"errors"
	"os/signal"
	"syscall"
)

// ReportClosedPipes makes a write to a closed pipe fail. By default it ends the
// process, and with it the files that are still being written.
func ReportClosedPipes() { signal.Ignore(syscall.SIGPIPE) }

func isClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
