package automaton

import (
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/logic"
)

// Losses lists the monitors that lose again and again, with one truth for each
// part of the formula. A run that is never decided is judged by them.
type Losses []bool

// NoLosses returns an empty list.
func (a *Automaton) NoLosses() Losses { return make(Losses, len(a.parts)) }

// Loses reports whether the monitor of a part has just lost its bet in q.
func (a *Automaton) Loses(q State, part int) bool {
	monitors := a.state(q).monitors
	return monitors != nil && monitors[part].bet == logic.Failed
}

// AddLosses adds the monitors that have just lost in q.
func (a *Automaton) AddLosses(losses Losses, q State) {
	for part := range losses {
		losses[part] = losses[part] || a.Loses(q, part)
	}
}

// Accepts judges a run that visits q, and has the given losses, again and again.
func (a *Automaton) Accepts(q State, losses Losses) bool {
	return a.state(q).combination.Holds(func(part int) bool { return losses[part] == a.parts[part].negated })
}

// Helps reports whether the losses of a part work towards a verdict, rather than against it.
func (a *Automaton) Helps(part int, verdict bool) bool { return a.parts[part].negated == verdict }

// ToAvoid is for a set of states, with q among them, whose losses together miss
// a verdict. It returns the ways to get it after all, by leaving states out:
// each is a list of parts whose losses to avoid. Any smaller set that gets the
// verdict avoids all of one list.
func (a *Automaton) ToAvoid(q State, losses Losses, verdict bool) (ways [][]int) {
	best := slices.Clone(losses)
	var harmful []int
	for part, lost := range losses {
		if lost && !a.Helps(part, verdict) {
			best[part] = false
			harmful = append(harmful, part)
		}
	}
	// Each way avoids one more part than the sets that earlier ways have covered.
	for a.Accepts(q, best) == verdict && len(harmful) > 0 {
		var needed []int
		for _, part := range harmful {
			best[part] = true
			if a.Accepts(q, best) != verdict {
				needed = append(needed, part)
			}
			best[part] = false
		}
		if needed != nil {
			return append(ways, needed)
		}
		ways = append(ways, harmful[:1])
		best[harmful[0]], harmful = true, harmful[1:]
	}
	return ways
}
