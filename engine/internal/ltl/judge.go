package ltl

import (
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/cycles"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/policy"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A judge tells a solver what it is worth to stay in a component of a product for ever.
type judge struct {
	model   *product.Model
	control cycles.Control
	// aim is the worth that whoever steers the run wants, 0 or 1, and verdict is the one that has it.
	aim     float64
	verdict bool
	// stay, if not nil, is told the components in which the aim is met.
	stay *policy.Stay
}

func newJudge(model *product.Model, o *formula.Operator) *judge {
	j := &judge{model: model, aim: 1}
	switch {
	case o.Logic == solve.SomePath:
		j.control = cycles.Transitions
	case o.Extreme == pctl.Greatest:
		j.control = cycles.Choices
	case o.Extreme == pctl.Least:
		j.control, j.aim = cycles.Choices, 0
	}
	j.verdict = o.Yes == j.aim
	return j
}

// Worth implements solve.Judge.
func (j *judge) Worth(r *region.Region, members []uint32) (float64, error) {
	search := cycles.Search{Run: r.Run, Automaton: j.model.Automaton, Graph: r.Graph, Control: j.control, Verdict: j.verdict}
	found, err := search.Within(members)
	switch {
	case !found || err != nil:
		return 1 - j.aim, err
	case j.stay != nil:
		err = j.stay.Add(r.Graph, members)
	}
	return j.aim, err
}
