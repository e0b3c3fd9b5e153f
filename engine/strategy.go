package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Decision is what a strategy does in one state of a decision process.
type Decision struct {
	State []lang.Variable
	// Memory is what the strategy has to know of the path so far, if HasMemory,
	// which is the same for all of its decisions. Under a step bound it is the
	// number of steps taken, up to the one after which they no longer matter.
	Memory    int
	HasMemory bool
	// NextMemory is set for a formula of LTL, whose memory starts at 0: it is the
	// memory in the next state. It has one number, unless the branches of the choice
	// earn different amounts of a reward that is bounded. Then it has one for each.
	NextMemory []int
	// Choice is the place of the choice among those of the state, from 0.
	Choice int
	// ChoiceName is empty unless the model is a [lang.ChoiceNamer].
	lang.ChoiceName
}

// Strategy calls visit for each decision of a strategy that attains the value of
// the outermost operator of f, and stops at visit's first error. For a threshold
// that is the strategy which comes closest to breaking it.
//
// It covers the states that the strategy reaches from the initial ones while the
// operator is undecided. In one that it leaves out, any choice will do. After a
// limit, the strategy attains the worse of the bounds so far.
func (c *Checker) Strategy(ctx context.Context, f pctl.Formula, visit func(Decision) error) (status Status, err error) {
	err = c.during(ctx, func(call *call) error {
		err := eval.Strategy(call.evaluator, c.solver, f, func(d query.Decision) error {
			name, err := nameChoice(c.model, d.State, d.Choice)
			if err != nil {
				return err
			}
			return visit(Decision{
				State: c.model.Describe(d.State), Memory: max(d.Memory, 0), HasMemory: d.Memory != query.NoMemory,
				NextMemory: slices.Clone(d.Next), Choice: d.Choice, ChoiceName: name,
			})
		})
		status = Status(call.watch.Status())
		return err
	})
	return status, err
}

func nameChoice(model lang.Model, state []uint64, choice int) (lang.ChoiceName, error) {
	names, err := nameChoices(model, state, choice+1)
	if err != nil {
		return lang.ChoiceName{}, err
	}
	return names[choice], nil
}

// nameChoices returns a name, perhaps empty, for at least so many choices of a state.
func nameChoices(model lang.Model, state []uint64, choices int) ([]lang.ChoiceName, error) {
	namer, ok := model.(lang.ChoiceNamer)
	if !ok {
		return make([]lang.ChoiceName, choices), nil
	}
	names, err := namer.ChoiceNames(state)
	if err == nil && len(names) < choices {
		err = fmt.Errorf("state %s: it has more choices than names for them", lang.Format(model.Describe(state)))
	}
	return names, err
}
