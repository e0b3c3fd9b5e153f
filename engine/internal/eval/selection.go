package eval

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// A selection is the states that a filter ranges over, and its operand's values there.
type selection struct {
	states store.Array[uint64]
	// members says how sure it is that each state belongs. None is false.
	members, values store.Array[interval.Interval]
	// complete says that no state is missing.
	complete bool
}

func (s *selection) free() {
	s.states.Free()
	s.members.Free()
	s.values.Free()
}

// A summary holds what the filters can say about a selection.
type summary struct {
	least, most, sum, mean, first interval.Interval
	// only is for FilterState: sure counts the states that surely belong.
	only interval.Interval
	sure int
}

// summarise encloses each aggregate, whichever of the unsure and the missing states belong.
// open encloses the value in any state. first is the place of the least state, or -1.
func (s *selection) summarise(open interval.Interval, first int) summary {
	inf := math.Inf(1)
	hull := interval.Interval{Lo: inf, Hi: -inf}
	if !s.complete {
		hull = open
	}
	t := summary{least: interval.Interval{Hi: inf}, most: interval.Interval{Lo: -inf}}
	for i, v := range s.values.Data {
		hull = interval.Interval{Lo: min(hull.Lo, v.Lo), Hi: max(hull.Hi, v.Hi)}
		if s.members.Data[i] == interval.True {
			t.least.Hi, t.most.Lo, t.sure = min(t.least.Hi, v.Hi), max(t.most.Lo, v.Lo), t.sure+1
		} else {
			v = interval.Hull(v, interval.Point(0))
		}
		t.sum = interval.Add(t.sum, v)
	}
	t.least = interval.Interval{Lo: hull.Lo, Hi: min(t.least.Hi, hull.Hi)}
	t.most = interval.Interval{Lo: max(t.most.Lo, hull.Lo), Hi: hull.Hi}
	t.mean, t.first, t.only = hull, hull, open
	switch {
	case !s.complete:
		t.sum = interval.Add(t.sum, formula.AnyNumberOf(open))
	case t.sure == len(s.values.Data):
		t.mean, t.only = interval.Div(t.sum, interval.Point(float64(t.sure))), s.values.Data[0]
		if first >= 0 {
			t.first = s.values.Data[first]
		}
	}
	if t.sure == 0 { // the set may yet turn out to be empty, which is an error
		t.least, t.most, t.mean, t.first, t.sum = open, open, open, open, formula.AnyNumberOf(open)
	}
	return t
}
