package symmetry

import (
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// A Class is blocks of variables that may be put in any order. A state stands for its orbit if they are sorted.
type Class struct {
	// Blocks have corresponding variables in the same places.
	Blocks [][]*expr.Var
	// gather packs each block into one word, and scatter puts it back.
	gather, scatter [][]move
}

// newClass returns nil if a block does not fit a word.
func newClass(blocks [][]*expr.Var) *Class {
	c := &Class{Blocks: blocks, gather: make([][]move, len(blocks)), scatter: make([][]move, len(blocks))}
	for i, block := range blocks {
		used := 0
		for _, v := range block {
			packed := expr.Field{Shift: uint8(used), Mask: v.Mask}
			if used += bits.Len64(v.Mask); used > 64 {
				return nil
			}
			c.gather[i], c.scatter[i] = withMove(c.gather[i], v.Field, packed), withMove(c.scatter[i], packed, v.Field)
		}
	}
	return c
}

// sort inserts each block in its place, which is quick since a step changes few.
func (c *Class) sort(state, keys []uint64) {
	first, last := len(c.gather), -1 // of the blocks that change
	for i, moves := range c.gather {
		var key uint64
		for j := range moves {
			key |= moves[j].of(state[moves[j].from])
		}
		at := i
		for ; at > 0 && keys[at-1] < key; at-- {
			keys[at] = keys[at-1]
		}
		if keys[at] = key; at < i {
			first, last = min(first, at), i
		}
	}
	for i := first; i <= last; i++ {
		for j := range c.scatter[i] {
			m := &c.scatter[i][j]
			state[m.to] = state[m.to]&^m.of(m.mask) | m.of(keys[i])
		}
	}
}

// A Group is a few permutations, such as the rotations of a ring. The least image of a state stands for its orbit.
type Group struct {
	Order int
	// Moved lists the variables that some member moves.
	Moved []*expr.Var
	// members leaves out the identity. fixed has the bits of each word that stay where they are.
	members [][]move
	fixed   []uint64
}

func newGroup(members []permutation, vars []*expr.Var, words int) *Group {
	g := &Group{Order: len(members), members: make([][]move, len(members)-1), fixed: slices.Repeat([]uint64{1<<64 - 1}, words)}
	for id, v := range vars {
		if !slices.ContainsFunc(members, func(p permutation) bool { return int(p[id]) != id }) {
			continue
		}
		g.Moved = append(g.Moved, v)
		g.fixed[v.Word] &^= v.Bits()
		for i, p := range members[1:] {
			g.members[i] = withMove(g.members[i], v.Field, vars[p[id]].Field)
		}
	}
	return g
}

// minimise needs room for two more states.
func (g *Group) minimise(state, room []uint64) {
	original, image := room[:len(state)], room[len(state):][:len(state)]
	copy(original, state)
	for _, moves := range g.members {
		for i, word := range original {
			image[i] = word & g.fixed[i]
		}
		for i := range moves {
			image[moves[i].to] |= moves[i].of(original[moves[i].from])
		}
		if slices.Compare(image, state) < 0 {
			copy(state, image)
		}
	}
}

// minimiseShort is minimise for many states of one word.
func (g *Group) minimiseShort(states []uint64) {
	for i, state := range states {
		fixed := state & g.fixed[0]
		least := state ^ fixed
		for _, moves := range g.members {
			image := moves[0].of(state) | moves[len(moves)-1].of(state)
			for j := 1; j < len(moves)-1; j++ {
				image |= moves[j].of(state)
			}
			least = min(least, image)
		}
		states[i] = least | fixed
	}
}

// A Symmetry is classes and groups, which move different variables.
type Symmetry struct {
	Classes []*Class
	Groups  []*Group
	words   int
}

// Order is the most states in one orbit.
func (s *Symmetry) Order() float64 {
	order := 1.0
	for _, c := range s.Classes {
		for i := range c.Blocks {
			order *= float64(i + 1)
		}
	}
	for _, g := range s.Groups {
		order *= float64(g.Order)
	}
	return order
}

// NewApply returns, for one worker, a function that replaces each state by the one that stands for its orbit.
func (s *Symmetry) NewApply() func(states []uint64) {
	size := 2 * s.words
	for _, c := range s.Classes {
		size = max(size, len(c.Blocks))
	}
	const line = 8 // keeps workers off each other's cache lines
	room, words := make([]uint64, size+line), s.words
	return func(states []uint64) {
		for _, c := range s.Classes {
			for at := 0; at < len(states); at += words {
				c.sort(states[at:], room)
			}
		}
		for _, g := range s.Groups {
			if words == 1 {
				g.minimiseShort(states)
				continue
			}
			for at := 0; at < len(states); at += words {
				g.minimise(states[at:at+words], room)
			}
		}
	}
}
