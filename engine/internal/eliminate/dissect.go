package eliminate

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/store"
)

// leafStates is the size below which a part is not cut further.
const leafStates = 16

// A front is a set of states that are eliminated together, after its children.
type front struct {
	// from and to are the positions of its own states in the order of elimination.
	from, to uint32
	// child and sibling are indices of fronts, or 0: front 0 is the root.
	child, sibling uint32
	// border lists the later positions that its states touch by then.
	borderStart, borderLength int
	// rows is where its eliminated rows are kept, for substitution.
	rows int
	// work and stack are the multiplications and scratch numbers for its subtree.
	work  float64
	stack int
}

// A dissector orders the states that are left by nested dissection (George,
// 1973). A level of a breadth-first search cuts a part in two; the halves are
// eliminated first, independently, and the cut last.
type dissector struct {
	*System
	limit float64
	// states is the order being built. A part is a range of it.
	states []uint32
	fronts *store.Array[front]
	// part tells the parts apart: a search stays among states with one value.
	part   store.Array[uint32]
	parts  uint32
	queue  store.Array[uint32]
	levels store.Array[uint32]
	// The neighbours of i, in either direction, end before ends[i+1].
	ends       store.Array[int]
	neighbours store.Array[uint32]
}

// dissect reorders states and describes the tree of cuts in fronts.
func (s *System) dissect(states []uint32, fronts *store.Array[front], limit float64) error {
	d := dissector{System: s, limit: limit, states: states, fronts: fronts, parts: 1}
	defer d.free()
	if err := d.linkNeighbours(); err != nil {
		return err
	}
	// Hubs would put everything within two levels. They go last, as the root.
	hub, rest := 8*len(d.neighbours.Data)/len(states)+32, len(states)
	for at := len(states) - 1; at >= 0; at-- {
		i := states[at]
		d.part.Data[i] = 1
		if len(d.around(i)) > hub {
			rest--
			d.part.Data[i], states[at], states[rest] = 0, states[rest], i
		}
	}
	if err := fronts.Append(s.run.Budget, front{from: uint32(rest), to: uint32(len(states))}); err != nil {
		return err
	}
	return d.split(0, 0, rest)
}

func (d *dissector) free() {
	d.part.Free()
	d.queue.Free()
	d.levels.Free()
	d.ends.Free()
	d.neighbours.Free()
}

func (d *dissector) around(i uint32) []uint32 {
	return d.neighbours.Data[d.ends.Data[i]:d.ends.Data[i+1]]
}

func (d *dissector) linkNeighbours() error {
	all, b, transitions := d.System.states.Data, d.run.Budget, 0
	for _, i := range d.states {
		transitions += int(all[i].row.length)
	}
	if err := errors.Join(d.part.Resize(b, len(all)), d.ends.Resize(b, len(all)+1), d.neighbours.Resize(b, 2*transitions),
		d.queue.Resize(b, len(d.states)), d.levels.Resize(b, len(d.states)+1)); err != nil {
		return err
	}
	neighbours, listedBy := d.neighbours.Data[:0], d.part.Data
	for i := range all {
		if st := &all[i]; !st.gone {
			for _, e := range d.row(st) {
				neighbours, listedBy[e.target] = append(neighbours, e.target), uint32(i)+1
			}
			for _, pred := range d.predecessors(st) {
				if !all[pred].gone && listedBy[pred] != uint32(i)+1 {
					neighbours = append(neighbours, pred)
				}
			}
		}
		d.ends.Data[i+1] = len(neighbours)
	}
	d.neighbours.Data = neighbours
	return nil
}

// split makes each connected piece of a part a child of parent.
func (d *dissector) split(parent uint32, from, to int) error {
	if from == to {
		return nil
	}
	if err := d.run.Poll(); err != nil {
		return err
	}
	whole, found := d.part.Data[d.states[from]], 0
	for _, i := range d.states[from:to] {
		if d.part.Data[i] == whole {
			found += d.search(i, d.queue.Data[found:])
		}
	}
	copy(d.states[from:to], d.queue.Data)
	for from < to {
		end := from + 1
		for end < to && d.part.Data[d.states[end]] == d.part.Data[d.states[from]] {
			end++
		}
		if err := d.cut(parent, from, end); err != nil {
			return err
		}
		from = end
	}
	return nil
}

// cut adds the front for a connected part, which is in breadth-first order.
func (d *dissector) cut(parent uint32, from, to int) error {
	own := from
	if to-from > leafStates {
		// The state that was found last lies at the rim, so its levels are many and thin.
		queue := d.queue.Data[:d.search(d.states[to-1], d.queue.Data)]
		cutFrom, cutTo := d.thinLevel()
		own = to - (cutTo - cutFrom)
		copy(d.states[from:], queue[:cutFrom])
		copy(d.states[from+cutFrom:], queue[cutTo:])
		copy(d.states[own:], queue[cutFrom:cutTo])
	}
	if math.Pow(float64(to-own), 3)/3 > d.limit {
		return ErrCostly
	}
	for _, i := range d.states[own:to] {
		d.part.Data[i] = 0
	}
	index := uint32(len(d.fronts.Data))
	if err := d.fronts.Append(d.run.Budget, front{from: uint32(own), to: uint32(to), sibling: d.fronts.Data[parent].child}); err != nil {
		return err
	}
	d.fronts.Data[parent].child = index
	return d.split(index, from, own)
}

// search lists the states of start's part that it can reach, level by level,
// makes them a part of their own, and returns their number.
func (d *dissector) search(start uint32, queue []uint32) int {
	part, old := d.part.Data, d.part.Data[start]
	d.parts++
	part[start], queue[0] = d.parts, start
	levels, found := d.levels.Data[:1], 1
	for next := 0; next < found; {
		levels = append(levels, uint32(found))
		for end := found; next < end; next++ {
			for _, i := range d.around(queue[next]) {
				if part[i] == old {
					part[i], queue[found] = d.parts, i
					found++
				}
			}
		}
	}
	d.levels.Data = levels
	return found
}

// thinLevel picks the level of the last search that is smallest for the balance that it gives.
func (d *dissector) thinLevel() (from, to int) {
	levels, best := d.levels.Data, math.Inf(1)
	total := float64(levels[len(levels)-1])
	for l := range len(levels) - 1 {
		before, after := float64(levels[l]), total-float64(levels[l+1])
		if max(before, after) > 0.75*total {
			continue
		}
		if cost := (total - before - after) / (before + 1) / (after + 1); cost < best {
			best, from, to = cost, int(levels[l]), int(levels[l+1])
		}
	}
	return from, to
}
