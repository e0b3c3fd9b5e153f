package rlimit

import (
	"bytes"
	"math"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

var resources = []struct {
	command  string
	resource int
	// field is where /proc/self/statm counts the pages that the limit applies to.
	field int
	// reserve is the next piece of the Go heap and one more thread. Under cgo, a
	// thread also reserves 64M for malloc.
	reserve int64
}{
	{command: "ulimit -v", resource: unix.RLIMIT_AS, field: 0, reserve: 144 << 20},
	{command: "ulimit -d", resource: unix.RLIMIT_DATA, field: 5, reserve: 32 << 20},
}

// Tightest returns the limit with the least room, if any is set.
func Tightest() (tightest Limit, found bool) {
	for _, r := range resources {
		var set unix.Rlimit
		if unix.Getrlimit(r.resource, &set) != nil || set.Cur > math.MaxInt64/2 {
			continue
		}
		room := int64(set.Cur) - mapped(r.field) - r.reserve
		if !found || room < tightest.Room {
			tightest, found = Limit{Command: r.command, Bytes: int64(set.Cur), Room: room}, true
		}
	}
	return tightest, found
}

func mapped(field int) int64 {
	statm, _ := os.ReadFile("/proc/self/statm") // without it, the limit alone must do
	fields := bytes.Fields(statm)
	if field >= len(fields) {
		return 0
	}
	pages, _ := strconv.ParseInt(string(fields[field]), 10, 64)
	return pages * int64(os.Getpagesize())
}
