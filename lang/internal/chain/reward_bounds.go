package chain

import (
	"maps"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// encloseReward bounds what one step earns from a reachable state, or in a CTMC one unit of time.
func encloseReward(system *System, items []RewardItem) (least, most float64) {
	box := invariant(system)
	var inState, onAction expr.Interval
	byAction, byBranches := map[string]expr.Interval{}, map[string]expr.Interval{}
	// add counts an action reward that is earned where guard holds, which may be nil.
	add := func(action string, guard *expr.Node, earned expr.Interval) {
		if system.Kind == lang.CTMC {
			rate := greatestRate(box, system.Syncs, action, guard)
			onAction = onAction.Plus(expr.Interval{Lo: product(earned.Lo, rate), Hi: product(earned.Hi, rate)})
			return
		}
		byAction[action] = byAction[action].Plus(earned)
		onAction = onAction.Hull(byAction[action])
	}
	for _, it := range items {
		earned, possible := encloseUnder(box, it.Guard, it.Value)
		if !possible {
			continue
		}
		if !it.Guard.Is(true) || it.OnAction {
			earned = earned.Hull(expr.Point(0))
		}
		switch {
		case !it.OnAction:
			inState = inState.Plus(earned)
		case len(it.Tags) > 0:
			byBranches[it.Action] = byBranches[it.Action].Hull(earned)
		default:
			add(it.Action, it.Guard, earned)
		}
	}
	for _, action := range slices.Sorted(maps.Keys(byBranches)) {
		add(action, nil, byBranches[action])
	}
	total := inState.Plus(onAction)
	return total.Lo, total.Hi
}

// product is 0 if a factor is, even beside an infinite one.
func product(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

// greatestRate bounds the rate of an action, in the states of the box where guard holds.
func greatestRate(box *expr.Box, syncs []Sync, action string, guard *expr.Node) (total float64) {
	if box.Exhausted() {
		return math.Inf(1)
	}
	defer box.Undo(box.Mark())
	if guard != nil {
		box.Assume(guard)
	}
	for _, sync := range syncs {
		if box.Work++; sync.Action != action {
			continue
		}
		rate := 1.0
		for _, p := range sync.Parts {
			rate = product(rate, greatestPartRate(box, p))
		}
		total += rate
	}
	const slack = 1 + 1e-12 // a reward adds the same rates up in another order
	return total * slack
}

func greatestPartRate(box *expr.Box, p *Part) (total float64) {
	for _, c := range p.Commands {
		for _, b := range c.Branches {
			if rate, possible := encloseUnder(box, c.Guard, b.Prob); possible {
				total += max(rate.Hull(rate).Hi, 0)
			}
		}
	}
	return total
}
