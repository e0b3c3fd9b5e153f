package exact

import (
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// slotsPerSum keeps the hash table of a convolution at most half full.
const slotsPerSum = 2

// vectors is a distribution over packed count vectors. Its methods grow it in
// place, into capacity that the caller has set aside.
type vectors struct {
	keys  []uint64
	probs []float64
	words int
}

func (v vectors) len() int { return len(v.probs) }

func (v vectors) key(i int) []uint64 { return v.keys[i*v.words : (i+1)*v.words] }

func (v vectors) slice(from, to int) vectors {
	return vectors{v.keys[from*v.words : to*v.words], v.probs[from:to], v.words}
}

// setShifted sets v to from, with offset added to each vector and each
// probability scaled by p. The two may be the same.
func (v vectors) setShifted(from vectors, offset []uint64, p float64) {
	if v.words == 1 {
		n, add := from.len(), offset[0]
		keys, probs, fromKeys := v.keys[:n], v.probs[:n], from.keys[:n]
		for i, q := range from.probs {
			keys[i], probs[i] = fromKeys[i]+add, kernel.Product(p, q)
		}
		return
	}
	for w, add := range offset {
		for i := w; i < len(from.keys); i += v.words {
			v.keys[i] = from.keys[i] + add
		}
	}
	for i, q := range from.probs {
		v.probs[i] = kernel.Product(p, q)
	}
}

// product is the convolution with step when no two sums can be equal.
func (v vectors) product(step vectors) vectors {
	n := v.len()
	all := v.slice(0, n*step.len())
	for j := step.len() - 1; j >= 0; j-- {
		all.slice(j*n, (j+1)*n).setShifted(v, step.key(j), step.probs[j])
	}
	return all
}

// convolve is the distribution of the sum of v and step. It merges equal sums
// in table, by linear probing; a probability of 0 marks a free slot. The result
// is incomplete if stopped says so.
func (v vectors) convolve(step, table vectors, stopped func() bool) vectors {
	clear(table.probs)
	for j, p := range step.probs {
		if stopped() {
			break
		}
		if v.words == 1 {
			table.addNarrow(v, step.keys[j], p)
		} else {
			table.addWide(v, step.key(j), p)
		}
	}
	all, n := v.slice(0, table.len()/slotsPerSum), 0
	for slot, p := range table.probs {
		if p == 0 {
			continue
		}
		for w := range v.words {
			all.keys[n*v.words+w] = table.keys[slot*v.words+w]
		}
		all.probs[n] = p
		n++
	}
	return all.slice(0, n)
}

// addNarrow is addWide for keys of one word, which nearly all models have.
func (v vectors) addNarrow(from vectors, offset uint64, p float64) {
	keys, probs := v.keys, v.probs[:len(v.keys)]
	for i, q := range from.probs {
		sum := from.keys[i] + offset
		slot := home(mix(0, sum), len(keys))
		for probs[slot] != 0 && keys[slot] != sum {
			if slot++; slot == len(keys) {
				slot = 0
			}
		}
		keys[slot] = sum
		probs[slot] += kernel.Product(p, q)
	}
}

// addWide adds the vectors of from, shifted and scaled, to the table v.
func (v vectors) addWide(from vectors, offset []uint64, p float64) {
	for i, q := range from.probs {
		sum, hash := from.key(i), uint64(0)
		for w, add := range offset {
			sum[w] += add
			hash = mix(hash, sum[w])
		}
		slot := home(hash, v.len())
		for v.probs[slot] != 0 && !slices.Equal(v.key(slot), sum) {
			if slot++; slot == v.len() {
				slot = 0
			}
		}
		copy(v.key(slot), sum)
		v.probs[slot] += kernel.Product(p, q)
		for w, add := range offset {
			sum[w] -= add
		}
	}
}

func mix(hash, word uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15
	hash = (hash ^ word) * golden
	return (hash ^ hash>>32) * golden
}

func home(hash uint64, slots int) int {
	slot, _ := bits.Mul64(hash, uint64(slots))
	return int(slot)
}
