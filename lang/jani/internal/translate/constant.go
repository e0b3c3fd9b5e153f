package translate

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
)

func (e *evaluator) constant(pos lang.Position, c *model.Constant, depth int) value {
	if v, done := e.constants[c]; done {
		return v
	}
	if e.underWay[c] {
		syntax.Fail(pos, "the constant %s is defined in terms of itself", c.Name)
	}
	e.underWay[c] = true
	defer delete(e.underWay, c)
	f := frame{constant: true, wide: c.Type.Base == syntax.Double, depth: depth + 1}
	var v value
	switch {
	case c.Value.Exists():
		v = e.evaluate(c.Value, f)
	case e.open != nil:
		v.scalar = e.Number(c.Pos, c.Type.Base, e.open(c.Name))
	default:
		v.scalar = e.Unknown(c.Type.Base)
	}
	lo, hi := e.bounds(c.Type, f)
	e.constants[c] = e.settle(c.Pos, v, c.Type, lo, hi, "the value of "+c.Name)
	return e.constants[c]
}

// bounds returns the ends of a type, which are infinite where they are left out or unknown.
func (e *evaluator) bounds(t model.Type, f frame) (lo, hi float64) {
	end := func(v document.Value, otherwise float64) float64 {
		if v.Exists() {
			if x, ok := e.known(e.typed(v, f, syntax.Double, "a bound")); ok {
				return x
			}
		}
		return otherwise
	}
	return end(t.Lower, math.Inf(-1)), end(t.Upper, math.Inf(1))
}

// settle checks a value without variables against a type and its bounds, and writes it out.
func (e *evaluator) settle(pos lang.Position, v value, t model.Type, lo, hi float64, role string) value {
	if t.Dimensions == 0 {
		n := e.convert(pos, scalar(pos, v, role), t.Base, role)
		if x, ok := e.known(n); ok && (x < lo || x > hi) {
			syntax.Fail(pos, "%s is %.15g, outside its bounds [%.15g..%.15g]", role, x, lo, hi)
		}
		return value{scalar: e.Widen(pos, n, t.Base)}
	}
	if v.array == nil {
		syntax.Fail(pos, "%s must be an array", role)
	}
	a, settled := v.array, &array{}
	for a.condition != nil { // it is unknown, or fails
		e.known(a.condition)
		a = a.yes
	}
	t.Dimensions--
	e.spend(pos, elementWork*a.length())
	for i := range a.length() {
		settled.elements = append(settled.elements, e.settle(pos, a.at(pos, i), t, lo, hi, role))
	}
	return value{array: settled}
}
