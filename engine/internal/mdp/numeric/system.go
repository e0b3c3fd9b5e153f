// Package numeric encloses the optimal values of a process that no strategy
// gains by never leaving, and the optimal mean of one that cannot be left.
//
// Its methods only propose bounds. A proposal counts once one step of the Bellman
// operator, with rounding against it, moves no state's bound outwards: the
// operator is monotone and has one fixed point, so that lies inside. See
// Hartmanns and Kaminski, "Optimistic value iteration" (2020).
package numeric

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// unit is the relative error of one rounding.
	unit = 0x1p-53
	// Tiny covers what underflow can lose in one step.
	Tiny = 0x1p-1018
)

// A Task says what to compute, and with what means.
type Task struct {
	Run     *run.Run
	Workers int
	// Greatest asks for the maximum over all strategies, and otherwise the minimum.
	Greatest bool
	// Range encloses every value.
	Range interval.Interval
	// Noise bounds the relative error of a probability, and of a choice's sum.
	Noise float64
	// Tolerance is the relative width that the bounds may add to that of the gains.
	Tolerance float64
}

// sign is 1 for a maximum and -1 for a minimum.
func (t *Task) sign() float64 {
	if t.Greatest {
		return 1
	}
	return -1
}

// hurried reports whether to settle for what a few sweeps give.
func (t *Task) hurried() bool { return t.Run.Stop.Load() }

// A System is a process and its bounds. Its memory is reused from one process to the next.
type System struct {
	Task
	process.Process
	// Loops says that there are end components, all of which cost more and more.
	Loops bool

	// lo and hi are the bounds so far. A strategy that follows picks attains the
	// worse of the two, if picked is set.
	lo, hi store.Array[float64]
	picks  store.Array[uint32]
	picked bool
	// signed says that some gain is negative, and inherited is the greatest
	// relative width of a gain.
	signed    bool
	inherited float64

	// The methods share this scratch space.
	below, above, trial   store.Array[float64]
	policy, cheapestFirst store.Array[uint32]
	graph                 process.Graph
	direct                eliminate.System
}

// Value encloses the value of a state.
func (s *System) Value(state uint32) interval.Interval {
	return interval.Interval{Lo: s.lo.Data[state], Hi: s.hi.Data[state]}.Clamp(s.Range)
}

// Free returns the memory.
func (s *System) Free() {
	s.Process.Free()
	for _, array := range []*store.Array[float64]{&s.lo, &s.hi, &s.below, &s.above, &s.trial} {
		array.Free()
	}
	s.picks.Free()
	s.policy.Free()
	s.cheapestFirst.Free()
	s.graph.Free()
	s.direct.Free()
}

// Prepare makes room for the bounds, once the process is complete, and sets them to Range.
func (s *System) Prepare() error {
	b, n := s.Run.Budget, s.States()
	err := errors.Join(
		s.lo.Resize(b, n), s.hi.Resize(b, n), s.below.Resize(b, n), s.above.Resize(b, n), s.trial.Resize(b, n),
		s.picks.Resize(b, n), s.policy.Resize(b, n))
	if err != nil {
		return store.ErrMemory
	}
	s.signed, s.inherited, s.picked = false, 0, false
	var widest, most float64
	for choice := range uint32(s.Choices()) {
		gain := s.Gain(choice)
		s.signed, widest, most = s.signed || gain.Lo < 0, max(widest, gain.Hi-gain.Lo), max(most, gain.Hi, -gain.Lo)
		if gain.Width() > s.inherited*gain.Most() && gain.Most() > 0x1p60*Tiny {
			s.inherited = gain.Width() / gain.Most()
		}
	}
	if s.signed { // a gain may have cancelled
		s.inherited = widest / most
	}
	for state := range n {
		s.lo.Data[state], s.hi.Data[state] = s.Range.Lo, s.Range.Hi
	}
	if s.Loops {
		return s.graph.Build(s.Run, s.Workers, &s.Process)
	}
	return nil
}

// Picks returns a choice for each state. A strategy that follows them does at
// least as well as the worse of the bounds.
func (s *System) Picks() ([]uint32, error) {
	if s.picked {
		return s.picks.Data, nil
	}
	worse := s.hi.Data
	if s.Greatest {
		worse = s.lo.Data
	}
	s.greedy(worse, s.picks.Data)
	return s.picks.Data, s.makeLeave(s.picks.Data)
}

// greedy picks the choices that are best if the states have the given values.
func (s *System) greedy(values []float64, picks []uint32) {
	flat, sign := s.Flat(!s.Greatest), s.sign()
	for state := range uint32(len(picks)) {
		from, to := s.Of(state)
		best := math.Inf(-1)
		picks[state] = from
		for choice := from; choice < to && to-from > 1; choice++ {
			if worth := sign * flat.Worth(choice, values); worth > best {
				best, picks[state] = worth, choice
			}
		}
	}
}

// makeLeave changes those picks from which a strategy would never leave.
func (s *System) makeLeave(picks []uint32) error {
	if !s.Loops {
		return nil
	}
	var wanted store.Array[uint32]
	defer wanted.Free()
	if err := wanted.Append(s.Run.Budget, picks...); err != nil {
		return err
	}
	for state, pick := range picks {
		if s.Leave(pick) == 0 {
			picks[state] = process.None
		}
	}
	err := s.graph.Steer(picks, func(choice uint32) bool { return wanted.Data[s.graph.Owner(choice)] == choice })
	for choice := range uint32(s.Choices()) {
		if owner := s.graph.Owner(choice); picks[owner] == process.None && s.Leave(choice) > 0 {
			picks[owner] = choice
		}
	}
	return errors.Join(err, s.graph.Steer(picks, anyChoice))
}

// leadTo changes the policy in the states from which it does not reach hub.
func (s *System) leadTo(hub uint32) error {
	policy, wanted := s.policy.Data, s.trial.Data
	for state, choice := range policy {
		wanted[state] = float64(choice)
		if uint32(state) != hub {
			policy[state] = process.None
		}
	}
	if err := s.graph.Steer(policy, func(choice uint32) bool { return wanted[s.graph.Owner(choice)] == float64(choice) }); err != nil {
		return err
	}
	return s.graph.Steer(policy, anyChoice)
}

func anyChoice(uint32) bool { return true }

// adopt narrows the bounds to ones that have been verified.
func (s *System) adopt(lo, hi []float64) {
	for state, x := range lo {
		s.lo.Data[state] = max(s.lo.Data[state], x)
	}
	for state, x := range hi {
		s.hi.Data[state] = min(s.hi.Data[state], x)
	}
}

// adoptPolicy takes a bound on all strategies, and the other, which the policy attains.
func (s *System) adoptPolicy(best, other []float64) {
	if s.Greatest {
		s.adopt(other, best)
	} else {
		s.adopt(best, other)
	}
	copy(s.picks.Data, s.policy.Data)
	s.picked = true
}

// largest is the greatest absolute value.
func largest(values []float64) float64 {
	most := 0.0
	for _, x := range values {
		most = max(most, math.Abs(x))
	}
	return most
}

// excess is the greatest relative width of the bounds, beyond what the gains
// explain. Where values cancel, it is relative to the largest of them.
func (s *System) excess() float64 {
	floor, widest := 0x1p60*Tiny, 0.0
	if s.signed {
		floor = max(floor, largest(s.lo.Data))
	}
	for state, lo := range s.lo.Data {
		widest = max(widest, (s.hi.Data[state]-lo)/max(lo, floor))
	}
	if math.IsNaN(widest) {
		return math.Inf(1)
	}
	return widest - 2*s.inherited
}
