package sparse

import (
	"math/bits"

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

// Join adds another column at an index that c has not reached.
func (c *Column[T]) Join(b *store.Budget, at int, other *Column[T]) error {
	if other.IsZero() {
		return nil
	}
	if err := c.Resize(b, at); err != nil {
		return err
	}
	return c.Append(b, other.Data...)
}

func (c *Column[T]) clear() {
	clear(c.Data)
	c.Data = c.Data[:0]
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
