// Package automaton builds a deterministic automaton for a formula of LTL, one
// transition at a time, as a model asks for it.
//
// A state holds what is left of the formula after the run so far. That alone
// decides a safe or a co-safe formula. Any other is a combination, by & and |,
// of parts that are persistent or whose negation is: see logic.Terms.Normal.
// Each has a monitor, after Sickert and Esparza, "An Efficient Normalisation
// Procedure for Linear Temporal Logic and Very Weak Alternating Automata"
// (2020). The monitor bets that only something safe is left, and bets again
// when it has lost. A persistent part holds if it loses finitely often.
//
// Being deterministic, the automaton never has to guess, and suits chains and
// decision processes alike.
package automaton

import (
	"encoding/binary"
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/logic"
)

// A State is the number of a state. The numbers depend on the order in which
// workers ask for transitions.
type State uint32

// The states in which the run so far decides the formula.
const (
	Rejected State = iota
	Accepted
)

// Decided reports whether q is Rejected or Accepted.
func (q State) Decided() bool { return q == Rejected || q == Accepted }

type part struct {
	// negated says that its monitor follows its negation.
	negated bool
	// coSafe says that it holds only if it gets decided, so that its monitor need not bet.
	coSafe bool
}

type monitor struct {
	// left is what is left of the part, and bet a safe way to meet it. A bet
	// that is logic.Failed has just been lost.
	left, bet *logic.Obligation
}

type state struct {
	// combination says which parts must hold. Those that it does not need have no monitor.
	combination *logic.Obligation
	monitors    []monitor
	// counts lists the rewards that the monitors are counting.
	counts []int
	// tests is the root of the transitions that are known.
	tests atomic.Pointer[test]
}

// What a state and each of its monitors take, with the entry in the table.
const (
	stateBytes   = 136
	monitorBytes = 24
)

// An Automaton is safe for concurrent use. A transition that is known takes no lock.
type Automaton struct {
	// Start is the state before the first state of the run has been read.
	Start State

	formula *logic.Term
	parts   []part
	// counts says that the formula bounds a reward.
	counts bool
	states atomic.Pointer[[]*state]

	// building guards the rest.
	building    sync.Mutex
	account     *logic.Account
	obligations *logic.Obligations
	numbers     map[string]State
	payments    map[payment]State
	amounts     map[float64]*big.Rat
}

// New returns the automaton of a formula. It takes over terms and their account.
func New(formula *logic.Term, terms *logic.Terms, account *logic.Account) (*Automaton, error) {
	formula, err := terms.Normal(formula)
	if err != nil {
		return nil, err
	}
	os := logic.NewObligations(terms)
	a := &Automaton{
		formula: formula, counts: terms.HasLimits(), account: account, obligations: os,
		numbers: map[string]State{}, payments: map[payment]State{}, amounts: map[float64]*big.Rat{},
	}
	a.states.Store(&[]*state{Rejected: {combination: logic.Failed}, Accepted: {combination: logic.Met}})
	parts, combination := terms.Split(formula)
	monitors := make([]monitor, len(parts))
	for i, term := range parts {
		a.parts = append(a.parts, part{negated: !term.Persistent(), coSafe: term.CoSafe()})
		if a.parts[i].negated {
			term = terms.Not(term)
		}
		monitors[i].left = os.Of(term)
		monitors[i].bet = a.bet(i, monitors[i].left)
	}
	a.Start, err = a.number(os.Of(combination), monitors)
	return a, err
}

// Safe reports whether every run that never gets to Rejected is accepted.
func (a *Automaton) Safe() bool { return a.formula.Safe() }

// CoSafe reports whether every run that is accepted gets to Accepted.
func (a *Automaton) CoSafe() bool { return a.formula.CoSafe() }

// Parts is the number of parts that have a monitor.
func (a *Automaton) Parts() int { return len(a.parts) }

// Len is the number of states so far.
func (a *Automaton) Len() int { return len(*a.states.Load()) }

func (a *Automaton) state(q State) *state { return (*a.states.Load())[q] }

func (a *Automaton) bet(part int, left *logic.Obligation) *logic.Obligation {
	if a.parts[part].coSafe {
		return logic.Failed
	}
	return a.obligations.SafePart(left)
}

// move returns the state in which change has been made to each obligation of from.
// With renew, a monitor that had lost its bet makes a new one.
func (a *Automaton) move(from *state, renew bool, change func(*logic.Obligation) *logic.Obligation) (State, error) {
	monitors := slices.Clone(from.monitors)
	for i, m := range monitors {
		if m.left == nil {
			continue
		}
		next := &monitors[i]
		next.left = change(m.left)
		switch {
		case m.bet == m.left:
			next.bet = next.left
		case m.bet != logic.Failed:
			next.bet = change(m.bet)
		case renew:
			next.bet = a.bet(i, next.left)
		}
	}
	return a.number(from.combination, monitors)
}

// number returns the state with these contents, once the parts that are decided have been taken out.
func (a *Automaton) number(combination *logic.Obligation, monitors []monitor) (State, error) {
	if slices.ContainsFunc(monitors, func(m monitor) bool { return m.left != nil && m.left.Decided() }) {
		combination = a.dropDecided(combination, monitors)
	}
	if err := a.account.Settle(); err != nil {
		return Rejected, err
	}
	switch combination {
	case logic.Failed:
		return Rejected, nil
	case logic.Met:
		return Accepted, nil
	}
	key := binary.AppendUvarint(make([]byte, 0, 32), uint64(combination.ID()))
	for _, m := range monitors {
		if m.left != nil {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(m.left.ID())), uint64(m.bet.ID()))
		}
	}
	q, known := a.numbers[string(key)]
	if known {
		return q, nil
	}
	a.account.Spend(stateBytes + monitorBytes*len(monitors))
	if err := a.account.Settle(); err != nil {
		return Rejected, err
	}
	states := append(*a.states.Load(), &state{combination: combination, monitors: monitors, counts: a.countedBy(monitors)})
	a.states.Store(&states)
	q = State(len(states) - 1)
	a.numbers[string(key)] = q
	return q, nil
}

// dropDecided returns what is left of a combination, and clears the monitors that it does not need.
func (a *Automaton) dropDecided(combination *logic.Obligation, monitors []monitor) *logic.Obligation {
	combination = a.obligations.Assign(combination, func(part int) *logic.Obligation {
		switch left := monitors[part].left; {
		case !a.parts[part].negated || !left.Decided():
			return left
		case left == logic.Met:
			return logic.Failed
		}
		return logic.Met
	})
	needed := make([]bool, len(monitors))
	combination.Atoms(func(part int) { needed[part] = true })
	for part := range monitors {
		if !needed[part] {
			monitors[part] = monitor{}
		}
	}
	return combination
}

func (a *Automaton) countedBy(monitors []monitor) (rewards []int) {
	if !a.counts {
		return nil
	}
	add := func(reward int) { rewards = append(rewards, reward) }
	for _, m := range monitors {
		if m.left != nil {
			m.left.Rewards(add)
			m.bet.Rewards(add)
		}
	}
	slices.Sort(rewards)
	return slices.Compact(rewards)
}
