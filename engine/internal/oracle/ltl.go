package oracle

import (
	"errors"
	"math/big"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Errors of LTL.
var (
	ErrImpossible = errors.New("the condition has probability 0")
	ErrTooLarge   = errors.New("the formula splits the chain into too many states")
)

const mostSplitStates = 20

// LTL returns the probability of a formula without bounds on rewards, in each
// state. It uses no automaton: after Courcoubetis and Yannakakis (1995), each
// temporal operator splits every state by whether the run from there satisfies it.
func (c *Chain) LTL(f *pctl.LTLProb) ([]Value, error) {
	s := &splitting{original: c.evaluation(), rows: c.Rows}
	for state := range c.Rows {
		s.states = append(s.states, splitState{origin: state, share: big.NewRat(1, 1)})
	}
	path, given := s.truth(f.Path), s.truth(&pctl.Now{Of: pctl.Bool(true)})
	if f.Given != nil {
		given = s.truth(f.Given)
	}
	if err := errors.Join(s.err, s.original.err); err != nil {
		return nil, err
	}
	values := make([]Value, len(c.Rows))
	for origin := range values {
		both, all := new(big.Rat), new(big.Rat)
		for _, state := range s.states {
			if state.origin == origin && state.truths[given] {
				all.Add(all, state.share)
				if state.truths[path] {
					both.Add(both, state.share)
				}
			}
		}
		if all.Sign() == 0 && slices.Contains(c.Initial, origin) {
			return nil, ErrImpossible
		}
		if all.Sign() != 0 {
			values[origin] = fraction(both.Quo(both, all), 0)
			values[origin].Noise = 0x1p-52 * values[origin].Float
		}
	}
	return values, nil
}

// A splitting is a chain whose states know the truths of some path formulas.
type splitting struct {
	original *evaluation
	states   []splitState
	rows     [][]Edge
	err      error
}

type splitState struct {
	origin int
	// share is the probability that a run from origin has these truths.
	share  *big.Rat
	truths []bool
}

// define adds a truth that follows from a state, and returns its number.
func (s *splitting) define(holds func(splitState) bool) int {
	for i, state := range s.states {
		s.states[i].truths = append(slices.Clip(state.truths), holds(state))
	}
	return len(s.states[0].truths) - 1
}

func (s *splitting) truth(f pctl.LTL) int {
	switch f := f.(type) {
	case *pctl.Now:
		values := s.original.values(f.Of)
		return s.define(func(state splitState) bool { return values[state.origin].Holds() })
	case *pctl.Temporal:
		return s.temporal(f)
	}
	connective := f.(*pctl.Connective)
	a, b := s.truth(connective.Args[0]), 0
	if connective.Op != pctl.Not {
		b = s.truth(connective.Args[1])
	}
	return s.define(func(state splitState) bool {
		x, y := state.truths[a], state.truths[b]
		return map[pctl.Op]bool{pctl.Not: !x, pctl.And: x && y, pctl.Or: x || y, pctl.Implies: !x || y, pctl.Equal: x == y, pctl.NotEqual: x != y}[connective.Op]
	})
}

func (s *splitting) temporal(f *pctl.Temporal) int {
	stay, goal := s.truth(f.Stay), s.truth(f.Goal)
	holds := s.until(stay, goal, f.First, f.Last)
	if !f.Weak {
		return holds
	}
	always, leaves := s.define(func(splitState) bool { return true }), s.define(func(state splitState) bool { return !state.truths[stay] })
	ends := s.until(always, leaves, 0, f.Last)
	return s.define(func(state splitState) bool { return state.truths[holds] || !state.truths[ends] })
}

func (s *splitting) until(stay, goal, first, last int) int {
	if first == 0 && last == pctl.Unbounded {
		return s.split(pctl.Until(s.atom(stay), s.atom(goal)), func(from, _ splitState, later bool) bool {
			return from.truths[goal] || from.truths[stay] && later
		})
	}
	if last == 0 {
		return goal
	}
	rest := s.until(stay, goal, max(first-1, 0), max(last-1, pctl.Unbounded))
	next := s.split(pctl.Next(s.atom(rest)), func(_, to splitState, _ bool) bool { return to.truths[rest] })
	return s.define(func(state splitState) bool {
		return first == 0 && state.truths[goal] || state.truths[stay] && state.truths[next]
	})
}

func (s *splitting) atom(truth int) *pctl.Atom {
	return &pctl.Atom{Holds: func(state []uint64) (bool, error) { return s.states[state[0]].truths[truth], nil }}
}

// split adds the truth of a path, which follows from a step and its truth after that step.
func (s *splitting) split(path pctl.Path, follows func(from, to splitState, later bool) bool) int {
	if len(s.states) > mostSplitStates {
		s.err = ErrTooLarge
		return 0
	}
	type half struct {
		whole  int
		holds  bool
		chance *big.Rat
	}
	var halves []half
	var states []splitState
	for whole, p := range (&Chain{Rows: s.rows}).evaluation().values(&pctl.Prob{Path: path}) {
		for _, h := range []half{{whole, true, p.exact}, {whole, false, new(big.Rat).Sub(big.NewRat(1, 1), p.exact)}} {
			if state := s.states[whole]; h.chance.Sign() > 0 {
				halves = append(halves, h)
				states = append(states, splitState{state.origin, new(big.Rat).Mul(state.share, h.chance), append(slices.Clip(state.truths), h.holds)})
			}
		}
	}
	rows := make([][]Edge, len(halves))
	for i, from := range halves {
		for _, edge := range s.rows[from.whole] {
			for j, to := range halves {
				if to.whole == edge.To && follows(s.states[from.whole], s.states[to.whole], to.holds) == from.holds {
					p := new(big.Rat).Mul(edge.P, to.chance)
					rows[i] = append(rows[i], Edge{To: j, P: p.Quo(p, from.chance)})
				}
			}
		}
	}
	s.states, s.rows = states, rows
	return len(states[0].truths) - 1
}
