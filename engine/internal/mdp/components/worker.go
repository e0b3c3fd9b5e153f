package components

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/numeric"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/optimum"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// A worker solves components whose successors have their values.
type worker struct {
	*shared
	solver  optimum.Solver
	members []uint32
	// solved counts the components whose values are only as good as the tolerance.
	solved int
}

// A side says which ends of the bounds outside a component are used.
type side int

const (
	bothEnds side = iota
	lowerEnds
	upperEnds
)

func (s side) of(v interval.Interval) interval.Interval {
	switch s {
	case lowerEnds:
		return interval.Point(v.Lo)
	case upperEnds:
		return interval.Point(v.Hi)
	}
	return v
}

// solve solves a component on so many goroutines. Where it leads to wide bounds,
// the best strategies for their two ends differ, and each end is solved apart.
func (w *worker) solve(members []uint32, workers int) error {
	if len(members) == 1 && !w.needsJudge(members[0]) {
		return w.solveSingle(members[0])
	}
	w.members = members
	w.solved++
	for i, id := range members {
		w.places[id] = uint32(i)
	}
	size := w.measure()
	if size.narrow {
		return w.solveSide(bothEnds, size, workers)
	}
	if err := w.solveSide(lowerEnds, size, workers); err != nil {
		return err
	}
	return w.solveSide(upperEnds, size, workers)
}

func (w *worker) inside(id uint32) bool {
	place := w.places[id]
	return int(place) < len(w.members) && w.members[place] == id
}

// A size describes a component.
type size struct {
	choices, transitions int
	// longest is the most transitions of a choice.
	longest int
	// narrow says that its exits and rewards are about as precise as it has to be.
	narrow bool
}

func (w *worker) measure() size {
	s, limit := size{narrow: true}, max(16*w.tolerance, 1e-12)
	isNarrow := func(v interval.Interval) bool { return v.Lo == v.Hi || v.Hi-v.Lo <= limit*v.Least() }
	for _, id := range w.members {
		from, to := w.Rows.Span(id)
		for i := from; i < to; i++ {
			if target := w.Rows.Targets[i]; w.inside(target) {
				s.transitions++
			} else if s.narrow {
				s.narrow = isNarrow(w.Values[target])
			}
			if w.Rows.Prob(i) < 0 {
				s.choices, s.longest, from = s.choices+1, max(s.longest, i+1-from), i+1
			}
		}
		s.narrow = s.narrow && isNarrow(w.Earnings.Of(id, 0))
	}
	return s
}

func (w *worker) solveSide(ends side, s size, workers int) error {
	solver, r := &w.solver, w.region.Run
	solver.Problem = optimum.Problem{
		Task: numeric.Task{
			Run: r, Workers: workers, Greatest: w.Greatest, Range: w.Open, Tolerance: w.tolerance,
			Noise: (interval.Step + interval.Input + interval.Roundings(4*s.longest+8) + 3*interval.Beyond(w.Rows.Excess)).Relative(),
		},
		Closed: w.Closed, Never: w.Never, Accumulates: w.Accumulates(), Qualitative: w.Qualitative(), Strategy: w.picks != nil,
		Rounded: w.EarnByChoice != nil,
	}
	if w.Closed == solve.Judged {
		solver.Judge = w.judge
	}
	if err := w.fill(ends, s); err != nil {
		return err
	}
	err := solver.Solve()
	var loop optimum.NegativeLoop
	if errors.As(err, &loop) {
		return w.Fault(w.region.Key(w.members[loop.State]), bellman.ErrNegativeLoop)
	}
	for i, id := range w.members {
		v := solver.Value(uint32(i))
		switch ends {
		case lowerEnds:
			v.Hi = math.Inf(1)
		case upperEnds:
			v.Lo = math.Inf(-1)
		}
		w.Values[id] = interval.Meet(w.Values[id], v)
		if w.picks == nil || err != nil {
			continue
		}
		if ends == bothEnds || (ends == upperEnds) == w.Greatest {
			w.picks[id].Hopeful = solver.Pick(uint32(i))
		}
		if ends == bothEnds || (ends == upperEnds) != w.Greatest {
			w.picks[id].Sure = solver.Pick(uint32(i))
		}
	}
	return err
}

// judge turns the positions of some members into their states, and asks the problem's judge.
func (w *worker) judge(members []uint32) (float64, error) {
	for i, place := range members {
		members[i] = w.members[place]
	}
	return w.Judge.Worth(w.region, members)
}

// fill hands the component to the solver.
func (w *worker) fill(ends side, s size) error {
	solver, budget := &w.solver, w.region.Run.Budget
	if err := solver.Reset(budget, len(w.members), s.choices, s.transitions); err != nil {
		return err
	}
	if err := solver.Flawless.Resize(budget, s.choices); err != nil {
		return err
	}
	solver.Exits = interval.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	for _, id := range w.members {
		from, to := w.Rows.Span(id)
		for k := 0; from < to; k++ {
			from = w.fillChoice(ends, from, ends.of(w.Earnings.Of(id, k)))
		}
		solver.EndState()
	}
	return nil
}

// fillChoice adds the choice that starts at a transition, and returns its end.
func (w *worker) fillChoice(ends side, from int, earned interval.Interval) (end int) {
	solver, ideal := &w.solver, interval.Point(w.solver.Ideal())
	var gain interval.Interval
	leave, size, flawless, negative, zero := 0.0, 0.0, true, earned.Lo < 0, true
	for last := false; !last; from++ {
		var p float64
		p, last = w.Rows.Branch(from)
		solver.Underflowed = solver.Underflowed || p < store.Underflow
		target := w.Rows.Targets[from]
		if w.inside(target) {
			solver.Add(w.places[target], p)
			continue
		}
		v := ends.of(w.Values[target])
		gain.Lo, gain.Hi, leave, size = gain.Lo+p*v.Lo, gain.Hi+p*v.Hi, leave+p, size+p*v.Most()
		flawless, negative, zero = flawless && v == ideal, negative || v.Lo < 0, zero && v == interval.Interval{}
		solver.Exits = interval.Interval{Lo: min(solver.Exits.Lo, v.Lo), Hi: max(solver.Exits.Hi, v.Hi)}
	}
	if w.Closed != solve.Mean || leave == 0 {
		gain.Lo, gain.Hi, size = gain.Lo+earned.Lo, gain.Hi+earned.Hi, size+earned.Most()
	}
	switch {
	case math.IsNaN(gain.Lo): // an exit that is sure to be infinite outweighs one without a lower bound
		gain = interval.Point(math.Inf(1))
	case zero || math.IsInf(size, 0):
	case negative:
		margin := solver.Noise*size + numeric.Tiny
		gain = interval.Interval{Lo: gain.Lo - margin, Hi: gain.Hi + margin}
	case gain.Lo < numeric.Tiny:
		gain = interval.Interval{Hi: gain.Hi + numeric.Tiny}
	}
	solver.Flawless.Data[solver.Choices()] = flawless && (w.Closed == solve.Mean || earned == interval.Interval{})
	solver.EndChoice(gain, leave)
	return from
}
