package symmetry

import (
	"encoding/binary"
	"slices"
)

// A term is a piece of a system or of a formula: an expression, an update, a command and so on.
type term struct {
	label label
	// variable is the ID of the one that it reads or writes, or none.
	variable int32
	// Its operands are args[from:to] of the graph. Their order means something only if ordered.
	from, to int32
	ordered  bool
}

const none = -1

// A label holds all of a term but its variable and its operands.
type label struct {
	kind   kind
	op     int8
	typ    uint8
	detail uint64
}

type kind uint8

const (
	expression kind = iota
	roundedConstant
	negated
	allEqual
	assignment
	branch
	command
	part
	step
	rewardItem
	leaf
	whole
)

// A graph lists terms, each after its operands. The last is the whole.
type graph struct {
	terms []term
	args  []int32
	// known finds a term by its key, once the graph is shared.
	known map[string]int32
	key   []byte
}

func (g *graph) operands(t *term) []int32 { return g.args[t.from:t.to] }

func (g *graph) add(t term, operands ...int32) int32 {
	t.from = int32(len(g.args))
	g.args = append(g.args, operands...)
	t.to = int32(len(g.args))
	g.terms = append(g.terms, t)
	return int32(len(g.terms) - 1)
}

// size is the work of one pass over the graph.
func (g *graph) size() int { return len(g.terms) + len(g.args) }

// keyOf spells out t with other operands, which it sorts if their order means nothing.
func (g *graph) keyOf(t term, operands []int32) []byte {
	key := g.key[:0]
	key = append(key, byte(t.label.kind), byte(t.label.op), t.label.typ, 0)
	if t.ordered {
		key[len(key)-1] = 1
	} else {
		slices.Sort(operands)
	}
	key = binary.LittleEndian.AppendUint64(key, t.label.detail)
	key = binary.LittleEndian.AppendUint32(key, uint32(t.variable))
	for _, operand := range operands {
		key = binary.LittleEndian.AppendUint32(key, uint32(operand))
	}
	g.key = key
	return key
}

// shared returns the graph with one term for all that are equal.
func (g *graph) shared() *graph {
	s, place := &graph{known: map[string]int32{}}, make([]int32, len(g.terms))
	var operands []int32
	for i, t := range g.terms {
		operands = operands[:0]
		for _, operand := range g.operands(&t) {
			operands = append(operands, place[operand])
		}
		key := s.keyOf(t, operands)
		at, found := s.known[string(key)]
		if !found {
			at = s.add(t, operands...)
			s.known[string(key)] = at
		}
		place[i] = at
	}
	return s
}

// keeps reports whether renaming the variables turns a shared graph into itself.
// This is the proof of a symmetry, and compares terms in full, never by a hash.
func (g *graph) keeps(p permutation) bool {
	image := make([]int32, len(g.terms))
	var operands []int32
	for i, t := range g.terms {
		moved := t.variable != none && p[t.variable] != t.variable
		if moved {
			t.variable = p[t.variable]
		}
		operands = operands[:0]
		for _, operand := range g.operands(&t) {
			operands, moved = append(operands, image[operand]), moved || image[operand] != operand
		}
		image[i] = int32(i)
		if moved {
			at, found := g.known[string(g.keyOf(t, operands))]
			if !found {
				return false
			}
			image[i] = at
		}
	}
	root := len(image) - 1
	return int(image[root]) == root
}
