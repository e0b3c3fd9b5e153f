package eliminate

import "testing"

// Part of addFour may be assembly. The numbers are small integers, so the sums are exact.
func TestAddFourCoversItsRowAndNoMore(t *testing.T) {
	const width = 20
	cells := make([]float64, 5*width)
	for n := range width {
		for i := range cells {
			cells[i] = float64(i * i)
		}
		a, b, c, d := cells[width:], cells[2*width:], cells[3*width:], cells[4*width:]
		addFour(cells[:n], a, b, c, d, 2, 3, 5, 7)
		for j, got := range cells[:width] {
			want := float64(j * j)
			if j < n {
				want += 2*a[j] + 3*b[j] + 5*c[j] + 7*d[j]
			}
			if got != want {
				t.Fatalf("a row of %d: element %d is %v, want %v", n, j, got, want)
			}
		}
	}
}
