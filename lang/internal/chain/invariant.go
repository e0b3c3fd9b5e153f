package chain

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// maxBoundsWork limits the nodes visited for tighter bounds than the declared ranges give.
const maxBoundsWork = 2_000_000

// encloseUnder encloses value in the states of the box where guard holds.
// possible is false if there are none.
func encloseUnder(box *expr.Box, guard, value *expr.Node) (_ expr.Interval, possible bool) {
	if box.Exhausted() {
		return value.Range, true
	}
	defer box.Undo(box.Mark())
	if !box.Assume(guard) {
		return expr.Interval{}, false
	}
	return box.Enclose(value), true
}

// invariant returns a box that holds every reachable state. It is the declared
// ranges, except that it finds the sign of a variable that could have either,
// such as the length of a queue that is an int.
func invariant(system *System) *expr.Box {
	box := expr.NewBox(system.Vars, maxBoundsWork)
	signed := func(v *expr.Var) bool { return v.Lo < 0 && v.Hi > 0 }
	if !slices.ContainsFunc(system.Vars, signed) {
		return box
	}
	initial := expr.NewBox(system.Vars, maxBoundsWork)
	if system.Init != nil && !initial.Assume(system.Init) {
		return box
	}
	// widen gives v the sign of r, or none, and reports whether that changed the box.
	widen := func(v *expr.Var, r expr.Interval) bool {
		signs := expr.Interval{}
		if r.Lo < 0 {
			signs.Lo = float64(v.Lo)
		}
		if r.Hi > 0 {
			signs.Hi = float64(v.Hi)
		}
		old := box.Range(v)
		box.Set(v, signs)
		return old != signs
	}
	for _, v := range system.Vars {
		if system.Init == nil {
			initial.Set(v, expr.Point(float64(v.Value(system.Start))))
		}
		if signed(v) {
			widen(v, initial.Range(v))
		}
	}
	for changed := true; changed; {
		if changed = false; box.Exhausted() {
			return expr.NewBox(system.Vars, maxBoundsWork)
		}
		eachAssign(system, func(guard *expr.Node, a Assign) {
			if box.Work++; signed(a.Var) {
				if next, possible := encloseUnder(box, guard, a.Value); possible && widen(a.Var, next.Hull(box.Range(a.Var))) {
					changed = true
				}
			}
		})
	}
	return box
}

func eachAssign(system *System, visit func(guard *expr.Node, a Assign)) {
	for _, sync := range system.Syncs {
		for _, p := range sync.Parts {
			for _, command := range p.Commands {
				for _, b := range command.Branches {
					for _, a := range b.Assigns {
						visit(command.Guard, a)
					}
				}
			}
		}
	}
}
