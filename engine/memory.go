package engine

import "github.com/flyfast-mc/flyfast/internal/rlimit"

const (
	// fallbackMemory is assumed where the system does not tell.
	fallbackMemory = 4 << 30
	// leastMemory is the default where a limit leaves no room at all.
	leastMemory = 1 << 20
)

// DefaultMemory is three quarters of what the machine, or the process's cgroup,
// has. On Linux it is less if ulimit -v or ulimit -d leaves less.
func DefaultMemory() int64 {
	memory := int64(fallbackMemory)
	if total := systemMemory(); total > 0 {
		memory = total / 4 * 3
	}
	if limit, found := rlimit.Tightest(); found {
		memory = min(memory, max(limit.Share(), leastMemory))
	}
	return memory
}
