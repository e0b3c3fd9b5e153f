package engine_test

import (
	"context"
	"fmt"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A punter has 3 coins and needs 4. Each bet is won with probability 0.4, and
// may be of any size that can be paid. The state is the number of coins.
type punter struct{ gambler }

const needed = 4

// NewChooser makes the model a lang.DecisionProcess.
func (p punter) NewChooser() lang.Chooser { return p }

func (p punter) NewExpander() lang.Expander { return lang.Uniform(p) }

func (punter) Choices(state []uint64, out *lang.Choices) error {
	coins := state[0]
	for stake := range min(coins, needed-coins) + 1 { // choice k stakes k coins
		if err := out.Add([]uint64{coins + stake}, 0.4); err != nil {
			return err
		}
		if err := out.Add([]uint64{coins - stake}, 0.6); err != nil {
			return err
		}
		out.End()
	}
	return nil
}

func ExampleChecker_Strategy() {
	checker := engine.New(punter{}, engine.Options{Memory: 64 << 20})
	defer checker.Close()

	rich := &pctl.Atom{Holds: func(state []uint64) (bool, error) { return state[0] == needed, nil }}
	best := &pctl.Optimum{Extreme: pctl.Greatest, Of: &pctl.Prob{Path: pctl.Eventually(rich)}}

	result, err := checker.Check(context.Background(), best)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s: %.5g\n", result.Status, result.Value)

	_, err = checker.Strategy(context.Background(), best, func(d engine.Decision) error {
		fmt.Printf("in %s stake %d\n", lang.Format(d.State), d.Choice)
		return nil
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// done: 0.64
	// in (coins=3) stake 1
	// in (coins=2) stake 2
	// in (coins=0) stake 0
}
