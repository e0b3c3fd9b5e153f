package explicit

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// moves reads the transitions of a table. It has no scratch space, so workers share it.
type moves struct{ *sparse.Model }

// add appends the branches of a choice that can be taken.
func (m moves) add(choice int, out *lang.Transitions) error {
	from, to := m.Branches(choice)
	targets, weights, err := out.Extend(to-from, 1)
	if err != nil {
		return err
	}
	kept := 0
	for i, weight := range m.Weights.Data[from:to] {
		targets[kept], weights[kept] = uint64(m.Targets.Data[from+i]), weight
		if weight > 0 {
			kept++
		}
	}
	end := len(out.Probs) - (to - from - kept)
	out.Targets, out.Probs = out.Targets[:end], out.Probs[:end]
	return nil
}

// Successors gives the weights of a chain's state.
func (m moves) Successors(state []uint64, out *lang.Transitions) error {
	if m.IsStuck(int(state[0])) {
		return out.Add(state, 1)
	}
	choice, _ := m.Model.Choices(int(state[0]))
	return m.add(choice, out)
}

// Rates is Successors.
func (m moves) Rates(state []uint64, out *lang.Transitions) error { return m.Successors(state, out) }

// Choices gives the choices of a state.
func (m moves) Choices(state []uint64, out *lang.Choices) error {
	if m.IsStuck(int(state[0])) {
		defer out.End()
		return out.Add(state, 1)
	}
	for choice, end := m.Model.Choices(int(state[0])); choice < end; choice++ {
		if err := m.add(choice, &out.Transitions); err != nil {
			return err
		}
		out.End()
	}
	return nil
}

func (m moves) choiceNames(state int) (names []lang.ChoiceName) {
	if m.IsStuck(state) {
		return []lang.ChoiceName{{}}
	}
	for choice, end := m.Model.Choices(state); choice < end; choice++ {
		first, _ := m.Branches(choice)
		names = append(names, lang.ChoiceName{Action: m.Action(first)})
	}
	return names
}

func (m moves) likeliestAction(state int, target uint32) (action string) {
	greatest := 0.0
	for choice, end := m.Model.Choices(state); choice < end; choice++ {
		for branch, to := m.Branches(choice); branch < to; branch++ {
			if weight := m.Weights.Data[branch]; m.Targets.Data[branch] == target && weight > greatest {
				action, greatest = m.Action(branch), weight
			}
		}
	}
	return action
}

// eachBranch visits the transitions of a state, with what they earn if there is a reward.
func (m moves) eachBranch(state []uint64, reward *sparse.Reward, visit func(pctl.Branch, string) error) error {
	if m.IsStuck(int(state[0])) {
		return visit(pctl.Branch{Target: state, Weight: 1}, "")
	}
	var target [1]uint64
	first, end := m.Model.Choices(int(state[0]))
	for choice := first; choice < end; choice++ {
		for branch, to := m.Branches(choice); branch < to; branch++ {
			target[0] = uint64(m.Targets.Data[branch])
			b := pctl.Branch{Target: target[:], Choice: choice - first, Weight: m.Weights.Data[branch]}
			if b.Weight == 0 {
				continue
			}
			if reward != nil {
				b.Earned = reward.Branch.At(branch)
			}
			if err := visit(b, m.Action(branch)); err != nil {
				return err
			}
		}
	}
	return nil
}
