package translate

import (
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
)

const (
	// elementWork is what an element of an array counts for, in terms, and elementBytes its memory.
	elementWork  = 4
	elementBytes = 48
)

func (e *evaluator) access(v document.Value, f frame) value {
	operand := v.Need("exp")
	a := e.evaluate(operand, f).array
	if a == nil {
		syntax.Fail(operand.Pos(), "this is indexed, but it is not an array")
	}
	index := v.Need("index")
	return e.element(index.Pos(), a, e.typed(index, f, syntax.Int, "an index"))
}

func (e *evaluator) listed(v document.Value, f frame) value {
	a := &array{}
	for _, element := range v.Need("elements").Items() {
		e.Budget.Charge(element.Pos(), elementBytes)
		a.elements = append(a.elements, e.evaluate(element, f))
	}
	return value{array: a}
}

func (e *evaluator) constructed(v document.Value, f frame) value {
	pos, size := v.Pos(), v.Need("length")
	n := e.typed(size, f, syntax.Int, "the length of an array")
	if n.Varies && !f.constant {
		syntax.Fail(size.Pos(), "an array whose length depends on the state is not supported")
	}
	length, ok := e.known(n)
	if !ok {
		length = 1 // which is enough to check the types
	}
	if length < 0 {
		syntax.Fail(size.Pos(), "the length of an array cannot be negative, but this is %.0f", length)
	}
	e.spend(pos, elementWork*int(min(length, expr.MaxNodes)))
	e.Budget.Charge(pos, elementBytes*int(length))
	a, index := &array{elements: make([]value, int(length))}, &binding{name: v.Need("var").Text(), outer: f.bound}
	f.bound, f.repeated = index, true
	for i := range a.elements {
		index.value.scalar = e.integer(pos, i)
		a.elements[i] = e.evaluate(v.Need("exp"), f)
	}
	return value{array: a}
}
