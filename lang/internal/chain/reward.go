package chain

import (
	"math"
	"slices"
	"sync"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// An item is a compiled RewardItem.
type item struct {
	value func([]uint64) float64
	// rules finds the choices that earn an action reward.
	rules  *index[rule]
	source *RewardItem
}

func (it *item) earned(s []uint64) float64 {
	value := it.value(s)
	if !(math.Abs(value) <= math.MaxFloat64) {
		syntax.Fail(it.source.Pos, "a reward must be finite, but this is %g", value)
	}
	return value
}

// A reward is a compiled reward structure.
type reward struct {
	program           *program
	inState, onAction *index[item]
	// byAction holds the items of onAction again.
	byAction map[string]*index[item]
	allRules *index[rule]
	first    *RewardItem
	walkers  sync.Pool
}

func compileReward(p *program, items []RewardItem) *pctl.Reward {
	r := newReward(p, items)
	result := &pctl.Reward{Step: checked(p.system, r.state), Bounded: true}
	result.Min, result.Max = encloseReward(p.system, items)
	if r.onAction == nil {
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
	var inState, onAction []candidate[item]
	rulesOf, byAction := rulesByAction(p.actions, items), map[string][]candidate[item]{}
	for i := range items {
		source := &items[i]
		guard := source.Guard.Guard()
		test := guard.Compile()
		found := candidate[item]{test: &test, item: item{value: source.Value.Real(), source: source}, spans: guard.Spans}
		if !source.OnAction {
			inState = append(inState, found)
		} else if found.item.rules = rulesOf[source.Action]; found.item.rules != nil {
			onAction = append(onAction, found)
			byAction[source.Action] = append(byAction[source.Action], found)
		}
	}
	r := &reward{program: p, inState: newIndex(inState), onAction: newIndex(onAction), byAction: map[string]*index[item]{}}
	for name, candidates := range byAction {
		r.byAction[name] = newIndex(candidates)
	}
	if len(items) > 0 {
		r.first = &items[0]
	}
	r.walkers.New = func() any { return &walker{program: p} }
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

// total adds up the items that apply in state s.
func (r *reward) total(items *index[item], s []uint64) (sum float64) {
	for it := range items.enabled(s) {
		sum += it.earned(s)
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
	sum := 0.0
	for it := range r.onAction.enabled(s) {
		if weight := weigh(it.rules, s); weight > 0 {
			sum += weight * it.earned(s)
		}
	}
	if sum != 0 && !continuous {
		sum /= countChoices(r.allRules, s)
	}
	return r.finite(r.state(s) + sum)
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
		for range int(count) {
			earned = append(earned, value)
		}
	}
	if len(earned) == first {
		earned = append(earned, inState)
	}
	return earned, nil
}

// branches visits each transition out of state s.
func (r *reward) branches(s []uint64, visit func(pctl.Branch) error) (err error) {
	system := r.program.system
	defer system.catch(s, &err)
	choices := countChoices(r.allRules, s)
	if choices == 0 {
		return visit(pctl.Branch{Target: s, Weight: 1})
	}
	if system.Kind != lang.DTMC {
		choices = 1
	}
	w, choice := r.walkers.Get().(*walker), 0
	defer r.walkers.Put(w)
	w.eachChoice(s, func() bool {
		branch := pctl.Branch{Choice: choice, Earned: r.total(r.byAction[w.commands[0].action], s)}
		if system.Kind == lang.MDP {
			choice++
		}
		return w.eachTransition(s, func(target []uint64, weight float64) bool {
			branch.Target, branch.Weight = target, max(weight/choices, math.SmallestNonzeroFloat64)
			err = visit(branch)
			return err == nil
		})
	})
	return err
}

func (r *reward) finite(sum float64) float64 {
	if !(math.Abs(sum) <= math.MaxFloat64) {
		syntax.Fail(r.first.Pos, "the rewards of this structure add up to more than a double can hold")
	}
	return sum
}
