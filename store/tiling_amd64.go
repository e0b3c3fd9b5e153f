package store

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// fastMultiply is plainMultiply with a tile in one AVX register.
func (t *tiling) fastMultiply(from, to int, cells, products []float64) bool {
	if !cpu.X86.HasAVX || !cpu.X86.HasFMA {
		return false
	}
	multiplyTiles(&t.starts.Data[from], to-from, unsafe.SliceData(t.tiles.Data), &t.weights.Data[0], &cells[0], &products[0])
	return true
}

//go:noescape
func multiplyTiles(starts *uint32, groups int, tiles *tile, weights, cells, products *float64)
