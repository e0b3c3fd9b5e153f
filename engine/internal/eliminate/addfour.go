package eliminate

// addFour adds multiples of four rows to row. It stays apart from update so that its
// loop gets all the registers where there is no assembly.
//
//go:noinline
func addFour(row, a, b, c, d []float64, pa, pb, pc, pd float64) {
	a, b, c, d = a[:len(row)], b[:len(row)], c[:len(row)], d[:len(row)]
	for j := fastAddFour(row, a, b, c, d, pa, pb, pc, pd); j < len(row); j++ {
		row[j] += (pa*a[j] + pb*b[j]) + (pc*c[j] + pd*d[j])
	}
}
