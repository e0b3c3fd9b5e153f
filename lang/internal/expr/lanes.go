package expr

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A laneGroup tests many fields of one word at once, with no branch.
//
// Every test has the form (field XOR other) >= k, perhaps negated, where other
// is a constant or another field: with k = 1 that is "differs", and with
// other = 0 a bound. It is the carry out of adding 2^width - k. The top bit of
// each field is added apart from the others, so no carry reaches a neighbour.
type laneGroup struct {
	word, otherWord int32
	rotation        int    // lines the other fields up with these
	weight          int64  // of each hit, in a sum
	low, top        uint64 // the bits of the fields
	other, pattern  uint64 // where the other word is compared, and the constants elsewhere
	addend          uint64
	negate          uint64
}

// hits has the top bit of each field whose test holds.
func (g *laneGroup) hits(s []uint64) uint64 {
	x := s[g.word] ^ g.pattern ^ bits.RotateLeft64(s[g.otherWord], g.rotation)&g.other
	sum := x&g.low + g.addend&g.low
	return ((x&g.addend | sum&(x|g.addend)) ^ g.negate) & g.top
}

// lanes is any number of tests of fields.
type lanes []laneGroup

// add includes the truth n, or its negation, if it is a test that lanes can do.
func (l *lanes) add(n *Node, negate bool, weight int64) bool {
	if n.Op == pctl.Not {
		n, negate = n.Args[0], !negate
	}
	test, ok := newLane(n)
	if !ok {
		return false
	}
	if test.weight = weight; negate {
		test.negate ^= test.top
	}
	for i := max(0, len(*l)-maxSplice); i < len(*l); i++ {
		if (*l)[i].join(&test) {
			return true
		}
	}
	*l = append(*l, test)
	return true
}

// newLane returns a group with the one test n.
func newLane(n *Node) (g laneGroup, ok bool) {
	atLeast := func(f Field, k uint64, negate bool) laneGroup {
		top := f.Place(f.Mask>>1 + 1)
		g := laneGroup{word: f.Word, top: top, low: f.Bits() &^ top, addend: f.Place(f.Mask + 1 - k)}
		if negate {
			g.negate = top
		}
		return g
	}
	if n.Op == pctl.Equal {
		x, y := n.Args[0].variable(), n.Args[1].variable()
		if x == nil || y == nil || x.Lo != y.Lo || x.Mask != y.Mask {
			return g, false
		}
		g = atLeast(x.Field, 1, true)
		g.otherWord, g.rotation, g.other = y.Word, int(x.Shift)-int(y.Shift), x.Bits()
		return g, true
	}
	if n.Op != opWithin {
		return g, false
	}
	switch span := spanOf(n); {
	case span.Extra == 0:
		g = atLeast(span.Field, 1, true)
		g.pattern = span.Place(span.From)
		return g, true
	case span.From == 0:
		return atLeast(span.Field, span.Extra+1, true), true
	default:
		return atLeast(span.Field, span.From, false), int64(n.to) == n.Var.Hi
	}
}

// join adds the tests of another group, if they fit.
func (g *laneGroup) join(h *laneGroup) bool {
	if g.word != h.word || g.weight != h.weight || g.top&h.top != 0 ||
		g.other != 0 && h.other != 0 && (g.otherWord != h.otherWord || g.rotation != h.rotation) {
		return false
	}
	if h.other != 0 {
		g.otherWord, g.rotation = h.otherWord, h.rotation
	}
	g.low |= h.low
	g.top |= h.top
	g.other |= h.other
	g.pattern |= h.pattern
	g.addend |= h.addend
	g.negate |= h.negate
	return true
}
