package translate

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/property"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A rewarder turns one reward into items.
type rewarder struct {
	*evaluator
	property.Reward
	pos lang.Position
	// reads holds the variables that the reward may depend on.
	reads map[*variable]bool
	// unchanged is what a transition earns that assigns none of them.
	unchanged *expr.Node
	items     []chain.RewardItem
}

func rewardItems(e *evaluator, meetings []meeting, pos lang.Position, reward property.Reward) []chain.RewardItem {
	r := &rewarder{evaluator: e, Reward: reward, pos: pos, reads: map[*variable]bool{}}
	always, inState := r.truth(pos, true), r.valueIn(nil)
	if r.InState {
		r.add(chain.RewardItem{Guard: always, Value: inState})
	}
	var actions []string
	byAction := map[string][]meeting{}
	for _, m := range meetings {
		if byAction[m.action] == nil {
			actions = append(actions, m.action)
		}
		byAction[m.action] = append(byAction[m.action], m)
	}
	if r.OnExit {
		for _, action := range actions {
			r.add(chain.RewardItem{Guard: always, Value: inState, OnAction: true, Action: action})
		}
	}
	if !r.OnStep {
		return r.items
	}
	r.findReads()
	if len(r.reads) == 0 && r.UntilGoal && r.model.Kind != lang.CTMC { // a state reward is quicker, and has tighter bounds
		r.add(chain.RewardItem{Guard: always, Value: r.unchanged})
		return r.items
	}
	for _, action := range actions {
		r.addAction(action, byAction[action])
	}
	return r.items
}

// valueIn returns the value in a step, or in the state if that is nil.
func (r *rewarder) valueIn(s *step) *expr.Node {
	const role = "a reward"
	return r.convert(r.pos, scalar(r.pos, r.term(r.pos, r.Term, frame{step: s, wide: true}), role), syntax.Double, role)
}

func (r *rewarder) findReads() {
	read := func(name string) {
		if v := r.variable(name, nil); v != nil {
			r.reads[v] = true
		}
	}
	read(r.Name)
	r.model.Mentions(r.Value, nil, read)
	r.unchanged = r.integer(r.pos, 0)
	if !r.IfAssigned {
		r.unchanged = r.valueIn(&step{})
	}
}

// addAction adds one item if all transitions of the action earn alike, as they
// do in a model that came from PRISM, and else one for each that earns anything.
func (r *rewarder) addAction(action string, meetings []meeting) {
	var earnings []chain.RewardItem
	for _, m := range meetings {
		involved := slices.DeleteFunc(slices.Clone(m.parties), func(p party) bool { return !r.involves(p) })
		if len(involved) == 0 {
			involved = m.parties[:1]
		}
		earnings = r.combine(earnings, involved, nil, chain.RewardItem{Pos: r.pos, OnAction: true, Action: action})
	}
	first := earnings[0].Value
	if !slices.ContainsFunc(earnings, func(it chain.RewardItem) bool { return !expr.Same(it.Value, first) }) {
		r.add(chain.RewardItem{Guard: r.truth(r.pos, true), Value: first, OnAction: true, Action: action})
		return
	}
	r.items = append(r.items, slices.DeleteFunc(earnings, func(it chain.RewardItem) bool { return isNumber(it.Value, 0) })...)
}

func (r *rewarder) involves(p party) bool {
	for in, a := range p.assignments() {
		if r.reads[assigned(r.evaluator, a, in)] {
			return true
		}
	}
	return false
}

// combine appends an item for each way to extend some legs by one branch of each party.
func (r *rewarder) combine(items []chain.RewardItem, parties []party, legs []leg, it chain.RewardItem) []chain.RewardItem {
	if len(parties) == 0 {
		r.spend(r.pos, elementWork*len(it.Tags))
		r.Budget.Charge(r.pos, branchBytes)
		it.Value = r.earned(legs)
		return append(items, it)
	}
	for _, m := range parties[0].moves {
		for i, b := range m.Branches {
			longer := it
			longer.Guard, longer.Tags = cmp.Or(it.Guard, m.Guard), append(slices.Clip(it.Tags), b.Tag)
			items = r.combine(items, parties[1:], slices.Concat(legs, m.legs[i]), longer)
		}
	}
	return items
}

func (r *rewarder) earned(legs []leg) *expr.Node {
	for _, l := range legs {
		for _, a := range l.Assignments {
			if v := assigned(r.evaluator, a, l.instance); r.reads[v] && (v.Transient || !r.IfAssigned) {
				return r.valueIn(&execute(r.evaluator, legs).step)
			}
		}
	}
	return r.unchanged
}

// add adds an item without tags. It takes a sum of cases apart, since guards
// are indexed, and give tighter bounds.
func (r *rewarder) add(it chain.RewardItem) {
	value := it.Value
	mayBeNegative := func(n *expr.Node) bool { return !(n.Range.Lo >= 0) }
	switch {
	case isNumber(value, 0):
	case value.Op == pctl.If && isNumber(value.Args[2], 0):
		it.Guard, it.Value = r.test(r.pos, pctl.And, it.Guard, value.Args[0]), value.Args[1]
		r.add(it)
	case value.Op == pctl.Add && slices.ContainsFunc(value.Args, isCase) && !slices.ContainsFunc(value.Args, mayBeNegative):
		for _, it.Value = range value.Args {
			r.add(it)
		}
	default:
		r.Budget.Charge(r.pos, commandBytes)
		it.Pos = r.pos
		r.items = append(r.items, it)
	}
}

func isCase(n *expr.Node) bool { return n.Op == pctl.If }
