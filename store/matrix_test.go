package store

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// matrixRows mixes diagonals, scattered entries, and empty and long rows. The
// weights are small integers, so every product is exact.
func matrixRows(random *rand.Rand, size int) [][]Entry {
	rows := make([][]Entry, size)
	for i := range rows {
		columns := []int{i - 1, i, i + 7, random.IntN(size)}
		switch random.IntN(40) {
		case 0:
			columns = nil
		case 1:
			for range 30 + random.IntN(200) {
				columns = append(columns, random.IntN(size))
			}
		}
		slices.Sort(columns)
		for _, column := range slices.Compact(columns) {
			if column >= 0 && column < size {
				rows[i] = append(rows[i], Entry{Column: uint32(column), Weight: float64(1 + random.IntN(3))})
			}
		}
	}
	return rows
}

func sourceOf(rows [][]Entry, gauges ...[]float64) MatrixSource {
	return MatrixSource{
		Size: len(rows), Gauges: gauges, Poll: func() error { return nil },
		Length: func(row int) int { return len(rows[row]) },
		Row:    func(row int, entries []Entry) []Entry { return append(entries, rows[row]...) },
	}
}

func TestMatrixMultiplies(t *testing.T) {
	random, budget := rand.New(rand.NewPCG(1, 2)), NewBudget(math.MaxInt64, nil)
	var m Matrix
	var in, out Vector
	for _, size := range []int{0, 1, 3, 4, 5, 20_001, 300} {
		rows, gauge := matrixRows(random, size), make([]float64, size)
		for _, workers := range []int{3, 1} {
			if in.Resize(budget, size) != nil || out.Resize(budget, size) != nil {
				t.Fatal("no memory")
			}
			x, want, wantGauge := in.Cells(), make([]float64, size), 0.0
			for i := range x {
				x[i], gauge[i] = float64(random.IntN(100)), float64(random.IntN(3))
				wantGauge += x[i] * gauge[i]
			}
			for i, row := range rows {
				for _, e := range row {
					want[i] += e.Weight * x[e.Column]
				}
			}
			if err := m.Fill(budget, workers, sourceOf(rows, make([]float64, size), gauge)); err != nil {
				t.Fatal(err)
			}
			gauges := []float64{-1, -1}
			if m.Multiply(&in, &out, gauges); !slices.Equal(out.Cells(), want) || !slices.Equal(gauges, []float64{0, wantGauge}) {
				t.Fatalf("size %d, %d workers: wrong product; gauges %v, want 0 and %v", size, workers, gauges, wantGauge)
			}
			short := &m.parts[0].short
			fast, plain := make([]float64, lanes*short.groups()), make([]float64, lanes*short.groups())
			if short.plainMultiply(0, short.groups(), in.cells.Data, plain); size > 0 && short.fastMultiply(0, short.groups(), in.cells.Data, fast) && !slices.Equal(fast, plain) {
				t.Fatalf("size %d: the assembly and the Go kernel differ", size)
			}
		}
	}
	m.Free()
	in.Free()
	out.Free()
	if budget.Used() != 0 {
		t.Errorf("%d bytes are still charged", budget.Used())
	}
}

func TestMatrixKeepsToItsBudget(t *testing.T) {
	rows := matrixRows(rand.New(rand.NewPCG(3, 4)), 10_000)
	for limit := int64(64); limit < 200_000; limit *= 3 {
		var m Matrix
		budget := NewBudget(limit, nil)
		if err := m.Fill(budget, 2, sourceOf(rows)); err != ErrMemory { //nolint:errorlint // it is not wrapped
			t.Errorf("limit %d: got %v, want ErrMemory", limit, err)
		}
		if m.Free(); budget.Used() != 0 {
			t.Errorf("limit %d: %d bytes are still charged", limit, budget.Used())
		}
	}
}
