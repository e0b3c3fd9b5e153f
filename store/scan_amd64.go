//go:build !race

package store

// scan is portableScan with a whole bucket compared at once, so that no branch
// depends on where in it a state lies. ids and places are as long as tags.
//
//go:noescape
func scan(slots []uint64, tags, ids, places []uint32)
