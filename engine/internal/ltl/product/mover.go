package product

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/lang"
)

// A mover generates the transitions of a product, of any kind, for one worker.
// The base model writes its own into the caller's room, where they are then
// spread out to take the memory.
type mover struct {
	model *Model
	// moves are those of the base model. A chain's have no Ends.
	moves    lang.Choices
	generate func(base []uint64, out *lang.Choices) error
	// toll is nil if no reward is counted.
	toll *toll
}

func newMover(m *Model) *mover {
	v := &mover{model: m, generate: generatorOf(m.Base)}
	if len(m.Counted) > 0 {
		v.toll = &toll{model: m, generate: v.generate, payer: automaton.Payer{Automaton: m.Automaton}}
	}
	return v
}

// generatorOf gives the three kinds of model one form.
func generatorOf(base lang.Model) func([]uint64, *lang.Choices) error {
	var transitions func([]uint64, *lang.Transitions) error
	switch lang.KindOf(base) {
	case lang.MDP:
		return base.(lang.DecisionProcess).NewChooser().Choices
	case lang.CTMC:
		transitions = base.(lang.ContinuousChain).NewRater().Rates
	default:
		transitions = base.NewExpander().Successors
	}
	return func(state []uint64, out *lang.Choices) error { return transitions(state, &out.Transitions) }
}

// Rates implements lang.Rater.
func (v *mover) Rates(state []uint64, out *lang.Transitions) error { return v.Successors(state, out) }

// Choices implements lang.Chooser.
func (v *mover) Choices(state []uint64, out *lang.Choices) error {
	first := uint32(len(out.Probs))
	if err := v.Successors(state, &out.Transitions); err != nil {
		return err
	}
	for _, end := range v.moves.Ends {
		out.Ends = append(out.Ends, first+end)
	}
	return nil
}

var errWidth = errors.New("a successor is not as wide as the model says")

// Successors implements lang.Expander.
func (v *mover) Successors(state []uint64, out *lang.Transitions) error {
	m, moves := v.model, &v.moves
	base, memory := Split(state)
	if memory.Decided() {
		moves.Ends = append(moves.Ends[:0], 1)
		return out.Add(state, 1)
	}
	q, err := m.Current(state)
	if err != nil {
		return err
	}
	moves.Targets, moves.Probs, moves.Ends = out.Targets[len(out.Targets):], out.Probs[len(out.Probs):], moves.Ends[:0]
	moves.Stop = out.Stop
	pays := v.toll != nil && len(m.Automaton.Counts(q)) > 0
	if pays {
		err = v.toll.moves(base, q, moves)
	} else {
		err = v.generate(base, moves)
	}
	if err != nil {
		return err
	}
	words := len(base)
	if len(moves.Targets) != len(moves.Probs)*words {
		return errWidth
	}
	targets, probs, err := out.Extend(len(moves.Probs), words+1)
	if err != nil {
		return err
	}
	for i := len(probs) - 1; i >= 0; i-- {
		target := targets[i*(words+1):][:words+1]
		for word := words - 1; word >= 0; word-- {
			target[word] = moves.Targets[i*words+word]
		}
		next := q
		switch {
		case pays:
			next = v.toll.memories[i]
		case m.ReadsAhead && probs[i] != 0:
			if next, err = m.Automaton.Read(q, m.Atoms, target[:words:words]); err != nil {
				return err
			}
		}
		target[words] = uint64(next)
	}
	return nil
}
