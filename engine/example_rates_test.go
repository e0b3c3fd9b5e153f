package engine_test

import (
	"context"
	"fmt"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Calls come to an exchange at rate 3, and each ends at rate 1. The state is one
// word: the number of calls, which has no bound.
type exchange struct{}

func (exchange) Words() int { return 1 }

func (exchange) Initial(yield func([]uint64) bool) error {
	yield([]uint64{0})
	return nil
}

// NewRater makes the model a lang.ContinuousChain.
func (e exchange) NewRater() lang.Rater { return e }

func (e exchange) NewExpander() lang.Expander { return lang.Jumps(e) }

func (exchange) Rates(state []uint64, out *lang.Transitions) error {
	calls := state[0]
	if err := out.Add([]uint64{calls + 1}, 3); err != nil || calls == 0 {
		return err
	}
	return out.Add([]uint64{calls - 1}, float64(calls))
}

func (exchange) Describe(state []uint64) []lang.Variable {
	return []lang.Variable{{Name: "calls", Value: int64(state[0])}}
}

func Example_continuousTime() {
	checker := engine.New(exchange{}, engine.Options{Memory: 64 << 20})
	defer checker.Close()

	idle := &pctl.Atom{Holds: func(state []uint64) (bool, error) { return state[0] == 0, nil }}
	busy := &pctl.Atom{Holds: func(state []uint64) (bool, error) { return state[0] >= 2, nil }}
	// On an infinite chain a reward needs a range, for the states that are not explored.
	calls := &pctl.Reward{Step: func(state []uint64) (float64, error) { return float64(state[0]), nil }, Bounded: true, Max: 1 << 64}

	for _, f := range []pctl.Formula{
		&pctl.TimedProb{Path: pctl.Eventually(idle), From: 2, To: 2},
		&pctl.TimedExpected{Reward: calls, Horizon: pctl.Instant, Time: 2},
		&pctl.Expected{Reward: &pctl.Reward{Step: func([]uint64) (float64, error) { return 1, nil }}, Horizon: pctl.Reach, Goal: busy},
	} {
		result, err := checker.Check(context.Background(), f)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%s: %.5g\n", result.Status, result.Value)
	}
	// Output:
	// done: 0.074721
	// done: 2.594
	// done: 0.77778
}
