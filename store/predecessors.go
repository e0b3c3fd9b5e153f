package store

import (
	"errors"
	"sort"

	"github.com/flyfast-mc/flyfast/internal/parallel"
)

const (
	// transposeShare is the fewest targets that are worth a worker of their own.
	transposeShare = 1 << 15
	// transposeWorkers is where reading every row costs a worker more than its writes.
	transposeWorkers = 8
	// pollRows is how many rows are read between two polls.
	pollRows = 1 << 14
)

// Predecessors are rows turned round: for each target, the transitions that
// lead to it, in the order of their rows. The zero value is empty, and one value
// can be filled many times.
//
// Each worker owns a range of targets and reads all rows. Reading in order is
// cheap beside the random writes, which then need no atomic operation, and the
// result does not depend on the number of workers.
type Predecessors struct {
	starts  Array[int]
	sources Array[uint32]
	codes   Array[byte]
	// probs reads codes, with the weights of the rows that they came from.
	probs Rows
}

// A Transposition says how to fill Predecessors.
type Transposition struct {
	Budget  *Budget
	Workers int
	// Poll, if not nil, is called now and then. Its error ends the work.
	Poll func() error
	// Probs keeps each transition's probability, for Rows.
	Probs bool
	// SkipLoops leaves out the self-loop of each row.
	SkipLoops bool
}

// A table is a list of rows, each of which is a range of targets.
type table struct {
	rows, states int
	targets      []uint32
	row          func(i int) (source uint32, from, to int)
}

// Transpose fills p from the rows of the given states. Sinks have predecessors too.
func (p *Predecessors) Transpose(t Transposition, r *Rows, ids []uint32) error {
	row := func(i int) (source uint32, from, to int) {
		if t.SkipLoops {
			from, to = r.Exits(ids[i])
		} else {
			from, to = r.Span(ids[i])
		}
		return ids[i], from, to
	}
	var probs *Rows
	if t.Probs {
		probs = r
	}
	return p.fill(t, table{rows: len(ids), states: r.states, targets: r.Targets, row: row}, probs)
}

// Invert fills p from plain lists of numbers below states. The i-th list is
// targets[starts[i]:starts[i+1]], and its source is i.
func (p *Predecessors) Invert(t Transposition, starts, targets []uint32, states int) error {
	row := func(i int) (source uint32, from, to int) { return uint32(i), int(starts[i]), int(starts[i+1]) }
	return p.fill(t, table{rows: len(starts) - 1, states: states, targets: targets, row: row}, nil)
}

// Span returns the range of the transitions that lead to a state.
func (p *Predecessors) Span(id uint32) (from, to int) { return p.starts.Data[id], p.starts.Data[id+1] }

// Of lists the sources of the transitions that lead to a state.
func (p *Predecessors) Of(id uint32) []uint32 {
	return p.sources.Data[p.starts.Data[id]:p.starts.Data[id+1]]
}

// Rows reads the transitions in a Span, if their probabilities were kept: its
// Targets are their sources, and Prob, Narrow and Gather work as usual. It is
// good for as long as the rows that were transposed.
func (p *Predecessors) Rows() *Rows { return &p.probs }

// Free returns the memory, and leaves p empty.
func (p *Predecessors) Free() {
	p.starts.Free()
	p.sources.Free()
	p.codes.Free()
	p.probs = Rows{}
}

// fill is a counting sort. The count of target i goes to starts[i+2], so that
// starts[i+1] can serve as its cursor and ends up as the start of the next.
func (p *Predecessors) fill(t Transposition, in table, probs *Rows) error {
	clear(p.starts.Data[:min(cap(p.starts.Data), in.states+2)])
	if err := p.starts.Resize(t.Budget, in.states+2); err != nil {
		return err
	}
	starts := p.starts.Data
	shares := max(min(t.Workers, transposeWorkers, in.states/transposeShare), 1)
	err := parallel.For(shares, shares, 1, func(_, share, _ int) error {
		return in.count(t, starts[2:], in.states*share/shares, in.states*(share+1)/shares)
	})
	if err != nil {
		return err
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	total := starts[in.states+1]
	if err := p.reserve(t.Budget, total, probs); err != nil {
		return err
	}
	var borders [transposeWorkers + 1]int
	for share := range shares {
		borders[share] = sort.SearchInts(starts[1:], total*share/shares)
	}
	borders[shares] = in.states
	return parallel.For(shares, shares, 1, func(_, share, _ int) error {
		first, end := borders[share], borders[share+1]
		switch {
		case p.probs.wide != nil:
			return scatter(t, &in, p, first, end, probs.wide, p.probs.wide)
		case p.probs.plain != nil:
			return scatter(t, &in, p, first, end, probs.plain, p.probs.plain)
		case p.probs.narrow != nil:
			return scatter(t, &in, p, first, end, probs.narrow, p.probs.narrow)
		}
		return scatter[uint8](t, &in, p, first, end, nil, nil)
	})
}

// reserve makes room for n transitions, with codes like those of probs unless that is nil.
func (p *Predecessors) reserve(b *Budget, n int, probs *Rows) error {
	err := p.sources.Resize(b, n)
	p.probs = Rows{Targets: p.sources.Data}
	if probs == nil || n == 0 {
		return err
	}
	p.probs.weights, p.probs.LeastProb = probs.weights, probs.LeastProb
	switch {
	case probs.narrow != nil:
		err = errors.Join(err, p.codes.Resize(b, n))
		p.probs.narrow = p.codes.Data
	case probs.wide != nil:
		err = errors.Join(err, p.codes.Resize(b, 2*n))
		p.probs.wide = view[uint16](p.codes.Data)
	default:
		err = errors.Join(err, p.codes.Resize(b, 8*n))
		p.probs.plain = view[float64](p.codes.Data)
	}
	if err != nil {
		return ErrMemory
	}
	return nil
}

func (t *Transposition) poll(row int) error {
	if row%pollRows != pollRows-1 || t.Poll == nil {
		return nil
	}
	return t.Poll()
}

// count counts the transitions to each target from first up to end.
func (in *table) count(t Transposition, counts []int, first, end int) error {
	counts = counts[first:end]
	for i := range in.rows {
		if err := t.poll(i); err != nil {
			return err
		}
		_, from, to := in.row(i)
		for _, target := range in.targets[from:to] {
			if at := uint(target) - uint(first); at < uint(len(counts)) {
				counts[at]++
			}
		}
	}
	return nil
}

// scatter places the transitions to each target from first up to end.
func scatter[C uint8 | uint16 | float64](t Transposition, in *table, p *Predecessors, first, end int, codes, placed []C) error {
	cursors, sources := p.starts.Data[1+first:1+end], p.sources.Data
	for i := range in.rows {
		if err := t.poll(i); err != nil {
			return err
		}
		source, from, to := in.row(i)
		for j, target := range in.targets[from:to] {
			at := uint(target) - uint(first)
			if at >= uint(len(cursors)) {
				continue
			}
			sources[cursors[at]] = source
			if placed != nil {
				placed[cursors[at]] = codes[from+j]
			}
			cursors[at]++
		}
	}
	return nil
}
