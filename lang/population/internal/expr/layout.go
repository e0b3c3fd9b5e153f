package expr

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// A Layout packs the counts of a finite population, and the selected agent's
// state, into words. No field straddles two words, so adding two packed vectors
// word by word adds their counts.
type Layout struct {
	Size   uint64 // the number of agents
	Words  int
	Agent  Field
	Counts []Field
}

// A Field is a run of bits in a packed state.
type Field struct {
	Word  int
	Shift uint8
	mask  uint64
}

// NewLayout makes room for size agents in the given number of states.
func NewLayout(states int, size uint64) *Layout {
	l := &Layout{Size: size, Words: 1}
	used := 0
	field := func(largest uint64) Field {
		width := bits.Len64(largest)
		if used+width > 64 {
			l.Words, used = l.Words+1, 0
		}
		used += width
		return Field{Word: l.Words - 1, Shift: uint8(used - width), mask: 1<<width - 1}
	}
	l.Agent = field(uint64(states - 1))
	for range states {
		l.Counts = append(l.Counts, field(size))
	}
	return l
}

// Fraction returns the share of the agents that are in state s.
func (l *Layout) Fraction(state []uint64, s int) number.Ball {
	return number.Exactly(float64(l.Counts[s].Get(state))).Div(number.Exactly(float64(l.Size)))
}

// Get reads the field.
func (f Field) Get(state []uint64) uint64 { return state[f.Word] >> f.Shift & f.mask }

// Bits has a one wherever the field lies in its word.
func (f Field) Bits() uint64 { return f.mask << f.Shift }

// Add increases the field by n.
func (f Field) Add(state []uint64, n uint64) { state[f.Word] += n << f.Shift }

// Sub decreases the field by n.
func (f Field) Sub(state []uint64, n uint64) { state[f.Word] -= n << f.Shift }
