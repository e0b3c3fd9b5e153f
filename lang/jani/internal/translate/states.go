package translate

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// setInitialStates gives the system its one initial state, or else the condition on them.
func (l *layout) setInitialStates(pos lang.Position) {
	system := l.system
	system.InitPos, system.Start = pos, make([]uint64, system.Words)
	conditions := []*expr.Node{l.truth(pos, true)}
	restrict := func(v document.Value, in *instance) {
		if !v.Exists() {
			return
		}
		if n := l.typed(v, frame{instance: in}, syntax.Bool, "a restriction of the initial states"); !n.Is(true) {
			system.InitPos, conditions = v.Pos(), append(conditions, n)
		}
	}
	for _, in := range l.instances {
		if len(in.Initial) > 1 {
			var places []*expr.Node
			for _, location := range in.Initial {
				places = append(places, l.isAt(in.Pos, in, location))
			}
			conditions = append(conditions, l.test(in.Pos, pctl.Or, places...))
		}
		restrict(in.Restriction, in)
	}
	restrict(l.model.Globals.Restriction, nil)
	unique := len(conditions) == 1 && len(l.starts) == len(system.Vars)
	var given []*expr.Node
	for _, s := range l.slots {
		switch start := l.starts[s]; {
		case start == nil:
			l.requireBounds(s, len(conditions) > 1)
		case !unique:
			given = append(given, l.test(s.owner.Pos, pctl.Equal, s.inState, start))
		default:
			if x, ok := l.known(start); ok {
				s.field.Set(system.Start, int64(x))
			}
		}
	}
	if !unique {
		system.Init = l.test(pos, pctl.And, append(given, conditions...)...)
	}
}

// requireBounds fails at an int that can start with any of billions of values.
func (l *layout) requireBounds(s *slot, restricted bool) {
	t := s.owner.Type
	if s.field != nil && s.owner.Name != "" && t.Base == syntax.Int && !restricted && (!t.Lower.Exists() || !t.Upper.Exists()) {
		syntax.FailHint(s.owner.Pos, "give it an initial value", "%s is unbounded and can start with any value, so there is no end to the initial states", s.name)
	}
}

// A placedWrite is what one location sets a transient variable to.
type placedWrite struct {
	location int
	write
}

// setTransientValues gives each transient variable its value in a state.
func (l *layout) setTransientValues() {
	all := newBatch(l.evaluator)
	for _, in := range l.instances {
		var order []*slot
		bySlot := map[*slot][]placedWrite{}
		for i, location := range in.Locations {
			b := newBatch(l.evaluator)
			for _, a := range location.Values {
				if !b.owner(a.Target, in).Transient {
					syntax.Fail(a.Target.Pos(), "a location can only give values to transient variables")
				}
				b.assign(a, frame{instance: in})
			}
			for _, s := range b.order {
				if bySlot[s] == nil {
					order = append(order, s)
				}
				bySlot[s] = append(bySlot[s], placedWrite{location: i, write: b.merged(s)})
			}
		}
		for _, s := range order {
			all.add(s, l.byLocation(in, bySlot[s]))
		}
	}
	for _, s := range l.slots {
		s.inState = s.unassigned
	}
	for _, s := range all.order {
		w := all.merged(s)
		s.inState = l.choose(w.pos, w.condition, w.value, s.unassigned)
	}
}

// byLocation joins the writes of some locations, which are in order, by halving.
func (l *layout) byLocation(in *instance, writes []placedWrite) write {
	if len(writes) == 1 {
		w := writes[0].write
		w.condition = l.test(w.pos, pctl.And, l.isAt(w.pos, in, writes[0].location), w.condition)
		return w
	}
	middle := len(writes) / 2
	low, high := l.byLocation(in, writes[:middle]), l.byLocation(in, writes[middle:])
	isLow := l.test(low.pos, pctl.Less, in.location.inState, l.integer(low.pos, writes[middle].location))
	return write{
		pos:       low.pos,
		condition: l.choose(low.pos, isLow, low.condition, high.condition),
		value:     l.choose(low.pos, isLow, low.value, high.value),
	}
}
