package chain

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// An item is a compiled RewardItem.
type item struct {
	value func([]uint64) float64
	// choices finds the choices that earn an action reward.
	choices *index[rule]
	source  *RewardItem
}

func (it *item) earned(s []uint64) float64 {
	value := it.value(s)
	if !(math.Abs(value) <= math.MaxFloat64) {
		syntax.Fail(it.source.Pos, "a reward must be finite, but this is %g", value)
	}
	return value
}

type reward struct {
	inState, onAction *index[item]
	choices           *index[rule]
	first             *RewardItem
}

// Reward compiles a reward structure.
func (c *Chain) Reward(items []RewardItem) *pctl.Reward {
	var inState, onAction []candidate[item]
	choicesOf := c.choicesByAction(items)
	for i := range items {
		source := &items[i]
		guard := source.Guard.Guard()
		test := guard.Compile()
		found := candidate[item]{test: &test, item: item{value: source.Value.Real(), source: source}, spans: guard.Spans}
		if !source.OnAction {
			inState = append(inState, found)
		} else if found.item.choices = choicesOf[source.Action]; found.item.choices != nil {
			onAction = append(onAction, found)
		}
	}
	r := &reward{inState: newIndex(inState), onAction: newIndex(onAction)}
	if len(items) > 0 {
		r.first = &items[0]
	}
	result := &pctl.Reward{Step: Checked(c, r.state, true), Bounded: true}
	if r.onAction != nil {
		r.choices = c.allChoices()
		result.Step, result.State = Checked(c, r.step, true), result.Step
	}
	result.Min, result.Max = c.encloseReward(items)
	return result
}

// choicesByAction indexes the rules of each action that the items name.
func (c *Chain) choicesByAction(items []RewardItem) map[string]*index[rule] {
	choices := map[string]*index[rule]{}
	if !slices.ContainsFunc(items, func(it RewardItem) bool { return it.OnAction }) {
		return choices
	}
	named := map[string][]action{}
	for _, a := range c.actions {
		named[a.name] = append(named[a.name], a)
	}
	for _, it := range items {
		if _, done := choices[it.Action]; it.OnAction && !done {
			choices[it.Action] = indexRules(named[it.Action])
		}
	}
	return choices
}

func (r *reward) state(s []uint64) (sum float64) {
	for n := r.inState; n != nil; n = n.after(s) {
		for i := range n.entries {
			if e := &n.entries[i]; e.Matches(s) && e.Confirms(s) {
				sum += e.item.earned(s)
			}
		}
	}
	return r.finite(sum)
}

// step is the state reward plus the mean action reward over the choices.
func (r *reward) step(s []uint64) float64 {
	sum := 0.0
	for n := r.onAction; n != nil; n = n.after(s) {
		for i := range n.entries {
			if e := &n.entries[i]; e.Matches(s) && e.Confirms(s) {
				if choices := countChoices(e.item.choices, s); choices > 0 {
					sum += choices * e.item.earned(s)
				}
			}
		}
	}
	if sum != 0 {
		sum /= countChoices(r.choices, s)
	}
	return r.finite(r.state(s) + sum)
}

func (r *reward) finite(sum float64) float64 {
	if !(math.Abs(sum) <= math.MaxFloat64) {
		syntax.Fail(r.first.Pos, "the rewards of this structure add up to more than a double can hold")
	}
	return sum
}
