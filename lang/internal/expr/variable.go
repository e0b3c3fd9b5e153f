package expr

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A Field is a run of bits in one word of a state.
type Field struct {
	Word  int32
	Shift uint8
	// Mask is as many ones as the field is wide, not shifted.
	Mask uint64
}

// Get returns the field's bits in state s.
func (f Field) Get(s []uint64) uint64 { return s[f.Word] >> (f.Shift & 63) & f.Mask }

// Place moves a value of the field to its place in the word.
func (f Field) Place(value uint64) uint64 { return value << (f.Shift & 63) }

// Bits has a one wherever the field lies in its word.
func (f Field) Bits() uint64 { return f.Place(f.Mask) }

// A Var is a variable of the model. Its field holds its value minus Lo.
type Var struct {
	Field
	Name string
	Type syntax.Type
	// Lo and Hi are 0 and 1 for a bool, and the ends of a 32-bit int if Unbounded.
	Lo, Hi    int64
	Unbounded bool
	// ID is its place in the order of declaration.
	ID int
}

// Value returns the variable's value in state s.
func (v *Var) Value(s []uint64) int64 { return int64(v.Get(s)) + v.Lo }

// Set changes the variable's value in state s.
func (v *Var) Set(s []uint64, value int64) {
	s[v.Word] = s[v.Word]&^v.Bits() | v.Place(uint64(value-v.Lo))
}

// Pack gives each variable a field inside one word, and returns the number of
// words. Neighbours stay together, since they tend to be read together.
func Pack(vars []*Var) int {
	const lookBack = 8 // how many words may still have their gaps filled
	used := []int{0}
	for _, v := range vars {
		width := bits.Len64(uint64(v.Hi - v.Lo))
		word := max(0, len(used)-lookBack)
		for word < len(used) && used[word]+width > 64 {
			word++
		}
		if word == len(used) {
			used = append(used, 0)
		}
		v.Field = Field{Word: int32(word), Shift: uint8(used[word]), Mask: 1<<width - 1}
		used[word] += width
	}
	return len(used)
}
