//go:build !amd64 || race

package store

// The race detector must see the loads, which order the reading of keys.
func scan(slots []uint64, tags, ids, places []uint32) { portableScan(slots, tags, ids, places) }
