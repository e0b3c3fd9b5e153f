//go:build !amd64

package eliminate

func fastAddFour(_, _, _, _, _ []float64, _, _, _, _ float64) (done int) { return 0 }
