package translate

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A variable is a declared one, in one instance of its automaton.
type variable struct {
	*model.Variable
	cell
}

// A cell is a scalar, or else an array.
type cell struct {
	slot     *slot
	elements []cell
}

// A slot is a scalar variable, or a scalar in an array.
type slot struct {
	owner *variable
	name  string
	// field is nil if the variable is transient.
	field *expr.Var
	// unassigned is its value in a transition that has not set it, and inState
	// that in a state. For a transient variable they differ.
	unassigned, inState *expr.Node
}

// A step holds the values that a transition has assigned so far.
type step struct{ values map[*slot]*expr.Node }

// read returns the value of a slot in a step, or in the state if that is nil.
func (s *step) read(pos lang.Position, slot *slot) *expr.Node {
	switch {
	case s == nil && slot.inState == nil:
		syntax.Fail(pos, "the transient variable %s cannot be read here", slot.name)
	case s == nil:
		return slot.inState
	case s.values[slot] != nil:
		return s.values[slot]
	}
	return slot.unassigned
}

// A value is a scalar or an array.
type value struct {
	scalar *expr.Node
	array  *array
}

// An array has one of three forms. Its length is known, unless it is a choice.
type array struct {
	// It is written out.
	elements []value
	// It is a variable, to be read in a step.
	cells []cell
	step  *step
	// It is condition ? yes : no.
	condition *expr.Node
	yes, no   *array
}

func (s *step) readCell(pos lang.Position, c cell) value {
	if c.slot == nil {
		return value{array: &array{cells: c.elements, step: s}}
	}
	return value{scalar: s.read(pos, c.slot)}
}

// length and at are for an array that is no choice.
func (a *array) length() int { return len(a.elements) + len(a.cells) }

func (a *array) at(pos lang.Position, i int) value {
	if a.cells != nil {
		return a.step.readCell(pos, a.cells[i])
	}
	return a.elements[i]
}

// values builds expressions whose operands may be arrays.
type values struct {
	nodes
	// work counts the terms that arrays and functions are written out to.
	work *int
}

func (b values) spend(pos lang.Position, terms int) {
	if *b.work += terms; *b.work > expr.MaxNodes {
		syntax.Fail(pos, "with its arrays and functions written out, the model has more than the limit of %d terms", expr.MaxNodes)
	}
}

// pick is choose for values.
func (b values) pick(pos lang.Position, condition *expr.Node, yes, no value) value {
	switch {
	case (yes.array == nil) != (no.array == nil), yes.array == nil && (yes.scalar.Type == syntax.Bool) != (no.scalar.Type == syntax.Bool):
		syntax.Fail(pos, "the alternatives here have different types")
	case yes.array == nil:
		return value{scalar: b.choose(pos, condition, yes.scalar, no.scalar)}
	case condition.Is(true):
		return yes
	case condition.Is(false):
		return no
	}
	return value{array: &array{condition: condition, yes: yes.array, no: no.array}}
}

// inEachCase applies f to the arrays that a may be.
func (b values) inEachCase(pos lang.Position, a *array, f func(*array) value) value {
	if b.spend(pos, 1); a.condition == nil {
		return f(a)
	}
	return b.pick(pos, a.condition, b.inEachCase(pos, a.yes, f), b.inEachCase(pos, a.no, f))
}

// reach returns the places in an array that an index can have, and the check that it has one.
func (b values) reach(pos lang.Position, index *expr.Node, length int) (first, last int, check *expr.Node) {
	if length == 0 {
		syntax.Fail(pos, "this array has no elements")
	}
	clamp := func(x float64) int { return int(min(max(x, 0), float64(length-1))) }
	first, last = clamp(index.Range.Lo), clamp(index.Range.Hi)
	b.spend(pos, last-first)
	inside := b.test(pos, pctl.And, b.test(pos, pctl.GreaterEq, index, b.integer(pos, 0)), b.test(pos, pctl.Less, index, b.integer(pos, length)))
	return first, last, b.insist(pos, inside, "this index is outside its array, which runs from 0 to %d", length-1)
}

// element returns a[index].
func (b values) element(pos lang.Position, a *array, index *expr.Node) value {
	return b.inEachCase(pos, a, func(a *array) value {
		first, last, check := b.reach(pos, index, a.length())
		v := b.search(pos, a, index, first, last)
		if v.array != nil {
			return b.pick(pos, check, v, v)
		}
		return value{scalar: b.after(pos, check, v.scalar)}
	})
}

// search finds an element by halving.
func (b values) search(pos lang.Position, a *array, index *expr.Node, first, last int) value {
	if first == last {
		return a.at(pos, first)
	}
	middle := (first + last) / 2
	low := b.test(pos, pctl.LessEq, index, b.integer(pos, middle))
	return b.pick(pos, low, b.search(pos, a, index, first, middle), b.search(pos, a, index, middle+1, last))
}

func (b values) hasLength(pos lang.Position, a *array, length int) *expr.Node {
	return b.inEachCase(pos, a, func(a *array) value { return value{scalar: b.truth(pos, a.length() == length)} }).scalar
}

func (b values) equal(pos lang.Position, x, y value) *expr.Node {
	if (x.array == nil) != (y.array == nil) || x.array == nil && (x.scalar.Type == syntax.Bool) != (y.scalar.Type == syntax.Bool) {
		syntax.Fail(pos, "the two sides of this comparison have different types")
	}
	if x.array == nil {
		return b.test(pos, pctl.Equal, x.scalar, y.scalar)
	}
	return b.inEachCase(pos, x.array, func(left *array) value {
		return b.inEachCase(pos, y.array, func(right *array) value {
			same := []*expr.Node{b.truth(pos, left.length() == right.length())}
			for i := range min(left.length(), right.length()) {
				b.spend(pos, 1)
				same = append(same, b.equal(pos, left.at(pos, i), right.at(pos, i)))
			}
			return value{scalar: b.test(pos, pctl.And, same...)}
		})
	}).scalar
}
