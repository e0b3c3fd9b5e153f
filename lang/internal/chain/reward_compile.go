package chain

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func compileReward(p *program, items []RewardItem) *pctl.Reward {
	r := newReward(p, items)
	result := &pctl.Reward{Step: checked(p.system, r.state), Bounded: true}
	result.Min, result.Max = encloseReward(p.system, items)
	result.Nominal = isNominal(p.system, items, max(-result.Min, result.Max))
	if r.onAction == nil && r.onBranches == nil {
		return result
	}
	r.allRules = p.allRules()
	result.Step, result.State, result.Branches = checked(p.system, r.step), result.Step, r.branches
	if p.system.Kind == lang.MDP {
		result.Choices = r.choices
	}
	return result
}

func newReward(p *program, items []RewardItem) *reward {
	var inState, onAction, onBranches []candidate[item]
	rulesOf, byAction := rulesByAction(p.actions, items), map[string][]candidate[item]{}
	careful := needsCare(items)
	for i := range items {
		source := &items[i]
		guard := source.Guard.Guard()
		test := guard.Compile()
		found := candidate[item]{test: &test, item: item{value: source.Value.Real(), source: source}, spans: guard.Spans}
		found.item.rules = rulesOf[source.Action]
		if careful {
			found.item.ball, found.item.exact = source.Value.Precise()
		}
		switch {
		case !source.OnAction:
			inState = append(inState, found)
		case len(source.Tags) > 0:
			onBranches = append(onBranches, found)
		case found.item.rules != nil:
			onAction = append(onAction, found)
			byAction[source.Action] = append(byAction[source.Action], found)
		}
	}
	r := &reward{
		program: p, careful: careful, byAction: map[string]*index[item]{},
		inState: newIndex(inState), onAction: newIndex(onAction), onBranches: newIndex(onBranches),
	}
	for name, candidates := range byAction {
		r.byAction[name] = newIndex(candidates)
	}
	if len(items) > 0 {
		r.first = &items[0]
	}
	r.walkers.New = func() any { return &taggedWalker{walker: walker{program: p}} }
	return r
}

// rulesByAction indexes the rules of each action that the items name.
func rulesByAction(actions []action, items []RewardItem) map[string]*index[rule] {
	rules := map[string]*index[rule]{}
	if !slices.ContainsFunc(items, func(it RewardItem) bool { return it.OnAction }) {
		return rules
	}
	named := map[string][]action{}
	for _, a := range actions {
		named[a.name] = append(named[a.name], a)
	}
	for _, it := range items {
		if _, done := rules[it.Action]; it.OnAction && !done {
			rules[it.Action] = indexRules(named[it.Action])
		}
	}
	return rules
}
