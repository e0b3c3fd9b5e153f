package components

import (
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/mdp/scc"
)

const (
	// deepestDescent is how many unsolved states a descent follows in a row.
	deepestDescent = 256
	// held is the index of a state that a descent is on.
	held = 1
)

// A descent solves states whose successors it can solve first, side by side with
// other descents. It gives up where it meets a cycle, or another descent.
type descent struct {
	*shared
	// index is that of the search for components, which is not running meanwhile.
	index []uint32
	// credit is how many more states it may give up. It earns some for each that it solves.
	credit int
	err    error
}

// solve reports whether a state is solved now.
func (d *descent) solve(id uint32, depth int) bool {
	if index := atomic.LoadUint32(&d.index[id]); index != 0 {
		return index == scc.Closed
	}
	if depth == 0 || d.needsJudge(id) || !atomic.CompareAndSwapUint32(&d.index[id], 0, held) {
		return false
	}
	from, to := d.Rows.Span(id)
	for _, target := range d.Rows.Targets[from:to] {
		if target != id && atomic.LoadUint32(&d.index[target]) != scc.Closed && !d.solve(target, depth-1) {
			d.credit -= 2
			atomic.StoreUint32(&d.index[id], 0)
			return false
		}
	}
	if err := d.solveSingle(id); err != nil {
		d.err = err
	}
	d.credit++
	atomic.StoreUint32(&d.index[id], scc.Closed)
	return true
}
