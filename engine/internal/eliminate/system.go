// Package eliminate solves one strongly connected component directly.
//
// It removes states one by one, without subtraction (Grassmann, Taksar and
// Heyman, 1985): a row is divided by the sum of its exits, never by 1 minus its
// self-loop, so a component that is left once in 10^90 steps loses no digit.
//
// States that add hardly any transitions go first, from sparse rows. That
// dissolves chains, trees and rings. What is left is ordered by nested
// dissection, which tells its cost in advance, and eliminated in dense fronts.
//
// Rounding is bounded row by row. By the matrix-tree theorem, a value
// is a quotient of two sums of products, with one factor from each row. So a drift
// in one row adds twice that drift to the values, however stiff the chain is.
// Removing a state is exact but for a few roundings in the rows that lead to it.
package eliminate

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// ErrCostly reports that elimination would take more work than it was given.
var ErrCostly = errors.New("elimination is too costly")

// sparseCost is how many multiplications in dense fronts take as long as one in sparse rows.
const sparseCost = 16

// The right-hand sides of a row.
const (
	lower = iota
	upper
	// exit is the probability of leaving the component. Nothing leaves a closed
	// one, where this column counts steps instead.
	exit
	sides
)

// A System is the equations of one component, whose states are numbered from 0.
// Its memory is reused from one component to the next.
type System struct {
	// Underflowed says that some probabilities are below store.Underflow, and so
	// may stand for any smaller ones. Set it after Reset.
	Underflowed bool

	run    *run.Run
	closed bool

	states  store.Array[state]
	entries store.Array[entry]
	preds   store.Array[uint32]
	// order lists the states that have left the sparse rows.
	order store.Array[uint32]
	hits  store.Array[uint32]
	work  float64
	// drift is what rounding has added to every value.
	drift interval.Drift
}

type state struct {
	// side holds the right-hand sides; once solved, the lower and upper value.
	side  [sides]scaled
	row   stretch
	preds stretch // may list states that are gone
	in    uint32  // how many of preds are left
	place uint32  // 1 + the position in the row being eliminated, or 0
	gone  bool
}

// A stretch is a list with room to grow, inside a shared array.
type stretch struct {
	start        int
	length, room uint32
}

type entry struct {
	fraction float64
	scale    int32
	target   uint32
}

func (e entry) prob() scaled { return scaled{e.fraction, e.scale} }

func entryOf(target uint32, p scaled) entry { return entry{p.fraction, p.scale, target} }

// Reset starts a component with the given numbers of states and transitions.
func (s *System) Reset(r *run.Run, states, transitions int, closed bool) error {
	s.run, s.closed = r, closed
	s.work, s.drift, s.Underflowed = 0, 0, false
	err := errors.Join(
		s.states.Resize(r.Budget, states), s.order.Resize(r.Budget, states),
		s.entries.Resize(r.Budget, transitions), s.preds.Resize(r.Budget, transitions))
	s.states.Data, s.order.Data, s.entries.Data = s.states.Data[:0], s.order.Data[:0], s.entries.Data[:0]
	return err
}

// Transition adds a transition to another state of the component, from the next state.
func (s *System) Transition(target uint32, p float64) {
	s.entries.Data = append(s.entries.Data, entryOf(target, scale(p)))
}

// EndState completes the next state. In one step it gains so much, from rewards
// and from where its exits lead, and leaves the component with probability leave.
func (s *System) EndState(gain interval.Interval, leave float64) {
	start := 0
	if n := len(s.states.Data); n > 0 {
		start = s.states.Data[n-1].row.start + int(s.states.Data[n-1].row.length)
	}
	if s.closed {
		leave = 1
	}
	length := uint32(len(s.entries.Data) - start)
	s.states.Data = append(s.states.Data, state{
		side: [sides]scaled{scale(gain.Lo), scale(gain.Hi), scale(leave)},
		row:  stretch{start, length, length},
	})
}

// Solve computes every state's value, in about limit multiplications at most.
// In a closed component that is the mean gain per step, the same for all.
func (s *System) Solve(limit float64) error {
	if err := s.linkPredecessors(); err != nil {
		return err
	}
	if s.Underflowed { // only the dense fronts can bound an absolute error
		if err := s.solveDense(limit); !errors.Is(err, errUnderflow) {
			return err
		}
		return ErrCostly
	}
	if err := s.removeCheap(); err != nil {
		return err
	}
	err := errUnderflow
	if s.left() > fewStates {
		err = s.solveDense(limit)
		limit /= sparseCost
	}
	if errors.Is(err, errUnderflow) {
		err = s.removeRest(limit)
	}
	if err != nil || s.closed {
		return err
	}
	return s.substitute()
}

// Value returns a state's value after Solve, as floating point has computed it.
func (s *System) Value(i int) interval.Interval {
	side := s.solved(i)
	return interval.Interval{Lo: side[lower].float(), Hi: side[upper].float()}
}

// Drift is what rounding has added to the values, if no gain was negative.
func (s *System) Drift() interval.Drift { return s.drift }

// Enclose encloses a state's value after Solve, if no gain was negative. The drift
// is that of Drift, and twice that of each row as it was handed in.
func (s *System) Enclose(i int, drift interval.Drift) interval.Interval {
	side := s.solved(i)
	lo, hi := side[lower], side[upper]
	fractions := drift.Cover(interval.Interval{Lo: lo.fraction, Hi: hi.fraction})
	v := interval.Interval{Lo: scaled{fractions.Lo, lo.scale}.float(), Hi: scaled{fractions.Hi, hi.scale}.float()}
	if v.Lo < interval.Tiny || v.Lo > math.MaxFloat64 {
		v.Lo = math.Nextafter(v.Lo, 0)
	}
	if v.Hi < interval.Tiny && hi.fraction > 0 {
		v.Hi = math.Nextafter(v.Hi, 1)
	}
	return v
}

func (s *System) solved(i int) *[sides]scaled {
	if s.closed {
		i = int(s.order.Data[len(s.order.Data)-1])
	}
	return &s.states.Data[i].side
}

// Free returns the system's memory.
func (s *System) Free() {
	s.states.Free()
	s.entries.Free()
	s.preds.Free()
	s.order.Free()
	s.hits.Free()
}

func (s *System) left() int { return len(s.states.Data) - len(s.order.Data) }

func (s *System) row(st *state) []entry { return s.entries.Data[st.row.start:][:st.row.length] }

func (s *System) predecessors(st *state) []uint32 {
	return s.preds.Data[st.preds.start:][:st.preds.length]
}

// linkPredecessors turns the rows into predecessor lists.
func (s *System) linkPredecessors() error {
	states := s.states.Data
	for i, e := range s.entries.Data {
		states[e.target].in++
		if err := s.run.PollAt(i); err != nil {
			return err
		}
	}
	start := 0
	for i := range states {
		states[i].preds = stretch{start: start, room: states[i].in}
		start += int(states[i].in)
	}
	for i := range states {
		for _, e := range s.row(&states[i]) {
			preds := &states[e.target].preds
			s.preds.Data[preds.start+int(preds.length)] = uint32(i)
			preds.length++
		}
		if err := s.run.PollAt(i); err != nil {
			return err
		}
	}
	return nil
}

// substitute gives the removed states their values, last removed first.
func (s *System) substitute() error {
	states := s.states.Data
	for i := len(s.order.Data) - 1; i >= 0; i-- {
		st := &states[s.order.Data[i]]
		for _, e := range s.row(st) {
			value := &states[e.target].side
			st.side[lower] = st.side[lower].plus(e.prob().times(value[lower]))
			st.side[upper] = st.side[upper].plus(e.prob().times(value[upper]))
		}
		s.drift += interval.Roundings(2*int(st.row.length) + 2)
		if err := s.run.PollAt(i); err != nil {
			return err
		}
	}
	return nil
}
