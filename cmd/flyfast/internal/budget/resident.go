package budget

import (
	"bytes"
	"os"
	"runtime"
	"strconv"
)

// resident is the process's resident memory. Where the system does not publish
// it as Linux does, it is the Go runtime's own figure and a guess at the code.
func resident() int64 {
	statm, _ := os.ReadFile("/proc/self/statm")
	if fields := bytes.Fields(statm); len(fields) > 1 {
		if pages, err := strconv.ParseInt(string(fields[1]), 10, 64); err == nil {
			return pages * int64(os.Getpagesize())
		}
	}
	const code = 6 << 20
	return runtimeHolds(memStats()) + code
}

func memStats() *runtime.MemStats {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return &stats
}

// runtimeHolds is the figure that the Go runtime compares with its memory limit.
func runtimeHolds(stats *runtime.MemStats) int64 { return int64(stats.Sys - stats.HeapReleased) }
