package reduce

import (
	"fmt"
	"math"
	"strings"

	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce/slice"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce/symmetry"
)

// A plan is the reductions that apply. Either may be nil.
type plan struct {
	slice    *slice.Slice
	symmetry *symmetry.Symmetry
	// thinsInitial lets one initial state stand for others.
	thinsInitial bool
}

// newNormalise returns, for one worker, a function that replaces each state by the one that stands for it.
func (p plan) newNormalise() func(states []uint64) {
	switch {
	case p.slice == nil && p.symmetry == nil:
		return func([]uint64) {}
	case p.symmetry == nil:
		return p.slice.Apply
	case p.slice == nil:
		return p.symmetry.NewApply()
	}
	permute := p.symmetry.NewApply()
	return func(states []uint64) {
		p.slice.Apply(states)
		permute(states)
	}
}

// order is the most states that symmetry makes one.
func (p plan) order() float64 {
	if p.symmetry == nil {
		return 1
	}
	return p.symmetry.Order()
}

func (p plan) notes() (notes []reduction.Note) {
	if s := p.slice; s != nil {
		var found []string
		if s.Unread != nil {
			found = append(found, "nothing needed reads "+names(s.Unread))
		}
		if s.Dead != nil {
			found = append(found, "resets "+names(s.Dead)+" where dead")
		}
		saved := strings.Join(found, "; ") + standsFor(valuations(s.Unread)*valuations(s.Dead))
		notes = append(notes, reduction.Note{Method: "slice", Saved: saved})
	}
	if s := p.symmetry; s != nil {
		var found []string
		for _, c := range s.Classes {
			found = append(found, fmt.Sprintf("sorts %d copies of %s", len(c.Blocks), names(c.Blocks[0])))
		}
		for _, g := range s.Groups {
			found = append(found, fmt.Sprintf("%d permutations of %s", g.Order, names(g.Moved)))
		}
		notes = append(notes, reduction.Note{Method: "symmetry", Saved: strings.Join(found, "; ") + standsFor(s.Order())})
	}
	return notes
}

func valuations(vars []*expr.Var) float64 {
	count := 1.0
	for _, v := range vars {
		count *= float64(v.Hi-v.Lo) + 1
	}
	return count
}

func standsFor(states float64) string {
	if states < 1e6 {
		return fmt.Sprintf(": one state stands for up to %.0f", states)
	} else if math.IsInf(states, 0) {
		return ": one state stands for more than 1e+308"
	}
	return fmt.Sprintf(": one state stands for up to %.2g", states)
}

// names lists the first few variables.
func names(vars []*expr.Var) string {
	const shown = 4
	var list []string
	for _, v := range vars[:min(len(vars), shown)] {
		list = append(list, v.Name)
	}
	if len(vars) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(list, ", "), len(vars)-shown)
	}
	return strings.Join(list, ", ")
}
