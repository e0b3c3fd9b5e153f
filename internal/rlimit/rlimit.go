// Package rlimit reads the limits that ulimit -v and ulimit -d set.
//
// They count address space, not resident memory. The Go runtime reserves over a
// gigabyte of that, and dies if it is refused more. So what counts is the room
// between a limit and what is mapped already, less a reserve for the runtime.
package rlimit

// A Limit is one limit on the process's address space.
type Limit struct {
	// Command is how a shell sets it, such as "ulimit -v".
	Command string
	Bytes   int64
	// Room is how much more can be mapped safely. It may be negative.
	Room int64
}

// Share is the part of the room to plan with. The rest is for threads that have
// not started, and for heap that was freed but stays mapped.
func (l Limit) Share() int64 { return max(l.Room, 0) / 4 * 3 }

// Allows reports whether so many more bytes can be mapped now. A small mapping
// is always allowed, so that a small run works wherever the runtime starts.
func Allows(bytes int) bool {
	const small = 256 << 10
	if bytes <= small {
		return true
	}
	limit, found := Tightest()
	return !found || int64(bytes) <= limit.Room
}
