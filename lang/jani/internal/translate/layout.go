package translate

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Limits on a model with its arrays and instances written out.
const (
	maxVariables = 100_000
	maxWords     = 4096
	slotBytes    = 384
)

// A layout gives each scalar of the state its field.
type layout struct {
	*evaluator
	system    *chain.System
	instances []*instance
	// slots lists all scalars, globals first. starts holds the initial values that there are.
	slots  []*slot
	starts map[*slot]*expr.Node
	names  map[string]bool
}

func newLayout(e *evaluator) *layout {
	m := e.model
	l := &layout{
		evaluator: e, system: &chain.System{Kind: m.Kind, ValueNames: map[string][]string{}},
		starts: map[*slot]*expr.Node{}, names: map[string]bool{},
	}
	uses := map[string]int{}
	for _, v := range m.Globals.Variables {
		uses[v.Name]++
		e.globals[v] = l.declare(v, v.Name, nil)
	}
	for _, a := range m.Instances {
		e.spend(a.Pos, len(a.Variables)+len(a.Locations))
		for _, v := range a.Variables {
			uses[v.Name]++
		}
	}
	for id, a := range m.Instances {
		in := &instance{Instance: a, id: id, locals: map[*model.Variable]*variable{}}
		l.declareLocation(in)
		for _, v := range a.Variables {
			name := v.Name
			if uses[name] > 1 {
				name = a.Title + "." + name
			}
			in.locals[v] = l.declare(v, name, in)
		}
		l.instances = append(l.instances, in)
	}
	l.pack()
	return l
}

func (l *layout) declareLocation(in *instance) {
	if len(in.Locations) == 1 {
		return
	}
	owner := &variable{Variable: &model.Variable{Declaration: model.Declaration{Pos: in.Pos, Type: model.Type{Base: syntax.Int}}}}
	in.location = l.newSlot(owner, in.Title, 0, float64(len(in.Locations)-1))
	names := make([]string, len(in.Locations))
	for i, location := range in.Locations {
		names[i] = location.Name
	}
	l.system.ValueNames[in.location.name] = names
	if len(in.Initial) == 1 {
		l.starts[in.location] = l.integer(in.Pos, in.Initial[0])
	}
}

func (l *layout) declare(declared *model.Variable, name string, in *instance) *variable {
	f := frame{instance: in, constant: true, wide: declared.Type.Base == syntax.Double}
	lo, hi := l.bounds(declared.Type, f)
	if declared.Type.Base == syntax.Int {
		lo, hi = max(math.Ceil(lo), math.MinInt32), min(math.Floor(hi), math.MaxInt32)
	}
	if !(lo <= hi) {
		syntax.Fail(declared.Pos, "the bounds [%.15g..%.15g] of %s leave it no value", lo, hi, name)
	}
	var start value
	if initial := declared.Initial; initial.Exists() {
		start = l.settle(initial.Pos(), l.evaluate(initial, f), declared.Type, lo, hi, "the initial value of "+name)
	}
	v := &variable{Variable: declared}
	v.cell = l.newCell(v, name, start, lo, hi)
	return v
}

// newCell has the shape of start, which is the zero value if there is no initial one.
func (l *layout) newCell(owner *variable, name string, start value, lo, hi float64) (c cell) {
	if start.array != nil {
		c.elements = make([]cell, len(start.array.elements))
		for i, element := range start.array.elements {
			c.elements[i] = l.newCell(owner, name+"["+strconv.Itoa(i)+"]", element, lo, hi)
		}
		return c
	}
	c.slot = l.newSlot(owner, name, lo, hi)
	if owner.Transient {
		c.slot.unassigned = start.scalar
	} else if start.scalar != nil {
		l.starts[c.slot] = start.scalar
	}
	return c
}

func (l *layout) newSlot(owner *variable, name string, lo, hi float64) *slot {
	if len(l.slots) == maxVariables {
		syntax.Fail(owner.Pos, "with its arrays written out, the model has more than the limit of %d variables", maxVariables)
	}
	for l.names[name] {
		l.spend(owner.Pos, len(name))
		name += "'"
	}
	l.Budget.Charge(owner.Pos, slotBytes+len(name))
	s := &slot{owner: owner, name: name}
	l.names[name], l.slots = true, append(l.slots, s)
	if owner.Transient {
		return s
	}
	if owner.Type.Base == syntax.Bool {
		lo, hi = 0, 1
	}
	s.field = &expr.Var{
		Name: name, Type: owner.Type.Base, ID: len(l.system.Vars),
		Lo: int64(lo), Hi: int64(hi), Unbounded: lo == math.MinInt32 && hi == math.MaxInt32,
	}
	l.system.Vars = append(l.system.Vars, s.field)
	return s
}

// byWriter lists the variables as a module would declare them: those of one
// automaton together, and its bools first. Tables and the search for dead
// variables need them in one word, and converters sort the globals by type.
func (l *layout) byWriter() []*expr.Var {
	writers := map[*variable]int{}
	for _, in := range slices.Backward(l.instances) {
		if in.location != nil {
			writers[in.location.owner] = in.id
		}
		for _, edge := range in.Edges {
			for _, d := range edge.Destinations {
				l.spend(d.Pos, 1)
				for _, a := range d.Assignments {
					writers[assigned(l.evaluator, a, in)] = in.id
				}
			}
		}
	}
	rank := map[syntax.Type]int{syntax.Bool: 0, syntax.Int: 1}
	var vars []*expr.Var
	for _, s := range slices.SortedStableFunc(slices.Values(l.slots), func(a, b *slot) int {
		return cmp.Or(writers[a.owner]-writers[b.owner], rank[a.owner.Type.Base]-rank[b.owner.Type.Base])
	}) {
		if s.field != nil {
			vars = append(vars, s.field)
		}
	}
	return vars
}

func (l *layout) pack() {
	l.system.Words = expr.Pack(l.byWriter())
	for _, s := range l.slots {
		if s.field == nil {
			continue
		}
		if s.field.Word >= maxWords && l.open != nil {
			syntax.Fail(s.owner.Pos, "with %s, a state is wider than the limit of %d bits", s.name, 64*maxWords)
		}
		s.inState = l.Variable(s.owner.Pos, s.field)
		if s.field.Lo == s.field.Hi {
			s.inState = l.integer(s.owner.Pos, int(s.field.Lo))
		}
		s.unassigned = s.inState
	}
}

// isAt returns whether an instance is in a location.
func (b nodes) isAt(pos lang.Position, in *instance, location int) *expr.Node {
	if in.location == nil {
		return b.truth(pos, true)
	}
	return b.test(pos, pctl.Equal, in.location.inState, b.integer(pos, location))
}
