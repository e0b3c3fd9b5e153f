package kernel

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// An Evaluator computes rows of K. It is scratch space for one goroutine.
type Evaluator struct {
	// Doubts gathers those of all rows, until the caller clears it.
	Doubts expr.Doubts

	kernel          *Kernel
	values, weights expr.Values
	entries         []Entry
}

// NewEvaluator returns an evaluator for one goroutine.
func (k *Kernel) NewEvaluator() *Evaluator { return &Evaluator{kernel: k} }

// Row returns row s of K at a point. Its targets are distinct. It must not be
// changed, and is valid until the next call.
func (e *Evaluator) Row(s int, at *expr.Point) ([]Entry, *Fault) {
	shape, state := &e.kernel.rows[s], &e.kernel.States[s]
	if shape.fixed != nil {
		return shape.fixed, nil
	}
	var doubts expr.Doubts
	e.values, doubts = shape.program.Eval(at, e.values)
	e.Doubts.Include(doubts)
	row := e.entries[:0]
	for _, to := range shape.targets {
		row = append(row, Entry{To: to})
	}
	e.entries = row
	rest := shape.program.Output(e.values, len(state.Moves))
	for i, move := range state.Moves {
		p := shape.program.Output(e.values, i)
		switch entry := &row[shape.entries[i]].Prob; {
		case !(p.Hi >= -slack && p.Hi <= 1+slack): // true for NaN, too
			return nil, &Fault{state: state, action: move.Action, value: p.Hi}
		case p.Hi < 0:
			rest = rest.Add(p)
			*entry = entry.Widened(max(p.Upper(), 0))
			e.Doubts.Jump = true
		case entry.IsZero():
			*entry = p
		default:
			*entry = entry.Add(p)
		}
	}
	switch {
	case rest.Hi < -slack:
		return nil, &Fault{state: state, value: 1 - rest.Hi}
	case rest.Hi < 0:
		for i := range row {
			row[i].Prob = row[i].Prob.Div(number.Exactly(1).Sub(rest))
		}
		e.Doubts.Jump = true
	case rest.Hi > 0 || rest.Radius > lang.Accuracy: // a sum that cannot be told from 1 leaves nothing
		row[0].Prob = row[0].Prob.Add(rest)
	}
	return possible(row), nil
}

// possible drops the entries that are 0, and narrows those of which nothing is known.
func possible(row []Entry) []Entry {
	kept := row[:0]
	for _, entry := range row {
		if !(entry.Prob.Radius <= 1) {
			entry.Prob.Radius = 1
		}
		if !entry.Prob.IsZero() {
			kept = append(kept, entry)
		}
	}
	return kept
}

// Slopes calls visit with the derivative of each move of state s by each fraction.
// It must follow the Row of s.
func (e *Evaluator) Slopes(s int, visit func(to, by int, slope number.Ball)) {
	for i, move := range e.kernel.States[s].Moves {
		if move.To != s && move.Action.Prob.ReadsFractions() {
			e.weights = e.kernel.rows[s].program.Gradient(e.values, i, e.weights, func(by int, slope number.Ball) { visit(move.To, by, slope) })
		}
	}
}

// Fade calls visit with the parts of row s, for fading fractions.
func (e *Evaluator) Fade(s int, m []expr.Fading, visit func(to int, p expr.Fading)) {
	shape := &e.kernel.rows[s]
	outputs, doubts := shape.program.Fade(m)
	e.Doubts.Include(doubts)
	if rest := &outputs[len(outputs)-1].Limit; rest.Hi == 0 && rest.Radius <= lang.Accuracy { // as in Row
		*rest = number.Ball{}
	}
	for i, p := range outputs {
		visit(shape.targets[shape.entries[i]], p)
	}
}
