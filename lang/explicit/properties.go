package explicit

import (
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

// Scope returns a PRISM file that declares the variables, labels and rewards of
// the model, which messages call name. Parse properties with it, and compile it
// for a model whose Formula gives formulas about m. That model has no other use.
func (m *Model) Scope(name string, options prism.Options) (*prism.File, error) {
	t := m.table
	number := func(row []uint64) int { return int(t.Valuations.Number.Get(row)) }
	outline := &foreign.Outline{
		Name:     name,
		Kind:     t.Kind,
		Vars:     t.Valuations.Vars,
		Words:    t.Valuations.Words,
		Row:      func(state []uint64) []uint64 { return t.Valuations.Row(int(state[0])) },
		Initial:  func(row []uint64) bool { return t.Initial.Has(number(row)) },
		Deadlock: func(row []uint64) bool { return t.IsDeadlock(number(row)) },
		Rewards:  m.Annotations().Rewards,
	}
	for _, label := range t.Labels {
		holds := func(row []uint64) bool { return label.States.Has(number(row)) }
		outline.Labels = append(outline.Labels, foreign.Label{Name: label.Name, Holds: holds})
	}
	return prism.Declare(outline, options)
}
