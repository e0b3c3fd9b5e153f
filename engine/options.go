package engine

import (
	"time"

	"github.com/flyfast-mc/flyfast/lang"
)

// Options configure a Checker. The zero value gives the defaults.
type Options struct {
	// Workers is the most goroutines that compute at once. The default, and
	// the most that are used, is GOMAXPROCS.
	Workers int
	// Memory is the most bytes that the checker holds. The model and the Go
	// runtime come on top. The default is DefaultMemory.
	Memory int64
	// Disk, if set, is a directory for the transitions that would crowd Memory. Their
	// files have no names, and end with the process. A full disk is a memory limit.
	Disk string
	// Timeout limits each call. A call may overshoot it, or the end of its
	// context, by up to a second or a tenth of Timeout, to tighten its bounds.
	Timeout time.Duration
	// Epsilon is the most that the bounds of a finished result differ by,
	// relative to its value. The default is 1e-6.
	Epsilon float64
	// Absolute makes Epsilon an absolute width.
	Absolute bool
	// NoReduce keeps every state that a formula needs as the model has it. Otherwise
	// the checker looks for ways to store fewer: see Stats.Reductions.
	NoReduce bool
	// Progress, if set, is called about five times a second during a call, from
	// another goroutine. It must not call the Checker.
	Progress func(Progress)
	// Print, if set, receives the lines of print and printall filters, in the
	// order of the states' variables.
	Print func(state []lang.Variable, value Result)
}

// Progress is a snapshot of a running call.
type Progress struct {
	// Phase names what is running, such as "expand" or "sweep".
	Phase string
	// States and Transitions count what has been stored so far.
	States, Transitions int64
	// Memory is the bytes that the checker holds.
	Memory  int64
	Elapsed time.Duration
	// Bounds enclose the value, or a threshold's operand, if HasBounds.
	Bounds    Bounds
	HasBounds bool
	// Samples counts the random paths so far. If there are any, Interval is their confidence interval.
	Samples  int64
	Interval Bounds
}
