package kernel

import (
	"fmt"
	"math"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// A Fault is a row of K that is no distribution.
type Fault struct {
	state  *State
	action *Action // nil if the sum is at fault
	value  float64
}

// Explain reports the fault. when is a phrase such as "at tick 3".
func (k *Kernel) Explain(f *Fault, when string, m []number.Ball) error {
	where := when + ", where " + k.listFractions(m)
	switch {
	case f.action == nil:
		return &lang.Error{Pos: f.state.Pos,
			Message: fmt.Sprintf("the actions of state %s sum to %.13g, more than 1, %s", f.state.Name, f.value, where)}
	case math.IsNaN(f.value):
		return &lang.Error{Pos: f.action.Pos, Suggestion: "look for 0/0, or ln or pow of a negative number",
			Message: fmt.Sprintf("the probability of action %s is not a number %s", f.action.Name, where)}
	}
	return &lang.Error{Pos: f.action.Pos,
		Message: fmt.Sprintf("action %s has probability %.13g, outside [0, 1], %s", f.action.Name, f.value, where)}
}

// CheckStart checks the rows that are known to matter before any step: those of
// the occupied states, and those that are the same for all fractions.
func (k *Kernel) CheckStart(m []number.Ball) error {
	e := k.NewEvaluator()
	for s, row := range k.rows {
		if m[s].IsZero() && row.varies {
			continue
		}
		if _, fault := e.Row(s, &expr.Point{Fractions: m}); fault != nil {
			return k.Explain(fault, "at tick 0", m)
		}
	}
	return nil
}

// listFractions leaves out the empty states of a large model, and then all but the first few.
func (k *Kernel) listFractions(m []number.Ball) string {
	const most = 16
	var parts []string
	for s, fraction := range m {
		if fraction.Hi == 0 && len(m) > most {
			continue
		}
		if len(parts) == most {
			parts = append(parts, "...")
			break
		}
		parts = append(parts, fmt.Sprintf("frc(%s)=%.6g", k.States[s].Name, fraction.Hi))
	}
	return strings.Join(parts, ", ")
}
