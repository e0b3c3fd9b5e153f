package store

import "sync/atomic"

// portableScan finds, for each tag, the first slot from its bucket on that is free or has
// that tag. It sets places to those slots, and ids to their states, or to 0 where there is none yet.
func portableScan(slots []uint64, tags, ids, places []uint32) {
	for i, tag := range tags {
		at := bucketOf(tag, len(slots))
		slot := atomic.LoadUint64(&slots[at])
		for uint32(slot>>32) != tag && slot != 0 {
			at++
			if at == len(slots) {
				at = 0
			}
			slot = atomic.LoadUint64(&slots[at])
		}
		id := uint32(slot)
		if id == claimed {
			id = 0
		}
		ids[i], places[i] = id, uint32(at)
	}
}
