// Package kernel computes K(m): how one agent moves when the fractions are m.
package kernel

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// slack is how far a probability, or a sum, may lie outside [0, 1] and be moved into it.
const slack = 1e-12

// An Action is a named probability.
type Action struct {
	Name string
	Prob *expr.Expr
	Pos  lang.Position
}

// A Move takes an agent to the state with index To.
type Move struct {
	Action *Action
	To     int
}

// A State is one state of an agent, with the moves that leave it.
type State struct {
	Name  string
	Moves []Move
	Pos   lang.Position
}

// An Entry is an element of a row of K that may be positive. Its centre is not negative.
type Entry struct {
	To   int
	Prob number.Ball
}

// A Kernel is the behaviour of one agent.
type Kernel struct {
	States []State
	rows   []shape
}

// A shape says how a row is computed. The outputs of its program are the
// probability of each move, and then what they leave over.
type shape struct {
	program *expr.Program
	targets []int
	entries []int // the entry that each output adds to; entry 0 is staying
	varies  bool
	fixed   []Entry // the whole row, if it is valid and the same for every m
}

// New returns the kernel of an agent with these states, whose actions b has built.
func New(b *expr.Builder, states []State) *Kernel {
	k := &Kernel{States: states, rows: make([]shape, len(states))}
	for s, state := range states {
		row := shape{targets: []int{s}}
		entryOf := map[int]int{s: 0}
		var probs []*expr.Expr
		rest := []*expr.Expr{b.Number(number.FromFloat(1))}
		for _, move := range state.Moves {
			p := move.Action.Prob
			probs, rest = append(probs, p), append(rest, b.Call(expr.Neg, p))
			row.varies = row.varies || p.ReadsFractions()
			if _, seen := entryOf[move.To]; !seen {
				entryOf[move.To] = len(row.targets)
				row.targets = append(row.targets, move.To)
			}
			row.entries = append(row.entries, entryOf[move.To])
		}
		row.entries = append(row.entries, 0)
		row.program = expr.Compile(append(probs, b.Call(expr.Add, rest...))...)
		k.rows[s] = row
		if !row.varies {
			k.rows[s].fixed, _ = k.NewEvaluator().Row(s, &expr.Point{})
		}
	}
	return k
}

// Likeliest names the likeliest action from one state to another, or returns "".
func (k *Kernel) Likeliest(from, to int, at *expr.Point) string {
	program := k.rows[from].program
	values, _ := program.Eval(at, nil)
	name, best := "", 0.0
	for i, move := range k.States[from].Moves {
		if p := program.Output(values, i).Hi; move.To == to && p > best {
			name, best = move.Action.Name, p
		}
	}
	return name
}

// IsAtRest reports whether m K(m) is exactly m.
func (k *Kernel) IsAtRest(m []number.Real) bool {
	next := make([]number.Real, len(m))
	for s, row := range k.rows {
		if m[s].Sign() == 0 {
			continue
		}
		for i, p := range row.program.Exactly(&expr.Point{}, func(state int) number.Real { return m[state] }) {
			if !(p.Float() >= 0 && p.Float() <= 1) {
				return false
			}
			to := row.targets[row.entries[i]]
			next[to] = next[to].Add(m[s].Mul(p))
		}
	}
	return slices.EqualFunc(m, next, func(a, b number.Real) bool { return number.Compare(a, b) == 0 })
}

// Product is a*b for positive a and b. It never underflows to 0, since what is
// possible must stay possible.
func Product(a, b float64) float64 {
	if p := a * b; p > 0 {
		return p
	}
	return math.SmallestNonzeroFloat64
}
