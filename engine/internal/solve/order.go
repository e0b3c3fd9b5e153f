package solve

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// longestWay is how many times its depth a path may need to get home, if it drifts there.
	longestWay = 32
	// wideLevel is the fewest transitions of a level that are worth several workers.
	wideLevel = 1 << 14
)

// A homing orders the Inner states of a region by their depth: the number of
// their likeliest transitions that lead home, which is where those come round in
// a cycle or end.
//
// One sweep carries a value back along a path for as long as the path follows the
// order. Exploration goes outward from the start, but a repairable system or a
// stable queue drifts back home, and takes a sweep for each step on the way.
type homing struct {
	region *region.Region
	rows   store.Rows
	// places holds 1 + the position of each Inner state in the region's Order, and depths is by position.
	places, depths store.Array[uint32]
	deepest        int
}

func (h *homing) free() {
	h.places.Free()
	h.depths.Free()
}

// findDepths fills in all but the region.
func (h *homing) findDepths() error {
	const unknown, onPath = 0, math.MaxUint32
	r := h.region
	var likeliest, path store.Array[uint32]
	defer likeliest.Free()
	defer path.Free()
	budget, order := r.Run.Budget, r.Order.Data
	err := errors.Join(h.places.Resize(budget, r.Len()), h.depths.Resize(budget, len(order)), likeliest.Resize(budget, len(order)), path.Resize(budget, len(order)))
	if err != nil {
		return err
	}
	h.rows = r.Rows()
	places, depths := h.places.Data, h.depths.Data
	for at, id := range order {
		places[id] = uint32(at) + 1
	}
	parallel.Each(r.Run.Workers, len(order), memberChunk, func(_, first, end int) {
		for at := first; at < end; at++ {
			most := 0.0
			for from, to := h.rows.Exits(order[at]); from < to; from++ {
				if p := h.rows.Prob(from); p > most {
					most, likeliest.Data[at] = p, places[h.rows.Targets[from]]
				}
			}
		}
	})
	for start := range depths {
		trail, at := path.Data[:0], start
		for ; at >= 0 && depths[at] == unknown; at = int(likeliest.Data[at]) - 1 {
			depths[at], trail = onPath, append(trail, uint32(at))
		}
		depth := uint32(0)
		if at >= 0 && depths[at] != onPath {
			depth = depths[at]
		}
		for _, member := range slices.Backward(trail) {
			depth++
			depths[member] = depth
		}
		h.deepest = max(h.deepest, int(depth))
	}
	return nil
}

// crossings estimates how many sweeps carry a value from home to the furthest
// states, in the region's order and by depth. It lets paths run home from there,
// and counts their jumps to states that are swept later. ok is false if one wanders about.
func (h *homing) crossings() (asExplored, byDepth int, ok bool) {
	random, order, depths := rand.New(rand.NewPCG(1, 2)), h.region.Order.Data, h.depths.Data
	for _, far := range []int{slices.Index(depths, uint32(h.deepest)), len(order) - 1} {
		var explored, deep int
		for at, jumps := far, 0; at >= 0 && int(depths[at]) > h.deepest/16; jumps++ {
			if jumps > longestWay*h.deepest {
				return 0, 0, false
			}
			next, total := -1, 0.0
			for from, to := h.rows.Exits(order[at]); from < to; from++ {
				total += h.rows.Prob(from)
				if random.Float64()*total < h.rows.Prob(from) {
					next = int(h.places.Data[h.rows.Targets[from]]) - 1
				}
			}
			if next < at {
				explored++
			}
			if next >= 0 && (depths[next] > depths[at] || depths[next] == depths[at] && next < at) {
				deep++
			}
			at = next
		}
		asExplored, byDepth = max(asExplored, explored), max(byDepth, deep)
	}
	return asExplored, byDepth, true
}

// sort fills order with the Inner states, and returns its wide levels. Sweeps go
// from the last state to the first, so the deepest come first.
func (h *homing) sort(order []uint32) (wide []region.Span) {
	next := make([]int, h.deepest+2)
	for _, depth := range h.depths.Data {
		next[h.deepest-int(depth)+1]++
	}
	for level := range h.deepest + 1 {
		next[level+1] += next[level]
		if (next[level+1]-next[level])*h.region.Fanout() >= wideLevel {
			wide = append(wide, region.Span{From: next[level], To: next[level+1]})
		}
	}
	for at, id := range h.region.Order.Data {
		level := h.deepest - int(h.depths.Data[at])
		order[next[level]] = id
		next[level]++
	}
	return wide
}
