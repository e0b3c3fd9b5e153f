package bounded

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/power"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// largestSquare is the most states whose squares take less than an hour.
const largestSquare = 1 << 12

// A lane is one of the four columns, none negative, that make up a column of intervals.
type lane struct{ upper, negative bool }

var lanes = [...]lane{{}, {upper: true}, {negative: true}, {upper: true, negative: true}}

// of returns the lane's part of v.
func (l lane) of(v interval.Interval) float64 {
	end := v.Lo
	if l.upper {
		end = v.Hi
	}
	if l.negative {
		end = -end
	}
	return max(end, 0)
}

// addTo adds an enclosure of the lane's part to v.
func (l lane) addTo(v, part interval.Interval) interval.Interval {
	if l.negative {
		part = interval.Neg(part)
	}
	if l.upper {
		return interval.Add(v, interval.Interval{Hi: part.Hi})
	}
	return interval.Add(v, interval.Interval{Lo: part.Lo})
}

// A squaring takes any number of steps of a small region at once.
//
// Its matrix has a row for each Inner state, then one for each sink, which stands
// for all states with its mark, and then one for each lane of the rewards. The entries
// in such a lane's column are the rewards, which the matrix's powers add up.
type squaring struct {
	region *region.Region
	earned []interval.Interval
	// ids lists the state of each row, and rows the row of each state.
	ids     []uint32
	rows    store.Array[uint32]
	powers  power.Powers
	pattern power.Pattern
	// rewardScale is a power of two that no reward exceeds.
	rewardScale float64
	// drift is the most that has been added to a value.
	drift interval.Drift
}

// squaringWork is about how many nanoseconds k steps take by squaring, or infinite.
func squaringWork(r *region.Region, k int) float64 {
	size := len(r.Order.Data) + int(store.Sinks) + len(lanes)
	bytes := 8 * float64(size) * float64(size) * (math.Log2(float64(k)) + 6)
	if size > largestSquare || bytes > float64(r.Run.Budget.Limit()-r.Run.Budget.Used()) {
		return math.Inf(1)
	}
	return new(power.Powers).Work(size, float64(k))
}

// scaleFor returns a power of two that is at least x, or the greatest one.
func scaleFor(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, min(max(exponent, -1000), 1023))
}

// fill makes the matrix. earned may be nil.
func (s *squaring) fill(r *region.Region, earned []interval.Interval) error {
	s.region, s.earned = r, earned
	s.ids = slices.Concat(r.Order.Data, []uint32{store.No, store.Yes, store.Unknown})
	inner, size, budget := len(r.Order.Data), len(s.ids)+len(lanes), r.Run.Budget
	base, err := s.powers.Base(budget, size)
	if err = errors.Join(err, s.pattern.Reset(budget, size), s.rows.Resize(budget, r.Len())); err != nil {
		return err
	}
	for id, mark := range r.Marks.Data[:r.Len()] {
		s.rows.Data[id] = uint32(inner) + sinkOf(mark)
	}
	largest := 0.0
	for row, id := range r.Order.Data {
		s.rows.Data[id] = uint32(row)
		if earned != nil {
			largest = max(largest, earned[id].Most())
		}
	}
	s.rewardScale = scaleFor(largest)
	add := func(row, column int, x power.Number) {
		base[row*size+column] = base[row*size+column].Add(x)
		s.pattern.Set(row, column)
	}
	rows := r.Rows()
	for row, id := range r.Order.Data {
		// Sensitivity needs rows that sum to 1.
		var sum power.Number
		from, to := rows.Span(id)
		for i := from; i < to; i++ {
			sum = sum.Add(power.Number{Hi: rows.Prob(i)})
		}
		for i := from; i < to; i++ {
			add(row, int(s.rows.Data[rows.Targets[i]]), power.Number{Hi: rows.Prob(i)}.Div(sum))
		}
		for i, l := range lanes {
			if earned != nil && l.of(earned[id]) > 0 {
				add(row, len(s.ids)+i, power.Number{Hi: l.of(earned[id]) / s.rewardScale})
			}
		}
	}
	for row := inner; row < size; row++ {
		add(row, row, power.Number{Hi: 1})
	}
	return nil
}

func sinkOf(mark region.Mark) uint32 {
	switch mark {
	case region.No:
		return store.No
	case region.Yes:
		return store.Yes
	}
	return store.Unknown
}

func (s *squaring) free() {
	s.rows.Free()
	s.powers.Free()
	s.pattern.Free()
}

// advance gives values k more steps to go, with or without their rewards.
func (s *squaring) advance(values []interval.Interval, k int, earning bool) error {
	before := make([]interval.Interval, len(s.ids))
	largest := 0.0
	for row, id := range s.ids {
		if id != store.Unknown || s.region.Count[region.Unknown] > 0 {
			before[row] = values[id]
		}
		largest = max(largest, before[row].Most())
	}
	if math.IsInf(largest, 0) {
		return errNoLeap
	}
	inner, scale := s.region.Order.Data, scaleFor(largest)
	for _, id := range inner {
		values[id] = interval.Interval{}
	}
	add := func(l lane, column []float64, scale, most float64) error {
		parts, err := s.apply(column, k, most)
		for row, part := range parts {
			values[inner[row]] = l.addTo(values[inner[row]], part.Scale(scale))
		}
		return err
	}
	for i, l := range lanes {
		atEnd, rewards := make([]float64, len(s.ids)+len(lanes)), make([]float64, len(s.ids)+len(lanes))
		for row, v := range before {
			if l.of(v) > 0 {
				atEnd[row] = max(l.of(v)/scale, math.SmallestNonzeroFloat64)
			}
		}
		if earning && slices.ContainsFunc(inner, func(id uint32) bool { return l.of(s.earned[id]) > 0 }) {
			rewards[len(s.ids)+i] = 1
		}
		if err := errors.Join(add(l, atEnd, scale, 2), add(l, rewards, s.rewardScale, 2*float64(k))); err != nil {
			return err
		}
	}
	return nil
}

// apply encloses the k-th power of the true matrix times a column, in the rows of the
// Inner states. No path's share of that exceeds most. A column of zeros gives nothing.
func (s *squaring) apply(column []float64, k int, most float64) ([]interval.Interval, error) {
	positive := make([]bool, len(column))
	for row, x := range column {
		positive[row] = x > 0
	}
	if !slices.Contains(positive, true) {
		return nil, nil
	}
	r, steps := s.region, float64(k)
	// A float64 does not hold every number of steps.
	high, err := s.powers.Apply(r.Run, float64(k>>32<<32), column)
	if err != nil {
		return nil, err
	}
	low, err := s.powers.Apply(r.Run, float64(k&(1<<32-1)), column)
	parts := make([]interval.Interval, len(r.Order.Data))
	if err == nil && slices.Contains(column[:len(parts)], 0) {
		err = s.pattern.Apply(r.Run, uint64(k), positive)
	} else {
		positive = nil
	}
	if err != nil {
		return nil, err
	}
	n := float64(len(column))
	longestRow := min(r.Transitions, r.Len())
	arithmetic := high + low + interval.Drift(steps*float64(2*longestRow+4)*power.Rounding)
	underflow := steps * most * (n*n*0x1p-1070 + float64(longestRow)*store.Underflow)
	step := 2 * (interval.Weight + interval.Beyond(r.Excess))
	for row := range parts {
		if positive != nil && !positive[row] {
			continue
		}
		drift := arithmetic + power.Sensitivity(steps, column[row]/most, step)
		s.drift = max(s.drift, arithmetic+power.Sensitivity(steps, max(column[row]/most, 1e-30), step))
		v := drift.Cover(interval.Point(column[row]))
		parts[row] = interval.Max(interval.Add(v, interval.Interval{Lo: -underflow, Hi: underflow}), interval.Interval{})
	}
	return parts, nil
}
