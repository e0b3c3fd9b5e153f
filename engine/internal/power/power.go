// Package power raises a small matrix with no negative entry to a large power,
// by repeated squaring. Nothing is subtracted, so every entry is as precise as
// the others, however small. But each squaring doubles the relative error, so it
// is done with twice the digits of a float64.
package power

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// ProductWork is about how many nanoseconds AddScaled takes for each term.
	ProductWork = 2
	// chunkProducts is about how many products a worker takes at once.
	chunkProducts = 1 << 16
)

// Powers are those of one square matrix. The squares are kept, so that a further
// power costs only some products with a vector. The zero value is empty.
type Powers struct {
	size int
	// last is the latest square, by rows, and spare is room for the next.
	last, spare store.Array[Number]
	// squares[i] is the matrix to the power 2^i, rounded.
	squares []store.Array[float64]
}

// Base forgets all powers, and returns a matrix of zeros, by rows, for the caller to fill.
func (p *Powers) Base(b *store.Budget, size int) ([]Number, error) {
	p.Free()
	p.size = size
	err := p.last.Resize(b, size*size)
	return p.last.Data, err
}

// Work is about how many nanoseconds Apply will take, if p has or gets a base of this size.
func (p *Powers) Work(size int, exponent float64) float64 {
	n, needed := float64(size), squaresFor(exponent)
	return n*n*float64(needed) + ProductWork*n*n*n*float64(max(needed-len(p.squares), 0))
}

func squaresFor(exponent float64) int {
	if exponent < 1 {
		return 0
	}
	return math.Ilogb(exponent) + 1
}

// Apply multiplies a column with no negative number by a whole power of the
// matrix. It returns the drift that this adds, if the base is exact. Underflow
// may add an absolute error, of 2^-1074 for each product and each unit of the exponent.
func (p *Powers) Apply(r *run.Run, exponent float64, column []float64) (interval.Drift, error) {
	for len(p.squares) < squaresFor(exponent) {
		if err := p.square(r); err != nil {
			return 0, err
		}
	}
	drift := interval.Drift(exponent * SumRounding(p.size))
	for i := range squaresFor(exponent) {
		if math.Mod(math.Floor(math.Ldexp(exponent, -i)), 2) == 0 {
			continue
		}
		before := slices.Clone(column)
		for row := range column {
			sum := 0.0
			for j, x := range p.squares[i].Data[row*p.size:][:p.size] {
				sum += x * before[j]
			}
			column[row] = sum
		}
		drift += interval.Roundings(p.size + 2)
	}
	return drift, nil
}

// square adds the next of the squares. The first is the base itself.
func (p *Powers) square(r *run.Run) error {
	n := p.size
	var rounded store.Array[float64]
	err := errors.Join(rounded.Resize(r.Budget, n*n), p.spare.Resize(r.Budget, n*n))
	if err == nil && len(p.squares) > 0 {
		err = parallel.For(r.Workers, n, chunkProducts/(n*n+1)+1, func(_, from, to int) error {
			for row := from; row < to; row++ {
				p.multiplyRow(row)
			}
			return r.Poll()
		})
		if err == nil {
			p.last, p.spare = p.spare, p.last
		}
	}
	if err != nil {
		rounded.Free()
		return err
	}
	for i, x := range p.last.Data {
		rounded.Data[i] = x.Hi
	}
	p.squares = append(p.squares, rounded)
	return nil
}

func (p *Powers) multiplyRow(row int) {
	n, matrix := p.size, p.last.Data
	sums := p.spare.Data[row*n:][:n]
	clear(sums)
	for k, factor := range matrix[row*n:][:n] {
		if factor.Hi != 0 {
			AddScaled(sums, factor, matrix[k*n:][:n])
		}
	}
	Normalise(sums)
}

// Free returns the memory, and leaves p empty.
func (p *Powers) Free() {
	p.last.Free()
	p.spare.Free()
	for i := range p.squares {
		p.squares[i].Free()
	}
	*p = Powers{}
}
