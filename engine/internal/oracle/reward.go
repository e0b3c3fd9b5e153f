package oracle

import (
	"math"
	"math/big"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func (e *evaluation) expected(f *pctl.Expected) []Value {
	look := f.Reward.Step
	if f.Horizon == pctl.Instant && f.Reward.State != nil {
		look = f.Reward.State
	}
	numbers := read(e, look)
	reward := each(e.graph, func(s int) *big.Rat { return number(numbers[s]).exact })
	size := each(e.graph, func(s int) *big.Rat { return number(math.Abs(numbers[s])).exact })

	// infinite is 0 where the value is finite, and sum gives it there.
	infinite := make([]float64, len(e.Rows))
	var sum func(reward vector) vector
	within := func(inner []bool) func(vector) vector {
		return func(reward vector) vector {
			return e.solve(inner, each(e.graph, func(s int) *big.Rat { return mul(reward[s], truth(inner[s]).exact) }))
		}
	}
	switch f.Horizon {
	case pctl.Reach:
		goal := e.truths(f.Goal)
		p := e.until(each(e.graph, func(int) bool { return true }), goal)
		for s := range infinite {
			if p[s].Cmp(one) < 0 {
				infinite[s] = math.Inf(1)
			}
		}
		sum = within(each(e.graph, func(s int) bool { return !goal[s] && infinite[s] == 0 }))
	case pctl.Total:
		infinite, sum = e.endlessSums(reward, size), within(e.complement(e.recurrent()))
	case pctl.LongRun:
		sum = e.longRun
	case pctl.Cumulative:
		sum = func(reward vector) vector { return e.steps(f.Steps, reward, e.zeros()) }
	case pctl.Instant:
		sum = func(reward vector) vector { return e.steps(f.Steps, e.zeros(), reward) }
	}
	values := computed(sum(reward), sum(size))
	for s, x := range infinite {
		if x != 0 {
			values[s] = number(x)
		}
	}
	return values
}

// endlessSums adds up, for each state, what the closed classes that it reaches
// earn for ever: 0, an infinity, or NaN where gains and losses are both endless.
func (e *evaluation) endlessSums(reward, size vector) []float64 {
	recurrent, means := e.recurrent(), computed(e.longRun(reward), e.longRun(size))
	return each(e.graph, func(s int) (sum float64) {
		for t, mean := range means {
			if e.reaches[s][t] && recurrent[t] && mean.Noise > 0 {
				if math.Abs(mean.Float) < 1e-9 {
					e.fail(ErrUnstable)
				}
				sum += mean.Float * math.Inf(1)
			}
		}
		return sum
	})
}
