package store

import (
	"errors"

	"github.com/flyfast-mc/flyfast/internal/parallel"
)

const (
	// margin is how many zeros lie on either side of a Vector, for tiles that overhang it.
	margin = 2 * lanes
	// longRow is the most entries that are added one after the other. Longer
	// rows are added pairwise, so that their rounding error stays small.
	longRow = 32
	// longRowTerms bounds the roundings that a term of a long row goes through.
	longRowTerms = longRow + 40
	// pieceTiles is about how many tiles a worker multiplies at once.
	pieceTiles = 1 << 12
	// fewPieces are multiplied by one worker, in less time than it takes to call another.
	fewPieces = 4
	// partRows is the fewest rows that are worth packing by a worker of their own.
	partRows = 1 << 12
)

// A Vector is what a Matrix multiplies. Its numbers must be finite.
type Vector struct{ cells Array[float64] }

// Resize makes v n long. It keeps its numbers, and new ones are 0. On an error nothing changes.
func (v *Vector) Resize(b *Budget, n int) error {
	kept := min(len(v.Cells()), n)
	if err := v.cells.Resize(b, n+2*margin); err != nil {
		return err
	}
	clear(v.cells.Data[margin+kept:])
	return nil
}

// Cells returns the numbers.
func (v *Vector) Cells() []float64 {
	if v.cells.Data == nil {
		return nil
	}
	return v.cells.Data[margin : len(v.cells.Data)-margin]
}

// Free returns the vector's memory.
func (v *Vector) Free() { v.cells.Free() }

// An Entry is one number in a row of a Matrix.
type Entry struct {
	Column uint32
	Weight float64
}

// A MatrixSource describes a square matrix. Workers call its functions side by side.
type MatrixSource struct {
	Size int
	// Length is at least the number of entries in a row.
	Length func(row int) int
	// Row appends the entries of a row, by rising column.
	Row func(row int, entries []Entry) []Entry
	// Gauges are further rows, given in full. Their products are returned apart.
	Gauges [][]float64
	// Poll is called now and then. Its error ends the work.
	Poll func() error
}

// A Matrix is a sparse matrix, packed to be multiplied by thousands of times.
//
// When states are in the order of their keys, a command mostly takes neighbours
// to neighbours, so entries lie on short diagonals. A tile is such a diagonal in
// a group of four rows: it costs one index, one vector load and one vector
// multiplication. Tiles share their weights, which repeat as the rates do.
//
// Every row is a gather, so the product does not depend on the number of workers.
// The zero Matrix is empty, and one value can be filled many times.
type Matrix struct {
	workers int
	parts   []part
	pieces  []piece
	terms   int
}

// A piece is a range of groups, which one worker multiplies at once.
type piece struct {
	tiling   *tiling
	from, to int
	// row is where the first group's products go: in partials, or in the product if that is nil.
	row      int
	partials []float64
}

// Fill replaces the matrix. After an error it must be filled again or freed.
func (m *Matrix) Fill(b *Budget, workers int, source MatrixSource) error {
	groups, count := (source.Size+lanes-1)/lanes, max(min(workers, source.Size/partRows), 1)
	for i := count; i < len(m.parts); i++ {
		m.parts[i].free()
	}
	m.parts = append(m.parts[:min(count, len(m.parts))], make([]part, max(count-len(m.parts), 0))...)
	err := parallel.For(workers, count, 1, func(_, i, _ int) error {
		p := &m.parts[i]
		p.first = groups * i / count
		return p.pack(b, &source, groups*(i+1)/count, i == 0)
	})
	if errors.Is(err, ErrMemory) {
		return ErrMemory
	}
	m.workers, m.pieces, m.terms = workers, m.pieces[:0], 1
	for i := range m.parts {
		p := &m.parts[i]
		m.cut(&p.short, lanes*p.first, nil)
		m.cut(&p.long, 0, p.partials.Data)
		m.terms = max(m.terms, p.terms)
	}
	return err
}

// cut adds the pieces of a tiling.
func (m *Matrix) cut(t *tiling, row int, partials []float64) {
	starts, from := t.starts.Data, 0
	for to := 1; to < len(starts); to++ {
		if starts[to]-starts[from] >= pieceTiles || to == len(starts)-1 {
			m.pieces = append(m.pieces, piece{tiling: t, from: from, to: to, row: row + lanes*from, partials: partials})
			from = to
		}
	}
}

// Multiply sets out to the product with in, and gauges to those of the gauges.
// Both vectors have the size of the matrix. A product below 2^-1022 may become 0.
func (m *Matrix) Multiply(in, out *Vector, gauges []float64) {
	if m.workers == 1 || len(m.pieces) <= fewPieces {
		m.multiplyPieces(in, out, 0, len(m.pieces))
	} else {
		parallel.Local(m.workers, len(m.pieces), 1, func(_, from, to int) { m.multiplyPieces(in, out, from, to) })
	}
	cells := out.Cells()
	for i := range m.parts {
		p := &m.parts[i]
		for _, long := range p.longRows.Data {
			sum := pairwise(p.partials.Data[lanes*long.from : lanes*long.to])
			if long.row < len(cells) {
				cells[long.row] = sum
			} else {
				gauges[long.row-len(cells)] = sum
			}
		}
	}
}

func (m *Matrix) multiplyPieces(in, out *Vector, from, to int) {
	for _, p := range m.pieces[from:to] {
		products := p.partials
		if products == nil {
			products = out.cells.Data[margin:]
		}
		p.tiling.multiply(p.from, p.to, in.cells.Data, products[p.row:][:lanes*(p.to-p.from)])
	}
}

// pairwise adds up groups of products.
func pairwise(products []float64) float64 {
	if len(products) > 8*lanes {
		half := len(products) / (2 * lanes) * lanes
		return pairwise(products[:half]) + pairwise(products[half:])
	}
	var a, b, c, d float64
	for ; len(products) >= lanes; products = products[lanes:] {
		a, b, c, d = a+products[0], b+products[1], c+products[2], d+products[3]
	}
	return (a + b) + (c + d)
}

// Roundings is the most roundings that a term of a row goes through in Multiply.
func (m *Matrix) Roundings() int { return m.terms }

// GaugeRoundings is the most roundings that a term of a gauge goes through.
const GaugeRoundings = longRowTerms

// Work is the number of tiles, each of which takes about half a nanosecond.
func (m *Matrix) Work() (tiles int) {
	for i := range m.parts {
		tiles += len(m.parts[i].short.tiles.Data) + len(m.parts[i].long.tiles.Data)
	}
	return tiles
}

// Free returns the memory, and leaves the matrix empty.
func (m *Matrix) Free() {
	for i := range m.parts {
		m.parts[i].free()
	}
	*m = Matrix{}
}
