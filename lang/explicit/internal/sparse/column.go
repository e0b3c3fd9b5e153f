package sparse

import (
	"math/bits"
	"strings"
	"unicode"

	"github.com/flyfast-mc/flyfast/store"
)

// A Column is an array that goes on with zeros, so that one of zeros costs nothing.
type Column[T uint32 | uint64 | float64] struct{ store.Array[T] }

// At returns the entry with index i.
func (c *Column[T]) At(i int) T {
	if i < len(c.Data) {
		return c.Data[i]
	}
	return 0
}

// Set changes the entry with index i.
func (c *Column[T]) Set(b *store.Budget, i int, value T) error {
	if i >= len(c.Data) {
		if value == 0 {
			return nil
		}
		if err := c.Resize(b, i+1); err != nil {
			return err
		}
	}
	c.Data[i] = value
	return nil
}

// Common returns the entry with index from, and whether all before to are the same.
func (c *Column[T]) Common(from, to int) (value T, same bool) {
	value = c.At(from)
	for i := from + 1; i < to; i++ {
		if c.At(i) != value {
			return value, false
		}
	}
	return value, true
}

// IsZero reports whether no entry has ever been anything else.
func (c *Column[T]) IsZero() bool { return len(c.Data) == 0 }

// A Set holds numbers as bits.
type Set struct{ Column[uint64] }

// Has reports whether i is in the set.
func (s *Set) Has(i int) bool { return s.At(i/64)>>(i%64)&1 != 0 }

// Add puts i in the set.
func (s *Set) Add(b *store.Budget, i int) error { return s.Set(b, i/64, s.At(i/64)|1<<(i%64)) }

// All yields the members in order.
func (s *Set) All(yield func(int) bool) {
	for i, word := range s.Data {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// Count is the number of members.
func (s *Set) Count() (count int) {
	for _, word := range s.Data {
		count += bits.OnesCount64(word)
	}
	return count
}

// NameBytes is what a name costs beside its letters.
const NameBytes = 256

// Names numbers strings from 1. The empty one has the number 0.
type Names struct {
	list    []string
	numbers map[string]uint32
}

// Number returns the number of a name, which it adds if it is new.
func (n *Names) Number(b *store.Budget, name []byte) (uint32, error) {
	if number, known := n.numbers[string(name)]; known || len(name) == 0 {
		return number, nil
	}
	if err := b.Charge(int64(len(name)) + NameBytes); err != nil {
		return 0, err
	}
	if n.numbers == nil {
		n.numbers = map[string]uint32{}
	}
	kept := string(name)
	n.list = append(n.list, kept)
	n.numbers[kept] = uint32(len(n.list))
	return uint32(len(n.list)), nil
}

// Name is the inverse of Number.
func (n *Names) Name(number uint32) string {
	if number == 0 {
		return ""
	}
	return n.list[number-1]
}

// All lists the names by number, the empty one first.
func (n *Names) All() []string { return append([]string{""}, n.list...) }

// Identifier turns a name into one that PRISM accepts.
func Identifier(name string) string {
	name = strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return r
		}
		return '_'
	}, name)
	if name != "" && unicode.IsDigit(rune(name[0])) {
		return "_" + name
	}
	return name
}

// Identifiers turns names into such names, and keeps them apart. An empty one stays empty.
func Identifiers(names []string) []string {
	taken := map[string]bool{}
	for _, name := range names {
		taken[name] = Identifier(name) == name
	}
	result := make([]string, len(names))
	for i, name := range names {
		result[i] = Identifier(name)
		for result[i] != name && taken[result[i]] {
			result[i] += "_"
		}
		taken[result[i]] = true
	}
	return result
}
