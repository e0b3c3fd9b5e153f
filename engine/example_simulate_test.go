package engine_test

import (
	"context"
	"fmt"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// The gambler is the model of the package's example. The true value is 0.3.
func ExampleChecker_Simulate() {
	checker := engine.New(gambler{}, engine.Options{})
	defer checker.Close()

	rich := &pctl.Atom{Holds: func(state []uint64) (bool, error) { return state[0] == 10, nil }}
	result, err := checker.Simulate(context.Background(), &pctl.Prob{Path: pctl.Eventually(rich)}, engine.Sampling{Width: 0.01, Seed: 1})
	if err != nil {
		fmt.Println(err)
		return
	}
	e := result.Estimate
	fmt.Printf("[%.3f, %.3f] with confidence %g\n", e.Interval.Lower, e.Interval.Upper, e.Confidence)
	// Output: [0.292, 0.311] with confidence 0.99
}
