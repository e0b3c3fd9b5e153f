package product

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A toll tells the automaton what each transition earns. Two transitions to one
// target may earn different amounts, so a reward that has Branches supplies the
// transitions themselves.
type toll struct {
	model    *Model
	generate func(base []uint64, out *lang.Choices) error
	payer    automaton.Payer
	// memories holds the automaton's state after each transition.
	memories []automaton.State
	earned   []float64
}

// moves puts the transitions of the base model in out, and sets memories.
func (t *toll) moves(base []uint64, q automaton.State, out *lang.Choices) error {
	m := t.model
	counted := m.Automaton.Counts(q)
	var err error
	if at := slices.IndexFunc(counted, func(reward int) bool { return m.Counted[reward].Branches != nil }); at >= 0 {
		err = listBranches(m.Counted[counted[at]], base, out)
	} else {
		err = t.generate(base, out)
	}
	if err != nil {
		return err
	}
	t.memories = t.memories[:0]
	for range out.Probs {
		t.memories = append(t.memories, q)
	}
	for _, reward := range counted {
		if err := t.pay(reward, base, out); err != nil {
			return err
		}
	}
	return nil
}

var errBranches = errors.New("the branches of a reward are not the transitions of the model, in their order")

func listBranches(r *pctl.Reward, base []uint64, out *lang.Choices) error {
	err := r.Branches(base, func(b pctl.Branch) error {
		if b.Choice == len(out.Ends)+1 {
			out.End()
		}
		if b.Choice != len(out.Ends) {
			return errBranches
		}
		return out.Add(b.Target, b.Weight)
	})
	out.End()
	return err
}

func (t *toll) pay(reward int, base []uint64, moves *lang.Choices) error {
	m := t.model
	var err error
	if t.earned, err = Earnings(m.Base, m.Counted[reward], base, t.earned[:0]); err != nil {
		return err
	}
	byBranch := m.Counted[reward].Branches != nil
	if byBranch && len(t.earned) != len(t.memories) || !byBranch && len(t.earned) > 1 && len(t.earned) != len(moves.Ends) {
		return errBranches
	}
	choice := 0
	for i, q := range t.memories {
		for choice+1 < len(moves.Ends) && i >= int(moves.Ends[choice]) {
			choice++
		}
		earned := t.earned[min(choice, len(t.earned)-1)]
		if byBranch {
			earned = t.earned[i]
		}
		if math.IsNaN(earned) || math.IsInf(earned, 0) || earned < 0 && !m.Signed {
			return fmt.Errorf("state %s: a step earns %g, which is outside the range of its reward", lang.Format(m.Base.Describe(base)), earned)
		}
		if t.memories[i], err = t.payer.Pay(q, reward, earned); err != nil {
			return err
		}
	}
	return nil
}

// Earnings appends what a step from a state of a model earns: for each of the
// reward's Branches or, if it has none, for each of its Choices, or else once.
func Earnings(model lang.Model, r *pctl.Reward, state []uint64, earned []float64) ([]float64, error) {
	kind, staying := lang.KindOf(model), r.State
	switch {
	case r.Branches == nil && r.Choices != nil && kind == lang.MDP:
		return r.Choices(state, earned)
	case staying == nil, r.Branches == nil && kind != lang.CTMC:
		staying = r.Step
	}
	base, err := staying(state)
	switch {
	case err != nil:
		return earned, err
	case base != 0 && kind == lang.CTMC:
		return earned, fmt.Errorf("state %s earns %g per unit of time, but in a CTMC a bound on a reward can count only what transitions earn",
			lang.Format(model.Describe(state)), base)
	case r.Branches == nil:
		return append(earned, base), nil
	}
	err = r.Branches(state, func(b pctl.Branch) error {
		earned = append(earned, add(base, b.Earned))
		return nil
	})
	return earned, err
}

// add is x+y. Where they cancel, their rounding errors would hide the number that
// the sum stands for, so it adds the numbers that they stand for.
func add(x, y float64) float64 {
	sum := x + y
	if !(math.Abs(sum) < max(math.Abs(x), math.Abs(y))) {
		return sum
	}
	sum, _ = new(big.Rat).Add(automaton.Exact(x), automaton.Exact(y)).Float64()
	return sum
}
