package explicit

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A reward is a reward structure, as the engine asks for it.
type reward struct {
	table  *sparse.Model
	source *sparse.Reward
	// compiled looks at every state, so it waits until the reward is wanted.
	compiled func() *pctl.Reward
	// cancelled says that the terms of some step have.
	cancelled atomic.Bool
}

func newReward(table *sparse.Model, source *sparse.Reward) *reward {
	r := &reward{table: table, source: source}
	r.compiled = sync.OnceValue(r.compile)
	return r
}

func (r *reward) compile() *pctl.Reward {
	compiled := &pctl.Reward{Step: r.inState, Bounded: true}
	compiled.Min, compiled.Max = r.enclose()
	if r.source.Branch.IsZero() {
		return compiled
	}
	compiled.Step, compiled.State = r.step, r.inState
	compiled.Branches = func(state []uint64, visit func(pctl.Branch) error) error {
		return moves{r.table}.eachBranch(state, r.source, func(b pctl.Branch, _ string) error { return visit(b) })
	}
	if r.table.Kind == lang.MDP {
		compiled.Choices = r.choices
	}
	return compiled
}

// enclose bounds what a state or a step can earn, term by term.
func (r *reward) enclose() (least, greatest float64) {
	t := r.table
	least, greatest = math.Inf(1), math.Inf(-1)
	for state := range t.States {
		var loss, gain float64
		for choice, end := t.Choices(state); choice < end && !r.source.Branch.IsZero(); choice++ {
			scale := 1.0
			if t.Kind == lang.CTMC {
				scale = t.Total(choice)
			}
			for branch, to := t.Branches(choice); branch < to; branch++ {
				earned := r.source.Branch.At(branch)
				if earned != 0 {
					earned = math.Copysign(max(math.Abs(scale*earned), math.SmallestNonzeroFloat64), earned)
				}
				loss, gain = min(loss, earned), max(gain, earned)
			}
		}
		inState := r.source.State.At(state)
		least = min(least, inState)
		greatest = max(greatest, inState)
		// The margins are for the rounding of a step's reward.
		if loss < 0 {
			least = min(least, inState+loss-lang.Accuracy*(math.Abs(inState)-loss))
		}
		if gain > 0 {
			greatest = max(greatest, inState+gain+lang.Accuracy*(math.Abs(inState)+gain))
		}
	}
	return least, greatest
}

func (r *reward) inState(state []uint64) (float64, error) {
	return r.source.State.At(int(state[0])), nil
}

// step takes the choices of an MDP evenly, as its expander does.
func (r *reward) step(state []uint64) (float64, error) {
	var few [8]float64
	earned, err := r.choices(state, few[:0])
	var mean sparse.Sum
	for _, value := range earned {
		mean.Add(value / float64(len(earned)))
	}
	return mean.Value(), err
}

func (r *reward) choices(state []uint64, earned []float64) ([]float64, error) {
	t, number := r.table, int(state[0])
	inState := r.source.State.At(number)
	if t.IsStuck(number) {
		return append(earned, inState), nil
	}
	for choice, end := t.Choices(number); choice < end; choice++ {
		from, to := t.Branches(choice)
		value, cancels := sparse.Earned(t, r.source, sparse.Earning{From: from, To: to, Mean: t.Kind != lang.CTMC, Plus: inState})
		if math.IsInf(value, 0) {
			return nil, &lang.Error{Message: "the rewards of a step add up to more than a double can hold", State: t.Valuations.Describe(number)}
		}
		if cancels {
			r.cancelled.Store(true)
		}
		earned = append(earned, value)
	}
	return earned, nil
}
