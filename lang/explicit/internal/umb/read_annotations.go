package umb

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// span returns the branches that an entry for a choice or a branch speaks of.
func (d *decoder) span(entity string, i int) (from, to int) {
	if entity == choices {
		return d.m.Branches(i)
	}
	return i, i + 1
}

func (d *decoder) count(entity string) int {
	s := d.index.System
	return map[string]int{states: s.States, choices: s.Choices, branches: s.Branches}[entity]
}

func (d *decoder) readActions() error {
	m, entity, count := d.m, choices, d.index.System.ChoiceActions
	if count == 0 || m.Kind != lang.MDP && d.index.System.BranchActions > 0 {
		entity, count = branches, d.index.System.BranchActions
	}
	if count == 0 {
		return nil
	}
	name, err := d.actionNames(entity, count)
	if err != nil {
		return err
	}
	assign := func(i int, action uint32) error {
		if int(action) >= count {
			return fmt.Errorf("there is no action %d", action)
		}
		number, err := m.ActionNames.Number(m.Budget, name(int(action)))
		for branch, to := d.span(entity, i); branch < to && err == nil; branch++ {
			err = m.Actions.Set(m.Budget, branch, number)
		}
		return err
	}
	if file := actionFile(entity, "values"); d.has(file) {
		return d.each(file, d.count(entity), 4, func(i int, entry []byte) error { return assign(i, binary.LittleEndian.Uint32(entry)) })
	}
	for i, n := 0, d.count(entity); i < n && err == nil; i++ {
		err = assign(i, 0)
	}
	return err
}

// actionNames returns the name of each action, which PRISM makes _1, _2 and so on if there are none.
func (d *decoder) actionNames(entity string, count int) (func(action int) []byte, error) {
	letters := d.files[actionFile(entity, "strings")]
	if letters == nil {
		return func(action int) []byte { return strconv.AppendInt([]byte("_"), int64(action+1), 10) }, nil
	}
	var starts []int
	file := actionFile(entity, "string-mapping")
	err := d.each(file, count+1, 8, func(i int, entry []byte) error {
		start := binary.LittleEndian.Uint64(entry)
		if start > uint64(len(letters.Data)) || i > 0 && int(start) < starts[i-1] {
			return fmt.Errorf("the offset is %d, but offsets must rise to %d", start, len(letters.Data))
		}
		starts = append(starts, int(start))
		return d.budget.Charge(16)
	})
	return func(action int) []byte { return letters.Data[starts[action]:starts[action+1]] }, err
}

func (d *decoder) readLabels() error {
	m, taken := d.m, map[string]bool{}
	for _, a := range d.index.Annotations[labelGroup] {
		name := cmp.Or(a.Alias, a.id)
		set := &m.Deadlocks
		switch {
		case taken[name]:
			return fmt.Errorf("two labels are named %q", name)
		case name == "init":
			continue
		case a.Type.Name != "bool" || a.Type.bits() != 1 || !slices.Contains(a.AppliesTo, states):
			m.Warn("the label %q is left out, because it is no truth about states", name)
			continue
		case name != "deadlock":
			label := &sparse.Label{Name: name}
			set, m.Labels = &label.States, append(m.Labels, label)
		}
		taken[name] = true
		if err := d.set(annotationFile(labelGroup, a.id, states), m.States, set); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) readRewards() error {
	m := d.m
	for _, a := range d.index.Annotations[rewardGroup] {
		reward := &sparse.Reward{Name: cmp.Or(a.Alias, a.id)}
		if a.Random != nil {
			return fmt.Errorf("the rewards %q are random, which is not supported", reward.Name)
		}
		m.Rewards = append(m.Rewards, reward)
		for _, entity := range a.AppliesTo {
			if entity != states && entity != choices && entity != branches {
				return fmt.Errorf("the rewards %q apply to %s, which is not supported", reward.Name, entity)
			}
			err := d.numbers(annotationFile(rewardGroup, a.id, entity), d.count(entity), a.Type, &m.Numbers, func(i int, x float64) (err error) {
				if entity == states {
					return reward.State.Set(m.Budget, i, x)
				}
				for branch, to := d.span(entity, i); branch < to && err == nil; branch++ {
					err = addReward(m, reward, branch, x)
				}
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// addReward adds a choice's reward to that of its branch, or the other way round.
func addReward(m *sparse.Model, reward *sparse.Reward, branch int, x float64) error {
	if earlier := reward.Branch.At(branch); earlier != 0 {
		sum := m.Numbers.Exact(earlier)
		x, m.Numbers.Incomplete = sparse.Round(sum.Add(sum, m.Numbers.Exact(x))), true
	}
	if math.IsInf(x, 0) {
		return errors.New("the rewards add up to more than a double can hold")
	}
	return reward.Branch.Set(m.Budget, branch, x)
}
