package automaton

import (
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/logic"
)

// An Atom reads a truth off a state of the model.
type Atom func(state []uint64) (bool, error)

// A test is a node of the decision tree that holds a state's transitions. The
// tree has only the branches that the model has taken, and asks only for the
// atoms that matter, so the number of atoms costs nothing by itself.
type test struct {
	// atom is what to ask next, or leaf.
	atom   int32
	target State
	next   [2]atomic.Pointer[test]
}

const (
	leaf      = -1
	testBytes = 24
)

func (t *test) branch(holds bool) *atomic.Pointer[test] {
	if holds {
		return &t.next[1]
	}
	return &t.next[0]
}

// Read returns the state that q goes to on a state of the model. Its errors are
// those of the atoms, and limits.
func (a *Automaton) Read(q State, atoms []Atom, model []uint64) (State, error) {
	if q.Decided() {
		return q, nil
	}
	from := a.state(q)
	for t := from.tests.Load(); t != nil; {
		if t.atom == leaf {
			return t.target, nil
		}
		holds, err := atoms[t.atom](model)
		if err != nil {
			return Rejected, err
		}
		t = t.branch(holds).Load()
	}
	return a.build(from, atoms, model)
}

type answer struct {
	atom  int
	holds bool
}

// build computes a transition, and adds it to the tree.
func (a *Automaton) build(from *state, atoms []Atom, model []uint64) (State, error) {
	a.building.Lock()
	defer a.building.Unlock()
	var answers []answer
	var fault error
	holds := func(atom int) bool {
		if at := slices.IndexFunc(answers, func(x answer) bool { return x.atom == atom }); at >= 0 {
			return answers[at].holds
		}
		holds := false
		if fault == nil {
			holds, fault = atoms[atom](model)
		}
		answers = append(answers, answer{atom: atom, holds: holds})
		return holds
	}
	target, err := a.move(from, true, func(o *logic.Obligation) *logic.Obligation {
		o = a.obligations.After(o, holds)
		if fault != nil {
			return logic.Failed // so that no state is made of it
		}
		return o
	})
	if fault != nil {
		return Rejected, fault
	}
	if err != nil {
		return Rejected, err
	}
	place := &from.tests
	for _, x := range answers {
		place = a.plant(place, x.atom, Rejected).branch(x.holds)
	}
	a.plant(place, leaf, target)
	return target, a.account.Settle()
}

// plant returns the test in a place, after putting one there if there is none.
func (a *Automaton) plant(place *atomic.Pointer[test], atom int, target State) *test {
	if place.Load() == nil {
		place.Store(&test{atom: int32(atom), target: target})
		a.account.Spend(testBytes)
	}
	return place.Load()
}
