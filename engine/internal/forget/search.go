package forget

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"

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
	// Random paths generate one transition for scoutStride of the region's, in rows of up to scoutRow words.
	scoutStride = 512
	scoutRow    = 1 << 13
)

// FindOrder learns an order for the model whose states have filled a region, at a
// cost of about a hundredth of filling it. It returns nil if no order cuts the
// region into layers that are much smaller than it. Paths end where sort says.
func FindOrder(model lang.Model, fields []lang.Field, sort frontier.Sorter, r *region.Region) *Order {
	o, rows, expanded := newOrder(fields), r.Rows(), r.Order.Data
	sample := make([]uint32, min(max(len(expanded)/sampleStride, leastSample), mostSample, len(expanded)))
	for i := range sample {
		// The golden ratio spreads every prefix of the sample over the region.
		at, _ := bits.Mul64(uint64(i)*0x9E3779B97F4A7C15, uint64(len(expanded)))
		sample[i] = expanded[at]
		from, to := rows.Exits(sample[i])
		for ; from < to; from += 1 + (to-from)/sampleFanout {
			if target := rows.Targets[from]; target >= store.Sinks {
				o.see(r.Key(sample[i]), r.Key(target))
			}
		}
		if i == leastSample/4 && len(o.seen) > 0 && len(o.infer()) == 0 {
			return nil
		}
	}
	if o.revise(); !thinLayers(o, r, sample) {
		return nil
	}
	scoutFrom(r, o, model, sort)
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

// A scout shows an order random paths that get far beyond a region, and so meet the
// resets that it does not have yet. A fault of the model only ends a path: it is the
// sweep's to report, if the formula needs that state.
type scout struct {
	order    *Order
	expander lang.Expander
	sort     frontier.Sorter
	random   *rand.Rand
	out      lang.Transitions
}

// scoutFrom sets out from the region's last state, as it is and with each counter at
// its far end, where a reset is most likely.
func scoutFrom(r *region.Region, o *Order, model lang.Model, sort frontier.Sorter) {
	words, budget := r.Words(), r.Run.Budget
	room := scoutRow / words
	var targets store.Array[uint64]
	var probs store.Array[float64]
	defer targets.Free()
	defer probs.Free()
	r.DropIndex() // the memory is full
	if cmp.Or(targets.Resize(budget, room*words), probs.Resize(budget, room)) != nil {
		return
	}
	s := scout{order: o, expander: model.NewExpander(), sort: sort, random: rand.New(rand.NewPCG(1, 2))}
	s.out = lang.Transitions{Targets: targets.Data, Probs: probs.Data[:0:room], Stop: &r.Run.Stop}
	last, work := r.Key(r.Order.Data[len(r.Order.Data)-1]), r.Transitions/scoutStride
	s.walk(last, work)
	o.revise()
	for _, t := range o.terms {
		if end := o.fields[t.field].Greatest; end != 0 {
			start := slices.Clone(last)
			start[t.word] = start[t.word]&^(t.mask<<t.shift) | end&^t.flip<<t.shift
			s.walk(start, work/len(o.terms))
		}
	}
}

// walk generates about so many transitions, on paths from start.
func (s *scout) walk(start []uint64, work int) {
	words, state, out := len(start), slices.Clone(start), &s.out
	ends := func(state []uint64) bool {
		sink, err := s.sort(state)
		return err != nil || sink != store.Sinks
	}
	if ends(start) {
		return
	}
	for work > 0 && !out.Stop.Load() {
		out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
		if s.expander.Successors(state, out) != nil || len(out.Probs) == 0 || len(out.Targets) != len(out.Probs)*words {
			return
		}
		work -= len(out.Probs)
		i := s.random.IntN(len(out.Probs))
		if !(out.Probs[i] > 0) {
			continue
		}
		next := out.Targets[i*words:][:words]
		if ends(next) || len(out.Probs) == 1 && slices.Equal(state, next) {
			next = start
		} else {
			s.order.see(state, next)
		}
		copy(state, next)
	}
}
