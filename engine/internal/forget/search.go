package forget

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// One state in sampleStride is sampled, but between leastSample and mostSample
	// of them, each with at most sampleFanout transitions.
	sampleStride = 512
	leastSample  = 128
	mostSample   = 4096
	sampleFanout = 16
	// Random paths generate one transition for scoutStride of the region's.
	scoutStride = 512
)

// FindOrder learns an order for the model whose states have filled a region, at a
// cost of about a hundredth of filling it. It returns nil if no order cuts the
// region into layers that are much smaller than it. Paths end where sort says.
func FindOrder(model lang.Model, fields []lang.Field, sort frontier.Sorter, r *region.Region) *Order {
	o, rows, expanded := newOrder(fields), r.Rows(), r.Order.Data
	scout := newScout(o, model, sort, &r.Run.Stop)
	sample := make([]uint32, min(max(len(expanded)/sampleStride, leastSample), mostSample, len(expanded)))
	for i := range sample {
		// The golden ratio spreads every prefix of the sample over the region.
		at, _ := bits.Mul64(uint64(i)*0x9E3779B97F4A7C15, uint64(len(expanded)))
		sample[i] = expanded[at]
		from, to := rows.Exits(sample[i])
		for ; from < to; from += 1 + (to-from)/sampleFanout {
			if target := rows.Targets[from]; target >= store.Sinks {
				scout.show(r.Key(sample[i]), r.Key(target))
			}
		}
		if i == leastSample/4 && len(o.seen) > 0 && len(o.infer()) == 0 {
			return nil
		}
	}
	if o.revise(); !thinLayers(o, r, sample) {
		return nil
	}
	scout.explore(r.Key(sample[1]), r.Transitions/scoutStride)
	if o.revise(); !thinLayers(o, r, sample) {
		return nil
	}
	return o
}

// thinLayers reports whether a line is likely to need much less memory than the region.
// In one that is shallow and mostly frontier, there is little to leave behind.
func thinLayers(o *Order, r *region.Region, sample []uint32) bool {
	layers, largest := map[uint64]int{}, 0
	for _, id := range sample {
		rank := o.rank(r.Key(id))
		layers[rank]++
		largest = max(largest, layers[rank])
	}
	return 16*largest < len(sample) || 3*largest < len(sample) && 3*r.Count[region.Waiting] < r.Seen()
}
