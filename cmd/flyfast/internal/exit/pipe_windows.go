package exit

import (
	"errors"

	"golang.org/x/sys/windows"
)

// ReportClosedPipes has nothing to do: Windows always reports them as errors.
func ReportClosedPipes() {}

func isClosedPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA)
}
