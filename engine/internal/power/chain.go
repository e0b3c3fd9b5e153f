package power

import (
	"math"
	"math/bits"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// Sensitivity is the drift of an expectation over k steps of a chain, if each of its
// probabilities has the drift step, and its rows sum to 1 with and without that. What
// is expected lies between 0 and 1, and comes to about mean.
//
// The errors along a path add up to k*step at worst. But they cancel in each row, so
// their sum is a martingale. By the inequalities of Hoeffding and Hölder, the paths
// on which it is far above sqrt(k)*step weigh too little to matter.
func Sensitivity(k, mean float64, step interval.Drift) interval.Drift {
	rarity := 2 - math.Log(min(max(mean, 0x1p-1022), 1))
	likely := interval.Drift(math.Sqrt(2*k*rarity))*step + interval.Drift(k)*step*step
	return min(likely, interval.Drift(k)*step)
}

// A Pattern says which entries of a square matrix are not 0. Its powers tell a true 0
// from a number that has underflowed.
type Pattern struct {
	size, words int
	bits        store.Array[uint64]
}

// Reset starts a matrix of zeros.
func (p *Pattern) Reset(b *store.Budget, size int) error {
	p.Free()
	p.size, p.words = size, (size+63)/64
	return p.bits.Resize(b, size*p.words)
}

// Set marks an entry.
func (p *Pattern) Set(row, column int) { p.bits.Data[row*p.words+column/64] |= 1 << (column % 64) }

// Free returns the memory.
func (p *Pattern) Free() { p.bits.Free() }

// Apply multiplies a column by the k-th power.
func (p *Pattern) Apply(r *run.Run, k uint64, column []bool) error {
	var square, next store.Array[uint64]
	defer square.Free()
	defer next.Free()
	if err := square.Append(r.Budget, p.bits.Data...); err != nil {
		return err
	}
	if err := next.Resize(r.Budget, len(square.Data)); err != nil {
		return err
	}
	for ; k > 0; k /= 2 {
		before := append([]bool(nil), column...)
		clear(next.Data)
		for row := range p.size {
			product, reaches := next.Data[row*p.words:][:p.words], false
			for word, set := range square.Data[row*p.words:][:p.words] {
				for ; set != 0; set &= set - 1 {
					at := 64*word + bits.TrailingZeros64(set)
					reaches = reaches || before[at]
					for i, onward := range square.Data[at*p.words:][:p.words] {
						product[i] |= onward
					}
				}
			}
			if k%2 == 1 {
				column[row] = reaches
			}
			if err := r.Poll(); err != nil {
				return err
			}
		}
		square, next = next, square
	}
	return nil
}
