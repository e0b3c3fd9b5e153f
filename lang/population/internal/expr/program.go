package expr

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// A Point is what a program is evaluated in.
type Point struct {
	Agent     int
	Initial   bool
	Fractions []number.Ball
	// A finite population has a Layout and a Packed state, in place of Fractions.
	// Its values are then computed exactly where balls leave a doubt.
	Layout *Layout
	Packed []uint64
}

// A Program computes some expressions, each shared part once.
type Program struct {
	steps   []step
	outputs []int32
}

// A step is a leaf, or a function of the earlier steps x and y.
type step struct {
	op   Op
	x, y int32
	// test is the step that chooses between x and y, in an If.
	test int32
	leaf *Expr
	ball number.Ball // of a constant
}

// Compile returns the program whose outputs are the given expressions.
func Compile(outputs ...*Expr) *Program {
	p, done := &Program{}, map[*Expr]int32{}
	for _, e := range outputs {
		p.outputs = append(p.outputs, p.compile(e, done))
	}
	return p
}

func (p *Program) compile(e *Expr, done map[*Expr]int32) int32 {
	at, seen := done[e]
	switch {
	case seen:
		return at
	case len(e.args) == 0:
		at = p.add(step{op: e.op, leaf: e, ball: e.value.Ball()})
	case e.op == If:
		at = p.add(step{op: If, test: p.compile(e.args[0], done), x: p.compile(e.args[1], done), y: p.compile(e.args[2], done)})
	case e.op.isUnary():
		x := p.compile(e.args[0], done)
		at = p.add(step{op: e.op, x: x, y: x})
	default:
		at = p.compile(e.args[0], done)
		for _, arg := range e.args[1:] {
			at = p.add(step{op: e.op, x: at, y: p.compile(arg, done)})
		}
	}
	done[e] = at
	return at
}

func (p *Program) add(s step) int32 {
	p.steps = append(p.steps, s)
	return int32(len(p.steps) - 1)
}

// Values holds the value of each step of a program.
type Values []number.Ball

// Output returns the value of expression number i.
func (p *Program) Output(values Values, i int) number.Ball { return values[p.outputs[i]] }

// Eval computes the program at a point. It reuses room.
func (p *Program) Eval(at *Point, room Values) (values Values, doubts Doubts) {
	values = room[:0]
	if cap(room) < len(p.steps) {
		values = make(Values, len(p.steps))
	}
	values = values[:len(p.steps)]
	for i := range p.steps {
		switch s := &p.steps[i]; s.op {
		case constant:
			values[i] = s.ball
		case fraction:
			if at.Layout == nil {
				values[i] = at.Fractions[s.leaf.states[0]]
			} else {
				values[i] = at.Layout.Fraction(at.Packed, s.leaf.states[0])
			}
		case agentIn, initial:
			values[i] = number.Exactly(at.holds(s.leaf))
		case Add:
			values[i] = values[s.x].Add(values[s.y])
		case Mul:
			values[i] = values[s.x].Mul(values[s.y])
		case If:
			values[i] = values[s.chosen(values[s.test].Hi)]
		default:
			values[i] = doubts.inBalls(s.op, values[s.x], values[s.y])
		}
	}
	if at.Layout != nil && (doubts.Jump || !p.isAccurate(values)) {
		p.evalExactly(at, values)
		return values, Doubts{}
	}
	return values, doubts
}

func (s *step) chosen(test float64) int32 {
	if test != 0 {
		return s.x
	}
	return s.y
}

// holds evaluates a leaf that is a truth.
func (at *Point) holds(leaf *Expr) float64 {
	if leaf.op == initial {
		return truth(at.Initial)
	}
	_, found := slices.BinarySearch(leaf.states, at.Agent)
	return truth(found)
}

func (p *Program) isAccurate(values Values) bool {
	for _, output := range p.outputs {
		if !values[output].Within(0x1p-60) {
			return false
		}
	}
	return true
}

// evalExactly replaces the values of the outputs.
func (p *Program) evalExactly(at *Point, values Values) {
	share := func(state int) number.Real {
		return number.FromFloat(float64(at.Layout.Counts[state].Get(at.Packed))).Div(number.FromFloat(float64(at.Layout.Size)))
	}
	for i, output := range p.Exactly(at, share) {
		values[p.outputs[i]] = output.Ball()
	}
}

// Exactly returns the outputs for the fractions that share gives, in place of those of the point.
func (p *Program) Exactly(at *Point, share func(state int) number.Real) (outputs []number.Real) {
	exact := make([]number.Real, len(p.steps))
	for i := range p.steps {
		switch s := &p.steps[i]; s.op {
		case constant:
			exact[i] = s.leaf.value
		case fraction:
			exact[i] = share(s.leaf.states[0])
		case agentIn, initial:
			exact[i] = number.FromFloat(at.holds(s.leaf))
		case If:
			exact[i] = exact[s.chosen(exact[s.test].Float())]
		default:
			exact[i] = inReals(s.op, exact[s.x], exact[s.y])
		}
	}
	for _, output := range p.outputs {
		outputs = append(outputs, exact[output])
	}
	return outputs
}

// Reads returns the states whose fractions the program reads, and whether it
// asks if a state is the initial one.
func (p *Program) Reads() (states []int, readsInitial bool) {
	for _, s := range p.steps {
		if s.op == fraction {
			states = append(states, s.leaf.states[0])
		}
		readsInitial = readsInitial || s.op == initial
	}
	return states, readsInitial
}
