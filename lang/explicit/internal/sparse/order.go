package sparse

import (
	"cmp"
	"context"
	"slices"

	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// SortBranches puts the branches of each choice in the order of their targets.
// Those with one target keep their order.
func SortBranches(ctx context.Context, m *Model) error {
	var order store.Array[uint64]
	defer order.Free()
	for choice := range m.ChoiceCount() {
		from, to := m.Branches(choice)
		targets := m.Targets.Data[from:to]
		if slices.IsSorted(targets) {
			continue
		}
		if err := cmp.Or(ctx.Err(), order.Resize(m.Budget, len(targets))); err != nil {
			return err
		}
		for i, target := range targets {
			order.Data[i] = uint64(target)<<32 | uint64(i)
		}
		slices.Sort(order.Data)
		permute(targets, order.Data)
		permute(m.Weights.Data[from:to], order.Data)
		err := permuteColumn(m.Budget, &m.Actions, from, order.Data)
		for _, r := range m.Rewards {
			err = cmp.Or(err, permuteColumn(m.Budget, &r.Branch, from, order.Data))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func permuteColumn[T uint32 | float64](b *store.Budget, c *Column[T], from int, order []uint64) error {
	if len(c.Data) <= from {
		return nil
	}
	if err := c.Resize(b, max(len(c.Data), from+len(order))); err != nil {
		return err
	}
	permute(c.Data[from:], order)
	return nil
}

// permute moves to place i the value whose place is in the low half of order[i].
// It follows each cycle once, and uses the high halves to mark what it has moved.
func permute[T any](values []T, order []uint64) {
	const moved = 1 << 32
	for i := range order {
		order[i] %= moved
	}
	for start := range order {
		if order[start] >= moved {
			continue
		}
		first, i := values[start], start
		for ; int(order[i]) != start; i = int(order[i] - moved) {
			values[i] = values[order[i]]
			order[i] += moved
		}
		values[i] = first
		order[i] += moved
	}
}

// SortRows sorts rows of so many words, by merging, which can be shared out and stopped.
func SortRows(ctx context.Context, b *store.Budget, workers int, rows *store.Array[uint64], words int) error {
	var spare store.Array[uint64]
	defer func() { spare.Free() }()
	size := len(rows.Data)
	if err := spare.Resize(b, size); err != nil {
		return err
	}
	for width := words; width < size; width *= 2 {
		const leastChunk = 1 << 15
		err := parallel.For(workers, size, 2*width*max(leastChunk/width, 1), func(_, from, to int) error {
			for ; from < to; from += 2 * width {
				middle, end := min(from+width, to), min(from+2*width, to)
				merge(spare.Data[from:end], rows.Data[from:middle], rows.Data[middle:end], words)
			}
			return ctx.Err()
		})
		if err != nil {
			return err
		}
		*rows, spare = spare, *rows
	}
	return nil
}

func merge(out, a, b []uint64, words int) {
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		from := a[i:]
		if b[j] < a[i] || b[j] == a[i] && slices.Compare(b[j:j+words], a[i:i+words]) < 0 {
			from = b[j:]
			j += words
		} else {
			i += words
		}
		for word := range words {
			out[i+j-words+word] = from[word]
		}
	}
	copy(out[i+j:], a[i:])
	copy(out[len(a)+j:], b[j:])
}
