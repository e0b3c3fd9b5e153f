//go:build !amd64

package store

func (t *tiling) fastMultiply(int, int, []float64, []float64) bool { return false }
