package eval

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// jumpsOf returns a path formula without times for the sequences of states
// that satisfy f, if their jumps come at the right times. Any number of jumps
// can come in any time, and a run can rest in its last state for as long as it must.
func jumpsOf(f *pctl.TimedProb) pctl.Path {
	p, endless := f.Path, math.IsInf(f.To, 1)
	breaks := pctl.Call(pctl.Not, p.Stay)
	switch survives := p.Weak != p.Negated; {
	case f.From == 0 && (f.To == 0 || survives && !endless):
		return p.Within(0, 0)
	case f.From == 0:
		return p
	case p.Negated && p.Weak:
		return pctl.Eventually(breaks)
	case p.Negated && endless:
		return pctl.Until(p.Stay, pctl.Bool(false)).Not()
	case p.Negated:
		return pctl.Eventually(pctl.Call(pctl.Or, breaks, pctl.Call(pctl.Not, p.Goal)))
	case p.Weak && !endless:
		return pctl.Eventually(p.Stay).Within(0, 0)
	case f.From == f.To:
		return pctl.Until(p.Stay, pctl.Call(pctl.And, p.Stay, p.Goal))
	}
	// The goal does not count in an initial state that the run may not stay in.
	initial := &pctl.Atom{Holds: func([]uint64) (bool, error) { return true, nil }, OnlyInitial: true}
	mayStay := &pctl.Filter{Op: pctl.FilterForAll, Of: p.Stay, States: initial}
	p.Goal = pctl.Call(pctl.And, p.Goal, pctl.Call(pctl.Or, p.Stay, mayStay))
	return p
}
