package build

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A step is a branch of the state in hand.
type step struct {
	choice, target, action uint32
	// place is where it came in the walk, and so where its rewards are.
	place  uint32
	weight float64
}

// A lister lists the steps of one state at a time, for one worker.
type lister struct {
	space  *Space
	places []uint32
	walk   branchWalk
	plain  *plainWalker // or nil
	finder store.Writer
	// actions has the lister's own numbers.
	actions sparse.Names

	steps store.Array[step]
	// earned has the rewards of each step, one structure after the other.
	earned store.Array[float64]
	// keys are the targets of the last steps, which have not been looked up.
	keys     []uint64
	ids      [store.BatchSize]uint32
	byChoice []float64
}

func newLister(s *Space, places []uint32) *lister {
	l := &lister{space: s, places: places, walk: s.annotations.Branches}
	if l.walk == nil {
		l.plain = newPlainWalker(s.Model, s.Budget)
		l.walk = l.plain.walk
	}
	return l
}

func (l *lister) free() {
	l.steps.Free()
	l.earned.Free()
	if l.plain != nil {
		l.plain.free()
	}
}

// rewards returns what a step earns.
func (l *lister) rewards(s step) []float64 {
	count := len(l.space.annotations.Rewards)
	return l.earned.Data[int(s.place)*count:][:count]
}

// list finds the steps of a state, in order. Those that differ only in weight are one.
func (l *lister) list(state []uint64) error {
	l.steps.Data = l.steps.Data[:0]
	if err := l.walk(state, l.add); err != nil {
		return err
	}
	l.lookUp()
	rewards := l.space.annotations.Rewards
	if err := l.earned.Resize(l.space.Budget, len(l.steps.Data)*len(rewards)); err != nil {
		return err
	}
	clear(l.earned.Data)
	for i, r := range rewards {
		if err := l.earn(state, r.Reward, i); err != nil {
			return err
		}
	}
	steps := slices.DeleteFunc(l.steps.Data, func(s step) bool { return s.weight == 0 })
	slices.SortFunc(steps, l.compare)
	merged := steps[:0]
	for i := 0; i < len(steps); {
		first := steps[i]
		var weight sparse.Sum
		for ; i < len(steps) && l.compare(first, steps[i]) == 0; i++ {
			weight.Add(steps[i].weight)
		}
		first.weight = weight.Value()
		merged = append(merged, first)
	}
	l.steps.Data = merged
	return nil
}

func (l *lister) compare(a, b step) int {
	switch {
	case a.choice != b.choice:
		return cmp.Compare(a.choice, b.choice)
	case a.target != b.target:
		return cmp.Compare(a.target, b.target)
	case a.action != b.action:
		return strings.Compare(l.actions.Name(a.action), l.actions.Name(b.action))
	}
	return slices.Compare(l.rewards(a), l.rewards(b))
}

func (l *lister) add(b pctl.Branch, action string) error {
	number, err := l.actions.Number(l.space.Budget, []byte(action))
	added := step{choice: uint32(b.Choice), action: number, place: uint32(len(l.steps.Data)), weight: b.Weight}
	if err := cmp.Or(err, l.steps.Append(l.space.Budget, added)); err != nil {
		return err
	}
	l.keys = append(l.keys, b.Target...)
	if len(l.keys) == len(l.ids)*len(b.Target) {
		l.lookUp()
	}
	return nil
}

// lookUp gives the last steps their targets.
func (l *lister) lookUp() {
	ids := l.ids[:len(l.keys)/l.space.graph.Words()]
	l.finder.Find(l.keys, ids)
	steps := l.steps.Data[len(l.steps.Data)-len(ids):]
	for i, id := range ids {
		steps[i].target = l.places[id]
	}
	l.keys = l.keys[:0]
}

var errOtherBranches = errors.New("a reward structure does not have the transitions of its model")

// earn finds what each step earns in one structure, beside the state's reward.
func (l *lister) earn(state []uint64, r *pctl.Reward, structure int) error {
	steps := l.steps.Data
	if r.Branches != nil {
		err := r.Branches(state, func(b pctl.Branch) error {
			if len(steps) == 0 || int(steps[0].choice) != b.Choice {
				return errOtherBranches
			}
			l.rewards(steps[0])[structure], steps = b.Earned, steps[1:]
			return nil
		})
		if err == nil && len(steps) > 0 {
			return errOtherBranches
		}
		return err
	}
	if r.Choices == nil && r.State == nil || lang.KindOf(l.space.Model) == lang.CTMC {
		return nil
	}
	inState, err := stateReward(r, l.space.Model)(state)
	whole, failure := r.Step(state)
	if r.Choices != nil && failure == nil {
		l.byChoice, failure = r.Choices(state, l.byChoice[:0])
	}
	for _, s := range steps {
		if int(s.choice) < len(l.byChoice) && r.Choices != nil {
			whole = l.byChoice[s.choice]
		}
		l.rewards(s)[structure] = whole - inState
	}
	return cmp.Or(err, failure)
}

// stateReward returns the part of a reward that is not earned by branches.
func stateReward(r *pctl.Reward, model lang.Model) func([]uint64) (float64, error) {
	if r.State == nil || r.Branches == nil && lang.KindOf(model) == lang.CTMC {
		return r.Step
	}
	return r.State
}
