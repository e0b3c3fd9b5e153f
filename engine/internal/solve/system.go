// Package solve encloses the value of every state of a region.
//
// Probabilities, rewards and long-run means are one linear system: the value of
// an Inner state is what it earns, plus the mean of its successors' values. They
// differ in the right-hand side, and in what a closed class is worth.
//
// A component's exits are the transitions that leave it; those of a state, as in
// store.Rows.Exits, are all but its self-loop. Its gain is what a step earns, plus
// what the exits from the component lead to.
//
// Lower and upper bounds are both sums of products, and gains are solved apart
// from losses. So nothing cancels on the way, and a value of 1e-200 is enclosed as
// tightly as one of 1/2.
package solve

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// A Logic says how a state's value follows from its successors'.
type Logic uint8

// The logics. All but Weighted look at the graph alone, and give 0 or 1.
const (
	Weighted Logic = iota // the mean
	Possible              // the greatest: whether the Weighted value is above 0
	SomePath              // the greatest, and any cycle may be followed for ever
)

// Closed says what a closed class is worth.
type Closed uint8

// The kinds of closed class.
const (
	Constant Closed = iota // Problem.Never
	Total                  // all that it earns for ever
	Mean                   // what it earns per step; other states then earn nothing
	Judged                 // what Problem.Judge says
)

// A Judge says what a run that stays for ever among some states is worth, 0 or 1.
// They are a closed class, a maximal end component or, for SomePath, a component
// with a cycle. Several goroutines may ask at once.
type Judge interface {
	Worth(r *region.Region, members []uint32) (float64, error)
}

// A Problem is the right-hand side of a system.
type Problem struct {
	Logic  Logic
	Closed Closed
	// Yes and No are the values of states with those marks, and Never that of a
	// path that reaches neither.
	Yes, No, Never float64
	Judge          Judge
	// Open encloses the value of any state.
	Open interval.Interval
	// Earn, if not nil, sets earned[id] to the reward for a step from each state.
	Earn func(r *region.Region, ids []uint32, earned []interval.Interval) error
}

// Accumulates reports whether values are sums of rewards along paths.
func (p *Problem) Accumulates() bool { return p.Earn != nil && p.Closed != Mean }

// A Question says which values matter, and how precisely.
type Question struct {
	Roots []uint32
	// If Weights is nil each root must meet the precision, and otherwise their weighted sum.
	Weights   []float64
	Precision *interval.Precision
}

// A System holds bounds for the states of a region. They enclose the true
// values, so they stay valid while the region grows.
type System struct {
	Problem
	Region *region.Region

	values store.Array[interval.Interval]
	earned store.Array[interval.Interval]
	// paid is how much of the region's Order has been through Earn.
	paid int
	// finalSize is the size of the region when the values last became as narrow as they
	// can be, or 0. margin is the one for ties that came of solving.
	finalSize int
	margin    interval.Drift
	// polished says that the final values have had all the help that polish can give.
	polished bool
	// crossing, unless 0, is about how many sweeps carry a value across the region.
	crossing int
}

// Free returns the system's memory, and forgets its values.
func (s *System) Free() {
	s.values.Free()
	s.earned.Free()
	s.paid, s.finalSize = 0, 0
}

// Value returns the bounds for a state.
func (s *System) Value(id uint32) interval.Interval {
	switch mark := s.Region.Marks.Data[id]; {
	case mark == region.Yes:
		return interval.Point(s.Yes)
	case mark == region.No:
		return interval.Point(s.No)
	case int(id) < len(s.values.Data):
		return s.values.Data[id]
	}
	return s.Open
}

// Sum returns the weighted sum of the roots' values.
func (s *System) Sum(q *Question) interval.Interval {
	if s.Logic != Weighted {
		var best interval.Interval
		for _, id := range q.Roots {
			best = interval.Max(best, s.Value(id))
		}
		return best
	}
	if len(q.Roots) == 1 {
		return s.Value(q.Roots[0]).Scale(q.Weights[0])
	}
	var sum interval.Sum
	for i, id := range q.Roots {
		sum.Add(q.Weights[i], s.Value(id))
	}
	return sum.Enclose(0, 0)
}

// A standing says how far the values are from answering a question.
type standing struct {
	met bool
	// gap sums the widths that are too large, and shortfall is the most that
	// one of them must still shrink by.
	gap, shortfall float64
	// relative is the largest of them, relative to its value, and narrowest the least.
	relative, narrowest float64
}

func (t *standing) add(v interval.Interval, precision *interval.Precision) {
	if !precision.Met(v) {
		t.met = false
		t.gap += v.Width()
		t.shortfall = max(t.shortfall, v.Width()/precision.Aim(v))
		t.relative = max(t.relative, v.Width()/v.Most())
		t.narrowest = min(t.narrowest, v.Width())
	}
}

func (s *System) judge(q *Question) standing {
	t := standing{met: true, narrowest: math.Inf(1)}
	if q.Weights != nil {
		sum := s.Sum(q)
		q.Precision.Tell(sum)
		t.add(sum, q.Precision)
		return t
	}
	for _, id := range q.Roots {
		t.add(s.Value(id), q.Precision)
	}
	return t
}

// Answers reports whether the values meet the question's precision.
func (s *System) Answers(q *Question) bool { return s.judge(q).met }

// AtRounding reports whether the values that do not answer q are as narrow as rounding lets them be.
func (s *System) AtRounding(q *Question) bool { return s.judge(q).relative <= s.Region.Run.Rounding }

// NoteRounding gives the current run the margin for ties that goes with the values.
func (s *System) NoteRounding() { s.Region.Run.NoteRounding(s.margin) }

// Solve narrows the bounds until they answer q, or until the region's open
// states or floating point keep them apart. If rough, it may also stop where
// more sweeps seem to gain little. It returns the limit that it hit, if any.
func (s *System) Solve(q *Question, rough bool) error {
	r := s.Region
	s.margin = max(s.margin, tieDrift(r))
	s.NoteRounding()
	if s.finalSize == r.Seen() && r.Certain() && s.polished {
		return nil
	}
	if err := s.prepare(); err != nil {
		return err
	}
	sweepable := s.Logic == Weighted && s.Earn == nil && s.Closed != Judged
	// Sweeps need no analysis of the graph and use every worker, so they get the
	// first try. On a small region components are as quick, and exact.
	if sweepable && r.Transitions > smallRegion {
		if settled, err := s.sweep(q, rough, 32+4*r.Run.Workers); settled || err != nil {
			return err
		}
	}
	err := refineHoming(s, q)
	if err != nil && sweepable && r.Run.Poll() == nil {
		if settled, _ := s.sweep(q, !r.Certain(), lastResortSweeps); settled {
			return nil
		}
	}
	return err
}

const (
	smallRegion = 1 << 14
	// lastResortSweeps may be spent when there is no memory for components.
	lastResortSweeps = 1 << 14
	// finest is the least relative error that iteration aims for.
	finest = 0x1p-50
)

// prepare sets the values that are given, and the bounds of new states.
func (s *System) prepare() error {
	r := s.Region
	budget, old := r.Run.Budget, len(s.values.Data)
	if s.Earn != nil {
		if err := s.earned.Resize(budget, r.Len()); err != nil {
			return err
		}
		if err := s.Earn(r, r.Order.Data[s.paid:], s.earned.Data); err != nil {
			return err
		}
		s.paid = len(r.Order.Data)
	}
	if err := s.values.Resize(budget, r.Len()); err != nil {
		return err
	}
	defer r.Run.Enter(r.Run.Enter(run.Sweep))
	values, marks := s.values.Data, r.Marks.Data
	parallel.Each(r.Run.Workers, len(values), 1<<17, func(_, from, to int) {
		for id := from; id < to; id++ {
			switch {
			case marks[id] == region.Yes:
				values[id] = interval.Point(s.Yes)
			case marks[id] == region.No:
				values[id] = interval.Point(s.No)
			case id >= old:
				values[id] = s.Open
			}
		}
	})
	return nil
}
