package chain

import (
	"math"
	"sync"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A reward is a compiled reward structure.
type reward struct {
	program           *program
	inState, onAction *index[item]
	// onBranches holds the items that have tags.
	onBranches *index[item]
	// byAction holds the items of onAction again.
	byAction map[string]*index[item]
	allRules *index[rule]
	first    *RewardItem
	walkers  sync.Pool
	// careful says that a sum of items is computed again, more precisely.
	careful bool
}

// total adds up the items that apply in state s.
func (r *reward) total(items *index[item], s []uint64) (sum float64) {
	for it := range items.enabled(s) {
		sum += it.earned(s)
	}
	if r.careful {
		var few [8]share
		sum = addPrecisely(appendShares(few[:0], items, s), s)
	}
	return r.finite(sum)
}

func (r *reward) state(s []uint64) float64 { return r.total(r.inState, s) }

// step is the state reward plus the mean action reward over the choices. In a
// CTMC each action reward counts with the rate of its action.
func (r *reward) step(s []uint64) float64 {
	continuous := r.program.system.Kind == lang.CTMC
	weigh := countChoices
	if continuous {
		weigh = totalRate
	}
	var (
		sum, tagged float64
		few         [8]share
	)
	shares := few[:0]
	for it := range r.onAction.enabled(s) {
		weight := weigh(it.rules, s)
		if weight > 0 {
			sum += weight * it.earned(s)
		}
		if weight > 0 && r.careful {
			shares = append(shares, share{item: it, above: weight})
		}
	}
	r.eachTaggedChoice(s, func(_ int, earned float64) { tagged += earned })
	choices := 1.0
	if !continuous && (sum != 0 || tagged != 0 || len(shares) > 0) {
		choices = countChoices(r.allRules, s)
	}
	total := r.finite(r.state(s) + (sum+tagged)/choices)
	if len(shares) == 0 {
		return total
	}
	for i := range shares {
		shares[i].below = choices
	}
	return r.finite(addPrecisely(appendShares(shares, r.inState, s), s) + tagged/choices)
}

// eachTaggedChoice calls visit with what each choice of state s is expected to
// earn from the items that have tags, unless none of them applies.
func (r *reward) eachTaggedChoice(s []uint64, visit func(choice int, earned float64)) {
	if r.onBranches == nil {
		return
	}
	w, choice := r.walkers.Get().(*taggedWalker), 0
	defer r.walkers.Put(w)
	if w.findItems(r.onBranches, s); len(w.items) == 0 {
		return
	}
	w.eachChoice(s, func() bool {
		visit(choice, w.expected(s))
		choice++
		return true
	})
}

// choices appends what each choice of state s earns.
func (r *reward) choices(s []uint64, earned []float64) (_ []float64, err error) {
	defer r.program.system.catch(s, &err)
	first, inState := len(earned), r.state(s)
	for rule := range r.program.rulesInOrder(s) {
		count := rule.choices(s)
		if count == 0 {
			continue
		}
		if count > float64(MaxSuccessors-(len(earned)-first)) {
			rule.command.failTooMany()
		}
		value := r.finite(inState + r.total(r.byAction[rule.command.action], s))
		if r.careful {
			var few [8]share
			value = addPrecisely(appendShares(appendShares(few[:0], r.inState, s), r.byAction[rule.command.action], s), s)
		}
		for range int(count) {
			earned = append(earned, value)
		}
	}
	r.eachTaggedChoice(s, func(choice int, more float64) { earned[first+choice] = r.finite(earned[first+choice] + more) })
	if len(earned) == first {
		earned = append(earned, inState)
	}
	return earned, nil
}

// branches visits each transition out of state s.
func (r *reward) branches(s []uint64, visit func(pctl.Branch) error) (err error) {
	defer r.program.system.catch(s, &err)
	choices := countChoices(r.allRules, s)
	if choices == 0 {
		return visit(pctl.Branch{Target: s, Weight: 1})
	}
	w := r.walkers.Get().(*taggedWalker)
	defer r.walkers.Put(w)
	w.findItems(r.onBranches, s)
	var onAction float64
	enter := func() { onAction = r.total(r.byAction[w.commands[0].action], s) }
	return w.eachBranch(s, choices, enter, func(branch pctl.Branch) error {
		branch.Earned = r.finite(onAction + w.earned(s))
		return visit(branch)
	})
}

func (r *reward) finite(sum float64) float64 {
	if !(math.Abs(sum) <= math.MaxFloat64) {
		syntax.Fail(r.first.Pos, "the rewards of this structure add up to more than a double can hold")
	}
	return sum
}
