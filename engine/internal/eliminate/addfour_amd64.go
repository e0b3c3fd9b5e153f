package eliminate

import "golang.org/x/sys/cpu"

// fastAddFour does the front of addFour's row in AVX registers, with the same roundings.
func fastAddFour(row, a, b, c, d []float64, pa, pb, pc, pd float64) (done int) {
	if done = len(row) &^ 3; done == 0 || !cpu.X86.HasAVX {
		return 0
	}
	addFourAVX(&row[0], &a[0], &b[0], &c[0], &d[0], done, pa, pb, pc, pd)
	return done
}

//go:noescape
func addFourAVX(row, a, b, c, d *float64, n int, pa, pb, pc, pd float64)
