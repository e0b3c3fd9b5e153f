package engine

import (
	"context"

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A Witness is the most probable run that satisfies a path formula. Where no
// finite run does, it is a stem and then a loop.
type Witness struct {
	Status Status
	// Steps starts with an initial state. If it is empty and Status is Done,
	// Reason says why.
	Steps       []Step
	Probability float64
	Reason      string
	// Counterexample says that the run breaks the path formula instead, and so
	// refutes a property that demands it of every run.
	Counterexample bool
	// Loop is the number of transitions at the end that repeat for ever, or 0: the
	// last step has the state of the one that many before. Probability counts them once.
	Loop int
}

// A Step is a state of a Witness, and the transition that led to it.
type Step struct {
	State       []lang.Variable
	Action      string
	Probability float64
	// Rate is 0 unless the model is a CTMC. Probability is then that of its jump chain.
	Rate float64
}

// Witness searches for the path formula of f: a P, E or A operator, or a threshold
// on a P. For an A or a P>=1 that is false, it returns a run that breaks the formula.
func (c *Checker) Witness(ctx context.Context, f pctl.Formula) (witness Witness, err error) {
	err = c.duringWith(ctx, c.options, f, func(call *call) error {
		found, err := eval.FindWitness(call.evaluator, c.solver, f)
		if err == nil {
			witness, err = describeRun(c.model, call.Budget, found)
		}
		err = call.NoteLimit(err)
		if witness.Steps == nil && witness.Reason == "" {
			witness.Status = Status(call.watch.Status())
		}
		return err
	})
	return witness, err
}

func describeRun(model lang.Model, budget *store.Budget, found eval.Witness) (Witness, error) {
	hops := found.Hops
	if hops == nil {
		return Witness{Status: Done, Reason: found.Reason}, nil
	}
	// The steps go to the caller on the Go heap, so they have to fit the budget too.
	cost := int64(len(hops)) * int64(64+48*len(model.Describe(hops[0].State)))
	if err := budget.Charge(cost); err != nil {
		return Witness{}, err
	}
	defer func() { _ = budget.Charge(-cost) }()
	witness := Witness{Status: Done, Probability: 1, Steps: make([]Step, len(hops)), Counterexample: found.Counterexample}
	namer, _ := model.(lang.ActionNamer)
	for i, hop := range hops {
		witness.Steps[i] = Step{State: model.Describe(hop.State), Probability: hop.Probability, Rate: hop.Rate}
		if hop.Chosen {
			name, err := nameChoice(model, hops[i-1].State, hop.Choice)
			if err != nil {
				return Witness{}, err
			}
			witness.Steps[i].Action = name.Action
		}
		if _, named := model.(lang.ChoiceNamer); namer != nil && i > 0 && (!hop.Chosen || !named) {
			witness.Steps[i].Action = namer.Action(hops[i-1].State, hop.State)
		}
		if hop.Tolled {
			if err := nameBranch(model, hops[i-1].State, hop.Branch, &witness.Steps[i]); err != nil {
				return Witness{}, err
			}
		}
		if hop.StartsLoop {
			witness.Loop = len(hops) - 1 - i
		}
		witness.Probability *= hop.Probability
	}
	return witness, nil
}

// nameBranch gives a step the action of the branch with the given place, if the model names its branches.
func nameBranch(model lang.Model, state []uint64, place int, step *Step) error {
	annotated, ok := model.(pctl.Annotated)
	if !ok {
		return nil
	}
	branches := annotated.Annotations().Branches
	if branches == nil {
		return nil
	}
	return branches(state, func(_ pctl.Branch, action string) error {
		if place == 0 {
			step.Action = action
		}
		place--
		return nil
	})
}
