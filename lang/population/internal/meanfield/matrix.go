package meanfield

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// A ballMatrix is a square matrix of balls, row by row.
type ballMatrix struct {
	n     int
	cells []number.Ball
}

func newBallMatrix(n int) *ballMatrix { return &ballMatrix{n, make([]number.Ball, n*n)} }

func (a *ballMatrix) at(i, j int) number.Ball { return a.cells[i*a.n+j] }

func (a *ballMatrix) add(i, j int, x number.Ball) { a.cells[i*a.n+j] = a.cells[i*a.n+j].Add(x) }

// times returns a*b. It is quick if a is sparse.
func (a *ballMatrix) times(b *ballMatrix) *ballMatrix {
	product := newBallMatrix(a.n)
	for at, x := range a.cells {
		if x.IsZero() {
			continue
		}
		for j := range a.n {
			product.add(at/a.n, j, x.Mul(b.at(at%a.n, j)))
		}
	}
	return product
}

// A matrix is a square matrix of floats, row by row.
type matrix struct {
	n     int
	cells []float64
}

func newMatrix(n int) matrix { return matrix{n, make([]float64, n*n)} }

func (a matrix) row(i int) []float64 { return a.cells[i*a.n:][:a.n] }

// setProduct sets a to left*right. It is quick if left is sparse.
func (a matrix) setProduct(left, right matrix) {
	clear(a.cells)
	for i := range a.n {
		sums := a.row(i)
		for k, x := range left.row(i) {
			if x == 0 {
				continue
			}
			for j, y := range right.row(k) {
				sums[j] += x * y
			}
		}
	}
}

func (a matrix) transpose() {
	for i := range a.n {
		for j := range i {
			a.cells[i*a.n+j], a.cells[j*a.n+i] = a.cells[j*a.n+i], a.cells[i*a.n+j]
		}
	}
}

// norm bounds the greatest sum of the sizes in a row.
func (a matrix) norm() (norm float64) {
	for i := range a.n {
		sum := 0.0
		for _, x := range a.row(i) {
			sum += math.Abs(x)
		}
		norm = max(norm, sum)
	}
	return norm * (1 + float64(a.n)*0x1p-52)
}

// powerBounds bounds the greatest norm of a power of a, and the sum of the norms
// of all powers. It squares a, which it overwrites, until a power has a norm below
// 1/2. ok is false if none is found.
func (a matrix) powerBounds() (greatest, sum float64, ok bool) {
	const maxSquarings = 40
	greatest, sum = 1, 1
	square, lost := newMatrix(a.n), 0.0 // lost is how far rounding has moved the power
	for range maxSquarings {
		norm := a.norm() + lost
		if norm <= 0.5 {
			return greatest, 2 * sum, true
		}
		if !(lost < 0.5) {
			break
		}
		greatest, sum = greatest*max(norm, 1), sum*(1+norm)
		square.setProduct(a, a)
		lost = 2*norm*lost + float64(a.n)*0x1p-52*norm*norm
		a, square = square, a
	}
	return 0, 0, false
}
