package store

import (
	"errors"
	"math"
	"math/bits"
)

// lanes is how many rows make a group, and how many weights a tile.
const lanes = 4

// A tile multiplies the lanes cells of a vector from cell on by the weights from weight on.
type tile struct{ cell, weight uint32 }

// A tiling is a list of groups, each an even number of tiles whose products are added.
type tiling struct {
	// The tiles of group i are those from starts[i] up to starts[i+1].
	starts Array[uint32]
	tiles  Array[tile]
	// weights starts with zeros, which pad a group.
	weights Array[float64]
	// known finds recent weights by their hash. It forgets, so weights may repeat.
	known Array[uint32]
}

// reset empties the tiling, which will have about so many groups.
func (t *tiling) reset(b *Budget, groups int) error {
	err := errors.Join(t.starts.Resize(b, 1), t.weights.Resize(b, lanes), t.known.Resize(b, 1<<min(bits.Len(uint(8*groups)), 16)))
	t.tiles.Data = t.tiles.Data[:0]
	clear(t.known.Data)
	return err
}

func (t *tiling) groups() int { return len(t.starts.Data) - 1 }

// reserve makes room for a group of so many tiles.
func (t *tiling) reserve(b *Budget, tiles int) error {
	if len(t.tiles.Data)+len(t.weights.Data) > math.MaxInt32 {
		return ErrMemory
	}
	return errors.Join(reserve(b, &t.starts, 1), reserve(b, &t.tiles, tiles+1), reserve(b, &t.weights, lanes*tiles))
}

func reserve[T any](b *Budget, a *Array[T], more int) error {
	n := len(a.Data)
	err := a.Resize(b, n+more)
	a.Data = a.Data[:n]
	return err
}

func (t *tiling) add(cell uint32, weights *[lanes]float64) {
	const odd = 0x9E3779B97F4A7C15
	hash := uint64(0)
	for _, weight := range weights {
		hash = (bits.RotateLeft64(hash, 23) ^ math.Float64bits(weight)) * odd
	}
	at := &t.known.Data[int(hash>>48)&(len(t.known.Data)-1)]
	if *(*[lanes]float64)(t.weights.Data[*at:]) != *weights {
		*at = uint32(len(t.weights.Data))
		t.weights.Data = append(t.weights.Data, weights[:]...)
	}
	t.tiles.Data = append(t.tiles.Data, tile{cell: cell, weight: *at})
}

func (t *tiling) endGroup() {
	if len(t.tiles.Data)%2 == 1 {
		t.tiles.Data = append(t.tiles.Data, tile{})
	}
	t.starts.Data = append(t.starts.Data, uint32(len(t.tiles.Data)))
}

// multiply sets products to those of a range of groups with the cells of a vector.
func (t *tiling) multiply(from, to int, cells, products []float64) {
	if !t.fastMultiply(from, to, cells, products) {
		t.plainMultiply(from, to, cells, products)
	}
}

func (t *tiling) plainMultiply(from, to int, cells, products []float64) {
	starts, weights := t.starts.Data, t.weights.Data
	for group := from; group < to; group++ {
		var a, b, c, d float64
		for _, tile := range t.tiles.Data[starts[group]:starts[group+1]] {
			x, w := (*[lanes]float64)(cells[tile.cell:]), (*[lanes]float64)(weights[tile.weight:])
			a, b, c, d = a+x[0]*w[0], b+x[1]*w[1], c+x[2]*w[2], d+x[3]*w[3]
		}
		*(*[lanes]float64)(products[lanes*(group-from):]) = [lanes]float64{a, b, c, d}
	}
}

func (t *tiling) free() {
	t.starts.Free()
	t.tiles.Free()
	t.weights.Free()
	t.known.Free()
}
