package symmetry

import (
	"maps"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// A colouring has a hash for each variable, of the part that it plays. A symmetry
// maps variables to others of their colour. Colours only suggest, and prove nothing.
type colouring []uint64

// with returns the colouring in which v stands out.
func (c colouring) with(v int32) colouring {
	other := slices.Clone(c)
	other[v] = mix(other[v], 1)
	return other
}

// separate gives each of vars a colour of its own.
func (c colouring) separate(vars []*expr.Var) {
	for _, v := range vars {
		c[v.ID] = mix(c[v.ID], uint64(v.ID)+2)
	}
}

// cells lists the variables of each colour.
func (c colouring) cells() map[uint64][]int32 {
	cells := make(map[uint64][]int32, len(c))
	for v, colour := range c {
		cells[colour] = append(cells[colour], int32(v))
	}
	return cells
}

func (c colouring) count() int {
	sorted := slices.Clone(c)
	slices.Sort(sorted)
	return len(slices.Compact(sorted))
}

// firstCell returns the variables of the least colour that several wanted ones have, or nil.
func (c colouring) firstCell(wanted func(cell []int32) bool) []int32 {
	cells := c.cells()
	for _, colour := range slices.Sorted(maps.Keys(cells)) {
		if cell := cells[colour]; len(cell) > 1 && wanted(cell) {
			return cell
		}
	}
	return nil
}

func mix(hash, word uint64) uint64 {
	hash = (hash*0xBF58476D1CE4E5B9 + word + 1) * 0x9E3779B97F4A7C15
	return hash ^ hash>>29
}

// A refiner splits colours by where their variables occur in a graph.
type refiner struct {
	*graph
	// work is what is left of the terms that it may visit.
	work            int
	inside, context []uint64
}

// refine splits colours until no more split. It returns nil if that takes more rounds or work than it has.
func (r *refiner) refine(c colouring, rounds int) colouring {
	for count := c.count(); count < len(c); rounds-- {
		if r.work -= r.size() + 16*len(c); r.work < 0 || rounds == 0 {
			return nil
		}
		before := count
		c = r.round(c)
		if count = c.count(); count == before {
			break
		}
	}
	return c
}

// round hashes each term from its operands, and then each variable from the paths that
// lead to it. Paths add up, so it makes no difference whether equal terms are shared.
func (r *refiner) round(c colouring) colouring {
	if len(r.inside) != len(r.terms) {
		r.inside, r.context = make([]uint64, len(r.terms)), make([]uint64, len(r.terms))
	}
	inside, context := r.inside, r.context
	for i := range r.terms {
		t := &r.terms[i]
		hash := mix(t.label.detail, uint64(t.label.kind)<<16|uint64(uint8(t.label.op))<<8|uint64(t.label.typ))
		if t.variable != none {
			hash = mix(hash, c[t.variable])
		}
		for _, operand := range r.operands(t) {
			if hash += inside[operand]; t.ordered {
				hash = mix(hash, 0)
			}
		}
		inside[i], context[i] = mix(hash, 0), 0
	}
	next := make(colouring, len(c))
	context[len(context)-1] = 1
	for i := len(r.terms) - 1; i >= 0; i-- {
		t := &r.terms[i]
		paths := context[i] * (inside[i] | 1)
		if t.variable != none {
			next[t.variable] += paths
		}
		for _, operand := range r.operands(t) {
			if context[operand] += paths; t.ordered {
				paths *= 0x9E3779B97F4A7C15
			}
		}
	}
	for v := range next {
		next[v] = mix(c[v], next[v])
	}
	return next
}
