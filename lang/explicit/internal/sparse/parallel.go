package sparse

import (
	"cmp"
	"context"
	"iter"
	"slices"
)

// Parallel yields the ranges of a choice's branches that have one target.
func Parallel(m *Model, choice int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from, end := m.Branches(choice); from < end; {
			to := from + 1
			for to < end && m.Targets.Data[to] == m.Targets.Data[from] {
				to++
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// MeanReward is what a range of branches earns on average, and whether they all earn the same.
func MeanReward(m *Model, reward *Reward, from, to int) (mean float64, same bool) {
	if value, same := reward.Branch.Common(from, to); same {
		return value, true
	}
	mean, _ = Earned(m, reward, Earning{From: from, To: to, Mean: true})
	return mean, false
}

// A Merged is a model in which no parallel branches earn anything. A .trew file
// cannot tell such branches apart, and PRISM adds up their rewards in a UMB file.
type Merged struct {
	*Model
	// Averaged says that some of them earned different amounts.
	Averaged bool
	copied   bool
}

// Merge makes one branch of parallel ones that earn anything. The result shares what it can with m.
func Merge(ctx context.Context, m *Model) (*Merged, error) {
	if !hasEarningParallels(m) {
		return &Merged{Model: m}, nil
	}
	merged := &Merged{copied: true, Model: &Model{
		Budget: m.Budget, Kind: m.Kind, States: m.States, FirstChoice: m.FirstChoice, ActionNames: m.ActionNames,
		Initial: m.Initial, Deadlocks: m.Deadlocks, Labels: m.Labels, Valuations: m.Valuations, Numbers: m.Numbers,
	}}
	for _, r := range m.Rewards {
		merged.Rewards = append(merged.Rewards, &Reward{Name: r.Name, State: r.State})
	}
	err := merged.FirstBranch.Resize(m.Budget, m.ChoiceCount()+1)
	for choice := 0; choice < m.ChoiceCount() && err == nil; choice++ {
		for from, to := range Parallel(m, choice) {
			size := 1
			if earnInParallel(m, from, to) {
				size = to - from
			}
			for ; from < to && err == nil; from += size {
				err = merged.add(m, from, from+size)
			}
		}
		merged.FirstBranch.Data[choice+1] = len(merged.Targets.Data)
		err = cmp.Or(err, ctx.Err())
	}
	if err != nil {
		merged.Free()
		return nil, err
	}
	return merged, nil
}

func hasEarningParallels(m *Model) bool {
	for choice := range m.ChoiceCount() {
		for from, to := range Parallel(m, choice) {
			if earnInParallel(m, from, to) {
				return true
			}
		}
	}
	return false
}

func earnInParallel(m *Model, from, to int) bool {
	return to-from > 1 && slices.ContainsFunc(m.Rewards, func(r *Reward) bool {
		value, same := r.Branch.Common(from, to)
		return value != 0 || !same
	})
}

// add appends one branch for a range of those of m. It keeps an action that all of them have.
func (merged *Merged) add(m *Model, from, to int) error {
	var weight Sum
	for _, w := range m.Weights.Data[from:to] {
		weight.Add(w)
	}
	b, branch := m.Budget, len(merged.Targets.Data)
	err := cmp.Or(merged.Targets.Append(b, m.Targets.Data[from]), merged.Weights.Append(b, weight.Value()))
	if action, same := m.Actions.Common(from, to); same {
		err = cmp.Or(err, merged.Actions.Set(b, branch, action))
	}
	for i, r := range m.Rewards {
		mean, same := MeanReward(m, r, from, to)
		merged.Averaged = merged.Averaged || !same
		err = cmp.Or(err, merged.Rewards[i].Branch.Set(b, branch, mean))
	}
	return err
}

// Free returns what is not shared.
func (merged *Merged) Free() {
	if !merged.copied {
		return
	}
	merged.FirstBranch.Free()
	merged.Targets.Free()
	merged.Weights.Free()
	merged.Actions.Free()
	for _, r := range merged.Rewards {
		r.Branch.Free()
	}
}
