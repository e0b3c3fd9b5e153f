package expr

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// Gradient calls visit with the derivative of an output by each fraction that is
// not exact, anywhere inside the balls that gave values. It reuses room, and returns it.
func (p *Program) Gradient(values Values, output int, room Values, visit func(state int, slope number.Ball)) Values {
	last := p.outputs[output]
	weights := slices.Grow(room[:0], int(last)+1)[:last+1]
	clear(weights)
	weights[last] = number.Exactly(1)
	for i := last; i >= 0; i-- {
		s, weight := &p.steps[i], weights[i]
		if weight.IsZero() || values[i].Radius == 0 {
			continue
		}
		switch s.op {
		case constant:
		case fraction:
			visit(s.leaf.states[0], weight)
		case If:
			chosen := s.chosen(values[s.test].Hi)
			weights[chosen] = weights[chosen].Add(weight)
		default:
			byX, byY := slopes(s.op, values[s.x], values[s.y])
			weights[s.x] = weights[s.x].Add(weight.Mul(byX))
			weights[s.y] = weights[s.y].Add(weight.Mul(byY))
		}
	}
	return weights
}

// A Fading number tends to Limit as some fractions tend to 0. While those are at
// most s times their present bounds, for s up to 1, it is within Gap*s^Order of Limit.
type Fading struct {
	Limit      number.Ball
	Gap, Order float64
}

func (a Fading) hull() number.Ball {
	if a.Gap == 0 {
		return a.Limit
	}
	return a.Limit.Widened(a.Gap)
}

// follow adds what an operand contributes, through the given slope.
func (a *Fading) follow(operand Fading, slope number.Ball) {
	if operand.Gap == 0 || slope.IsZero() {
		return
	}
	if a.Gap == 0 || operand.Order < a.Order {
		a.Order = operand.Order
	}
	a.Gap = (a.Gap+operand.Gap*slope.Magnitude())*(1+0x1p-50) + 0x1p-1000
}

// Add returns a+b.
func (a Fading) Add(b Fading) Fading { return new(Doubts).fading(Add, a, b) }

// Mul returns a*b.
func (a Fading) Mul(b Fading) Fading { return new(Doubts).fading(Mul, a, b) }

func (d *Doubts) fading(op Op, x, y Fading) Fading {
	result := Fading{Limit: d.inBalls(op, x.Limit, y.Limit)}
	if op == Pow && x.Limit.IsZero() && x.Gap > 0 && x.Gap < 1 && y.hull().Lower() > 0 { // it may have no slope at 0
		least := y.hull().Lower()
		return Fading{Gap: math.Pow(x.Gap, least)*(1+0x1p-30) + 0x1p-1000, Order: x.Order * least}
	}
	d.inBalls(op, x.hull(), y.hull()) // for its doubts
	byX, byY := slopes(op, x.hull(), y.hull())
	result.follow(x, byX)
	result.follow(y, byY)
	if op == Mul { // a factor that tends to 0 takes the product with it
		for _, factor := range [...]Fading{x, y} {
			if factor.Limit.IsZero() {
				result.Order = max(result.Order, factor.Order)
			}
		}
	}
	return result
}

// Fade evaluates the outputs for fading fractions. The program reads nothing else.
func (p *Program) Fade(fractions []Fading) (outputs []Fading, doubts Doubts) {
	values := make([]Fading, len(p.steps))
	for i := range p.steps {
		switch s := &p.steps[i]; s.op {
		case constant:
			values[i].Limit = s.ball
		case fraction:
			values[i] = fractions[s.leaf.states[0]]
		case If:
			values[i] = values[s.chosen(values[s.test].Limit.Hi)]
		default:
			values[i] = doubts.fading(s.op, values[s.x], values[s.y])
		}
	}
	for _, output := range p.outputs {
		outputs = append(outputs, values[output])
	}
	return outputs, doubts
}
