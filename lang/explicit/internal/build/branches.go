package build

import (
	"cmp"
	"errors"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A branchWalk visits the transitions out of a state.
type branchWalk func(state []uint64, visit func(b pctl.Branch, action string) error) error

// A plainWalker finds branches in a model that has no more than the contract asks for.
type plainWalker struct {
	model    lang.Model
	budget   *store.Budget
	generate func(state []uint64, out *lang.Choices) error
	targets  store.Array[uint64]
	weights  store.Array[float64]
	out      lang.Choices
}

func newPlainWalker(model lang.Model, budget *store.Budget) *plainWalker {
	w := &plainWalker{model: model, budget: budget}
	var successors func([]uint64, *lang.Transitions) error
	switch lang.KindOf(model) {
	case lang.MDP:
		w.generate = model.(lang.DecisionProcess).NewChooser().Choices
		return w
	case lang.CTMC:
		successors = model.(lang.ContinuousChain).NewRater().Rates
	default:
		successors = model.NewExpander().Successors
	}
	w.generate = func(state []uint64, out *lang.Choices) error {
		defer out.End()
		return successors(state, &out.Transitions)
	}
	return w
}

func (w *plainWalker) free() {
	w.targets.Free()
	w.weights.Free()
}

func (w *plainWalker) fill(state []uint64) error {
	for room := max(len(w.weights.Data), 64); ; room *= 2 {
		if err := cmp.Or(w.weights.Resize(w.budget, room), w.targets.Resize(w.budget, room*len(state))); err != nil {
			return err
		}
		w.out.Targets, w.out.Probs, w.out.Ends = w.targets.Data[:0], w.weights.Data[:0:room], w.out.Ends[:0]
		if err := w.generate(state, &w.out); !errors.Is(err, lang.ErrFull) {
			return err
		}
	}
}

func (w *plainWalker) walk(state []uint64, visit func(pctl.Branch, string) error) error {
	err := w.fill(state)
	decides := lang.KindOf(w.model) == lang.MDP
	var names []lang.ChoiceName
	if namer, ok := w.model.(lang.ChoiceNamer); ok && decides && err == nil {
		names, err = namer.ChoiceNames(state)
	}
	namer, _ := w.model.(lang.ActionNamer)
	for i, choice := 0, 0; i < len(w.out.Probs) && err == nil; i++ {
		for i >= int(w.out.Ends[choice]) {
			choice++
		}
		target, action := w.out.Targets[i*len(state):][:len(state)], ""
		if choice < len(names) {
			action = names[choice].Action
		} else if namer != nil && !decides {
			action = namer.Action(state, target)
		}
		err = visit(pctl.Branch{Target: target, Choice: choice, Weight: w.out.Probs[i]}, action)
	}
	return err
}
