package translate

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A write gives a slot a value where a condition holds.
type write struct {
	pos              lang.Position
	condition, value *expr.Node
}

// A batch gathers writes that happen at once.
type batch struct {
	*evaluator
	// order lists the slots as they were first written.
	order  []*slot
	writes map[*slot][]write
}

func newBatch(e *evaluator) *batch { return &batch{evaluator: e, writes: map[*slot][]write{}} }

func (b *batch) add(s *slot, w write) {
	if b.writes[s] == nil {
		b.order = append(b.order, s)
	}
	b.writes[s] = append(b.writes[s], w)
}

func (b *batch) assign(a model.Assignment, f frame) {
	pos, owner := a.Target.Pos(), b.owner(a.Target, f.instance)
	targets := b.targets(a.Target, owner, f)
	f.wide = owner.Type.Base == syntax.Double
	v := b.evaluate(a.Value, f)
	for _, t := range targets {
		b.store(t.cell, v, write{pos: pos, condition: t.condition})
	}
}

// owner returns the variable of which an assignment sets all or a part.
func (b *batch) owner(target document.Value, in *instance) *variable {
	name := rootOf(target)
	v := b.variable(name.Text(), in)
	if v == nil && b.model.Constant(name.Text()) != nil {
		syntax.Fail(name.Pos(), "%s is a constant, and only a variable can be assigned", name.Text())
	}
	if v == nil {
		b.failUnknown(name.Pos(), name.Text(), in)
	}
	return v
}

// assigned is like owner, but returns nil for a name that is no variable.
func assigned(e *evaluator, a model.Assignment, in *instance) *variable {
	return e.variable(rootOf(a.Target).Text(), in)
}

// rootOf returns the name in the left side of an assignment.
func rootOf(target document.Value) document.Value {
	for target.IsObject() {
		if op := target.Need("op"); op.Text() != "aa" {
			op.Expected(`"aa" on the left of an assignment`)
		}
		target = target.Need("exp")
	}
	return target
}

// A target is what an assignment sets where a condition holds.
type target struct {
	cell      cell
	condition *expr.Node
}

func (b *batch) targets(v document.Value, owner *variable, f frame) (targets []target) {
	if !v.IsObject() {
		return []target{{cell: owner.cell, condition: b.truth(v.Pos(), true)}}
	}
	pos, index := v.Need("index").Pos(), b.typed(v.Need("index"), f, syntax.Int, "an index")
	for _, outer := range b.targets(v.Need("exp"), owner, f) {
		if outer.cell.slot != nil {
			syntax.Fail(v.Pos(), "this is indexed, but it is not an array")
		}
		first, last, check := b.reach(pos, index, len(outer.cell.elements))
		for i := first; i <= last; i++ {
			meant := b.test(pos, pctl.And, outer.condition, check, b.test(pos, pctl.Equal, index, b.integer(pos, i)))
			targets = append(targets, target{cell: outer.cell.elements[i], condition: meant})
			check = b.truth(pos, true) // once is enough
		}
	}
	return targets
}

// store adds the writes that put v in a cell. w has their place and their condition.
func (b *batch) store(c cell, v value, w write) {
	if s := c.slot; s != nil {
		role := "the new value of " + s.name
		w.value = b.convert(w.pos, scalar(w.pos, v, role), s.owner.Type.Base, role)
		b.add(s, w)
		return
	}
	if v.array == nil {
		syntax.Fail(w.pos, "this is an array, so its new value must be one")
	}
	b.spend(w.pos, len(c.elements))
	fits := b.insist(w.pos, b.hasLength(w.pos, v.array, len(c.elements)), "this array has %d elements, and its new value must have as many", len(c.elements))
	w.condition = b.test(w.pos, pctl.And, w.condition, fits)
	for i, element := range c.elements {
		b.store(element, b.element(w.pos, v.array, b.integer(w.pos, i)), w)
	}
}

// merged returns the writes to a slot as one, which fails where two disagree.
func (b *batch) merged(s *slot) write {
	writes := b.writes[s]
	result := writes[len(writes)-1]
	if len(writes) == 1 {
		return result
	}
	b.spend(result.pos, len(writes)*len(writes))
	pos, conditions, clashes := result.pos, []*expr.Node{result.condition}, []*expr.Node{b.truth(result.pos, false)}
	for i, w := range writes[:len(writes)-1] {
		for _, other := range writes[i+1:] {
			if !expr.Same(w.value, other.value) {
				clashes = append(clashes, b.test(pos, pctl.And, w.condition, other.condition, b.test(pos, pctl.NotEqual, w.value, other.value)))
			}
		}
		conditions, result.value = append(conditions, w.condition), b.choose(pos, w.condition, w.value, result.value)
	}
	agree := b.insist(pos, b.test(pos, pctl.Not, b.test(pos, pctl.Or, clashes...)), "%s is given two different values at once", s.name)
	return write{pos: pos, condition: b.test(pos, pctl.Or, conditions...), value: b.after(pos, agree, result.value)}
}

// A leg is the part that one automaton has in a transition.
type leg struct {
	instance *instance
	from     int
	*model.Destination
}

// An outcome is what a transition has assigned in the end.
type outcome struct {
	step
	// order lists the slots as they were first assigned, and places where they last were.
	order  []*slot
	places map[*slot]lang.Position
}

// execute carries out the assignments of some legs together, index by index.
func execute(e *evaluator, legs []leg) *outcome {
	type owned struct {
		model.Assignment
		instance *instance
	}
	var all []owned
	for _, l := range legs {
		for _, a := range l.Assignments {
			all = append(all, owned{a, l.instance})
		}
	}
	slices.SortStableFunc(all, func(a, b owned) int { return cmp.Compare(a.Index, b.Index) })
	o := &outcome{step: step{values: map[*slot]*expr.Node{}}, places: map[*slot]lang.Position{}}
	for len(all) > 0 {
		b := newBatch(e)
		for index := all[0].Index; len(all) > 0 && all[0].Index == index; all = all[1:] {
			b.assign(all[0].Assignment, frame{instance: all[0].instance, step: &o.step})
		}
		for _, s := range b.order {
			if o.values[s] == nil {
				o.order = append(o.order, s)
			}
			w := b.merged(s)
			o.values[s], o.places[s] = e.choose(w.pos, w.condition, w.value, o.read(w.pos, s)), w.pos
		}
	}
	return o
}
