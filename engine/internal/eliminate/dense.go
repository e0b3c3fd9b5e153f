package eliminate

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// errUnderflow reports numbers that only the sparse rows, with their scales, can hold.
var errUnderflow = errors.New("out of the range of float64")

// A dense row has one more side, which counts the visits to states. Underflow can
// spoil each visit a little, and so their number bounds what it does to a value.
const (
	visits     = sides
	denseSides = sides + 1
	// spoiledPerVisit is more than underflow can move in a row that sums to 1.
	spoiledPerVisit = 0x1p-990
	// mostVisits keeps that harmless.
	mostVisits = 0x1p800
)

// A core is the states that cheap removals have left, known by their position
// in the order of elimination. It is solved by the multifrontal method (Duff and
// Reid, 1983): each front is a small dense matrix, whose remainder is added to
// that of its parent.
type core struct {
	*System
	states store.Array[uint32]
	fronts store.Array[front]
	// Each transition is filed under its earlier end. Those of position i end before ends[i+1].
	arrows  store.Array[arrow]
	ends    store.Array[int]
	sides   store.Array[[denseSides]float64]
	borders store.Array[uint32]
	rows    store.Array[float64]
}

type arrow struct {
	p        float64
	other    uint32
	incoming bool
}

func (s *System) solveDense(limit float64) error {
	c, b := core{System: s}, s.run.Budget
	defer c.free()
	for i := range s.states.Data {
		if !s.states.Data[i].gone {
			if err := c.states.Append(b, uint32(i)); err != nil {
				return err
			}
		}
	}
	if err := s.dissect(c.states.Data, &c.fronts, limit); err != nil {
		return err
	}
	if err := c.file(); err != nil {
		return err
	}
	if err := c.plan(limit); err != nil {
		return err
	}
	if err := c.eliminateAll(); err != nil {
		return err
	}
	if err := c.finish(); err != nil {
		return err
	}
	s.drift += c.frontsDrift()
	for at, i := range c.states.Data {
		st := &s.states.Data[i]
		st.side[lower], st.side[upper] = scale(c.sides.Data[at][lower]), scale(c.sides.Data[at][upper])
		st.row.length = 0
		s.order.Data = append(s.order.Data, i)
	}
	return nil
}

func (c *core) free() {
	c.states.Free()
	c.fronts.Free()
	c.arrows.Free()
	c.ends.Free()
	c.sides.Free()
	c.borders.Free()
	c.rows.Free()
}

// file copies the sparse rows into arrows and sides.
func (c *core) file() error {
	all, b, n := c.System.states.Data, c.run.Budget, len(c.states.Data)
	var position store.Array[uint32]
	defer position.Free()
	if err := errors.Join(position.Resize(b, len(all)), c.ends.Resize(b, n+2), c.sides.Resize(b, n)); err != nil {
		return err
	}
	for at, i := range c.states.Data {
		position.Data[i] = uint32(at)
	}
	ends := c.ends.Data
	for at, i := range c.states.Data {
		for _, e := range c.row(&all[i]) {
			ends[min(uint32(at), position.Data[e.target])+2]++
		}
	}
	for at := range n {
		ends[at+2] += ends[at+1]
	}
	if err := c.arrows.Resize(b, ends[n+1]); err != nil {
		return err
	}
	for at, i := range c.states.Data {
		st, from := &all[i], uint32(at)
		if err := c.run.PollAt(at); err != nil {
			return err
		}
		sum := c.normalise(st)
		c.drift += 2 * interval.Rounding
		c.sides.Data[at][visits] = 1
		if c.Underflowed { // those errors were made before the row was divided
			c.sides.Data[at][visits] = max(1, 1/sum.float())
		}
		for side, value := range st.side {
			c.sides.Data[at][side] = value.float()
		}
		for _, e := range c.row(st) {
			to := position.Data[e.target]
			next := &ends[min(from, to)+1]
			c.arrows.Data[*next] = arrow{e.prob().float(), max(from, to), to < from}
			*next++
		}
	}
	return nil
}

func (c *core) arrowsOf(from, to uint32) []arrow {
	return c.arrows.Data[c.ends.Data[from]:c.ends.Data[to]]
}

func (c *core) border(f *front) []uint32 { return c.borders.Data[f.borderStart:][:f.borderLength] }

// shape returns a front's own states, all of its states, and the length of its rows.
func (f *front) shape() (own, size, width int) {
	own = int(f.to - f.from)
	return own, own + f.borderLength, own + f.borderLength + denseSides
}

// plan finds each front's border, and with that the work and memory, before any arithmetic.
func (c *core) plan(limit float64) error {
	var listedBy store.Array[uint32]
	defer listedBy.Free()
	if err := listedBy.Resize(c.run.Budget, len(c.states.Data)); err != nil {
		return err
	}
	fronts, rows, work := c.fronts.Data, 0, 0.0
	for index := len(fronts) - 1; index >= 0; index-- { // children have higher indices
		f := &fronts[index]
		if err := c.findBorder(f, listedBy.Data, uint32(index)+1); err != nil {
			return err
		}
		own, size, width := f.shape()
		f.rows, f.work = rows, (math.Pow(float64(size), 3)-math.Pow(float64(f.borderLength), 3))/3+float64(size*width)
		rows += own * width
		work += f.work
		if work > limit {
			return ErrCostly
		}
		for child := f.child; child != 0; child = fronts[child].sibling {
			f.work, f.stack = f.work+fronts[child].work, max(f.stack, fronts[child].stack)
		}
		f.stack += size * width
	}
	return c.rows.Resize(c.run.Budget, rows)
}

func (c *core) findBorder(f *front, listedBy []uint32, stamp uint32) error {
	fronts, arrows := c.fronts.Data, c.arrowsOf(f.from, f.to)
	most := len(arrows)
	for child := f.child; child != 0; child = fronts[child].sibling {
		most += fronts[child].borderLength
	}
	f.borderStart = len(c.borders.Data)
	if err := c.borders.Resize(c.run.Budget, f.borderStart+min(most, len(listedBy))); err != nil {
		return err
	}
	borders := c.borders.Data[:f.borderStart]
	add := func(at uint32) {
		if at >= f.to && listedBy[at] != stamp {
			listedBy[at], borders = stamp, append(borders, at)
		}
	}
	for _, a := range arrows {
		add(a.other)
	}
	for child := f.child; child != 0; child = fronts[child].sibling {
		for _, at := range c.border(&fronts[child]) {
			add(at)
		}
	}
	c.borders.Data, f.borderLength = borders, len(borders)-f.borderStart
	slices.Sort(c.border(f))
	return c.run.Poll()
}
