package population

import (
	"fmt"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// kernel compiles the actions and the moves, for the given initial fractions.
func (c *compiler) kernel(fractions []number.Real) *kernel.Kernel {
	actions := make([]kernel.Action, len(c.file.actions))
	states := make([]kernel.State, len(c.file.states))
	for s, d := range c.file.states {
		states[s] = kernel.State{Name: d.name.name, Pos: d.name.pos}
		for _, move := range d.items {
			action := c.file.actionNames[move.action.name]
			if action == nil {
				syntax.Raise(c.unknownAction(move.action))
			}
			states[s].Moves = append(states[s].Moves, kernel.Move{Action: &actions[action.index], To: c.state(move.state)})
		}
	}
	var kinds []expr.Kind
	for _, members := range kernel.Kinds(states) {
		kind := expr.Kind{States: members}
		for _, s := range members {
			kind.Share = kind.Share.Add(fractions[s])
		}
		kinds = append(kinds, kind)
	}
	c.build.SetKinds(kinds)
	for i, d := range c.file.actions {
		actions[i] = kernel.Action{Name: d.name.name, Prob: c.number(d.value, inAction, "a probability"), Pos: d.name.pos}
	}
	return kernel.New(&c.build, states)
}

func (c *compiler) unknownAction(r reference) *lang.Error {
	err := unknown(r.pos, "action", r.name, namesOf(c.file.actions))
	if d := c.file.names[r.name]; d != nil {
		err.Suggestion = fmt.Sprintf("%s is %s; a move is written action.State", r.name, describe(d.keyword))
	}
	return err
}
