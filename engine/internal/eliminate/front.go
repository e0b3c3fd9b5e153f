package eliminate

import (
	"math"
	"slices"
	"sync"

	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// panel is how many rows are eliminated before the rest are updated, so
	// that each of those is read once for all of them.
	panel = 32
	// leastExit is the smallest row sum beside which underflow cannot matter.
	leastExit = 1e-100
	// sharedWork is the fewest multiplications that are worth another worker.
	sharedWork = 1 << 19
)

// A matrix is a front's rows: its own states, then its border. Each row ends
// in its sides. The diagonal is never read, which divides self-loops out.
type matrix struct {
	*front
	cells []float64
	// adding guards cells while children are added in parallel.
	adding *sync.Mutex
}

func (c *core) eliminateAll() error {
	return c.eliminateEach([]uint32{0}, nil, c.run.Workers)
}

// eliminateEach eliminates sibling subtrees on a stack of their own.
func (c *core) eliminateEach(siblings []uint32, parent *matrix, workers int) error {
	var stack store.Array[float64]
	defer stack.Free()
	for _, index := range siblings {
		f := &c.fronts.Data[index]
		if err := stack.Resize(c.run.Budget, f.stack); err != nil {
			return err
		}
		if err := c.eliminate(f, parent, stack.Data, workers); err != nil {
			return err
		}
	}
	return nil
}

// eliminate eliminates a subtree and adds what remains of its front to parent.
func (c *core) eliminate(f *front, parent *matrix, stack []float64, workers int) error {
	own, size, width := f.shape()
	m := matrix{front: f, cells: stack[:size*width]}
	clear(m.cells)
	c.assemble(&m)
	if err := c.eliminateChildren(&m, stack[size*width:], workers); err != nil {
		return err
	}
	if err := c.factor(&m, workers); err != nil {
		return err
	}
	copy(c.rows.Data[f.rows:], m.cells[:own*width])
	if parent != nil {
		c.addTo(parent, &m)
	}
	return nil
}

func (c *core) eliminateChildren(m *matrix, stack []float64, workers int) error {
	fronts := c.fronts.Data
	if workers == 1 || m.work < sharedWork || m.child == 0 || fronts[m.child].sibling == 0 {
		for child := m.child; child != 0; child = fronts[child].sibling {
			if err := c.eliminate(&fronts[child], m, stack, workers); err != nil {
				return err
			}
		}
		return nil
	}
	var halves [2][]uint32
	var work [2]float64
	for child := m.child; child != 0; child = fronts[child].sibling {
		lighter := 0
		if work[1] < work[0] {
			lighter = 1
		}
		halves[lighter], work[lighter] = append(halves[lighter], child), work[lighter]+fronts[child].work
	}
	first := int(math.Round(float64(workers) * work[0] / (work[0] + work[1])))
	if first == 0 || first == workers { // too uneven to split the workers
		return c.eliminateEach(slices.Concat(halves[0], halves[1]), m, workers)
	}
	shared := &matrix{front: m.front, cells: m.cells, adding: new(sync.Mutex)}
	return parallel.For(2, 2, 1, func(_, half, _ int) error {
		return c.eliminateEach(halves[half], shared, [2]int{first, workers - first}[half])
	})
}

// place returns the row, and the column, of a position in a front.
func (c *core) place(f *front, at uint32) int {
	if at < f.to {
		return int(at - f.from)
	}
	i, _ := slices.BinarySearch(c.border(f), at)
	return int(f.to-f.from) + i
}

func (c *core) assemble(m *matrix) {
	_, size, width := m.shape()
	for at := m.from; at < m.to; at++ {
		k := int(at - m.from)
		copy(m.cells[k*width+size:], c.sides.Data[at][:])
		for _, a := range c.arrowsOf(at, at+1) {
			if other := c.place(m.front, a.other); a.incoming {
				m.cells[other*width+k] = a.p
			} else {
				m.cells[k*width+other] = a.p
			}
		}
	}
}

func (c *core) addTo(parent, child *matrix) {
	own, _, width := child.shape()
	_, parentSize, parentWidth := parent.shape()
	var few [128]int32
	places := few[:0]
	for _, at := range c.border(child.front) {
		places = append(places, int32(c.place(parent.front, at)))
	}
	places = append(places, int32(parentSize+lower), int32(parentSize+upper), int32(parentSize+exit), int32(parentSize+visits))
	if parent.adding != nil {
		parent.adding.Lock()
		defer parent.adding.Unlock()
	}
	for i, place := range places[:child.borderLength] {
		from, to := child.cells[(own+i)*width+own:][:len(places)], parent.cells[int(place)*parentWidth:][:parentWidth]
		for j, place := range places {
			to[place] += from[j]
		}
	}
}

// factor eliminates a front's own states.
func (c *core) factor(m *matrix, workers int) error {
	own, size, width := m.shape()
	cells := m.cells
	for first := 0; first < own; first += panel {
		end := min(first+panel, own)
		for k := first; k < end; k++ {
			row := cells[k*width:][:width]
			update(row, cells, first, k)
			if err := c.divide(row[k+1:], int(m.from)+k); err != nil {
				return err
			}
		}
		if rowWork := (end - first) * (width - first); workers > 1 && rowWork*(size-end) > sharedWork {
			parallel.Each(workers, size-end, sharedWork/8/rowWork+1, func(_, from, to int) {
				updateRows(cells, width, end+from, end+to, first, end)
			})
		} else {
			updateRows(cells, width, end, size, first, end)
		}
		if err := c.run.Poll(); err != nil {
			return err
		}
	}
	return nil
}

// divide normalises what is left of the row at a position.
func (c *core) divide(row []float64, at int) error {
	later := len(row) - denseSides
	last := c.closed && at == len(c.states.Data)-1
	sum := 0.0
	if !c.closed || last {
		sum = row[later+exit]
	}
	lost := 0.0 // a plain sum would drift with its length, in every row that leads here
	for _, p := range row[:later] {
		total := sum + p
		part := total - sum
		lost += (sum - (total - part)) + (p - part)
		sum = total
	}
	sum += lost
	if !(sum >= leastExit && sum <= 1/leastExit) {
		return errUnderflow
	}
	for j := range row {
		row[j] /= sum
	}
	if last {
		copy(c.sides.Data[at][:], row)
	}
	return nil
}

func updateRows(cells []float64, width, from, to, first, end int) {
	for i := from; i < to; i++ {
		update(cells[i*width:][:width], cells, first, end)
	}
}

// update makes row jump over the eliminated states from first to end, four at a time.
func update(row, cells []float64, first, end int) {
	width, k := len(row), first
	for ; k+4 <= end; k += 4 {
		a, b, c, d := cells[k*width:], cells[(k+1)*width:], cells[(k+2)*width:], cells[(k+3)*width:]
		pa := row[k]
		pb := row[k+1] + pa*a[k+1]
		pc := row[k+2] + pa*a[k+2] + pb*b[k+2]
		pd := row[k+3] + pa*a[k+3] + pb*b[k+3] + pc*c[k+3]
		if pa+pb+pc+pd != 0 {
			addFour(row[k+4:], a[k+4:], b[k+4:], c[k+4:], d[k+4:], pa, pb, pc, pd)
		}
	}
	for ; k < end; k++ {
		if p, rest := row[k], row[k+1:]; p != 0 {
			for j, x := range cells[k*width+k+1:][:len(rest)] {
				rest[j] += p * x
			}
		}
	}
}
