package store

import (
	"errors"

	"github.com/flyfast-mc/flyfast/internal/parallel"
)

// Renumbered returns a graph with the rows of the states in order, numbered from
// Sinks on. numbers gives every state's new number, which may be that of a sink.
// The copy is for reading rows only: it has no keys. The caller must free it.
func Renumbered(g *Graph, order, numbers []uint32) (*Graph, error) {
	c, rows := NewGraph(g.budget, g.words, g.workers), g.Rows()
	if err := c.heads.Resize(c.budget, int(Sinks)+len(order)); err != nil {
		return nil, err
	}
	total := 0
	for i, id := range order {
		from, to := rows.Span(id)
		exits, _ := rows.Exits(id)
		c.heads.Data[int(Sinks)+i] = packHead(int64(total), to-from, exits > from)
		total += to - from
	}
	from, to := &g.dictionary, &c.dictionary
	if errors.Join(c.targets.Resize(c.budget, total), c.codes.Resize(c.budget, total*from.width), to.weights.Append(c.budget, from.weights.Data...)) != nil {
		c.Free()
		return nil, ErrMemory
	}
	c.Excess, to.width, to.least = g.Excess, from.width, from.least
	to.underflowed.Store(from.underflowed.Load())
	c.states.Store(int64(len(c.heads.Data)))
	switch copied := c.Rows(); to.width {
	case 1:
		copyRows(g.workers, &rows, &copied, order, numbers, rows.narrow, copied.narrow)
	case 2:
		copyRows(g.workers, &rows, &copied, order, numbers, rows.wide, copied.wide)
	default:
		copyRows(g.workers, &rows, &copied, order, numbers, rows.plain, copied.plain)
	}
	return c, nil
}

func copyRows[C uint8 | uint16 | float64](workers int, rows, copied *Rows, order, numbers []uint32, codes, copiedCodes []C) {
	parallel.Each(workers, len(order), 1<<14, func(_, first, end int) {
		for _, id := range order[first:end] {
			from, to := rows.Span(id)
			at, _ := copied.Span(numbers[id])
			for i := range to - from {
				copied.Targets[at+i], copiedCodes[at+i] = numbers[rows.Targets[from+i]], codes[from+i]
			}
		}
	})
}
