package symmetry

import (
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// maxGroup limits a group whose members are all tried on each state.
const maxGroup = 256

// A permutation holds, by the ID of each variable, that of its image.
type permutation []int32

func identity(n int) permutation {
	p := make(permutation, n)
	for v := range p {
		p[v] = int32(v)
	}
	return p
}

// generated returns the group that the generators make, with the identity first, or nil if it is too large.
func generated(generators []permutation) []permutation {
	group := []permutation{identity(len(generators[0]))}
	for i := 0; i < len(group); i++ {
		for _, g := range generators {
			product := make(permutation, len(g))
			for v, image := range group[i] {
				product[v] = g[image]
			}
			if !slices.ContainsFunc(group, func(p permutation) bool { return slices.Equal(p, product) }) {
				group = append(group, product)
			}
		}
		if len(group) > maxGroup {
			return nil
		}
	}
	slices.SortFunc(group, slices.Compare)
	return group
}

// A move takes some bits of one word to another place.
type move struct {
	mask     uint64
	from, to int32
	rotation int
}

func (m *move) of(word uint64) uint64 { return bits.RotateLeft64(word&m.mask, m.rotation) }

// withMove adds the move of a field. Fields that go the same way go together.
func withMove(moves []move, from, to expr.Field) []move {
	m := move{mask: from.Bits(), from: from.Word, to: to.Word, rotation: (int(to.Shift) - int(from.Shift)) & 63}
	for i := range moves {
		if old := &moves[i]; old.from == m.from && old.to == m.to && old.rotation == m.rotation {
			old.mask |= m.mask
			return moves
		}
	}
	return append(moves, m)
}
