// Package heaplimit moves the Go runtime's memory limit.
//
// The command keeps that limit low, since checkers hold their arrays outside the
// heap. One that spends a part of its own budget on the heap has the limit raised
// by as much, or the collector would run without a pause. In a program that has
// not called Set, the runtime's limit is left alone.
package heaplimit

import (
	"runtime/debug"
	"sync"
)

var (
	mu         sync.Mutex
	base, lent int64
)

// Set sets the limit, beside what has been lent. It stops the world.
func Set(bytes int64) {
	mu.Lock()
	defer mu.Unlock()
	base = bytes
	debug.SetMemoryLimit(base + lent)
}

// Lend raises the limit. It stops the world, so lend megabytes at a time.
func Lend(bytes int64) {
	mu.Lock()
	defer mu.Unlock()
	lent += bytes
	if base > 0 {
		debug.SetMemoryLimit(base + lent)
	}
}

// Return undoes Lend, and hands the garbage to the system, so that arrays can take its place.
func Return(bytes int64) {
	Lend(-bytes)
	debug.FreeOSMemory()
}
