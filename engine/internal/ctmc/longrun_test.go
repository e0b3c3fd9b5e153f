package ctmc_test

import (
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Two stable queues drift back to where exploration began, so they are solved in another order.
func TestQueuesThatDriftHome(t *testing.T) {
	const capacity, load = 190, 0.125
	queues := &chain{words: 2, move: func(state []uint64, jump func(int, int, float64)) {
		for i, length := range state {
			if length < capacity {
				jump(i, 1, load*float64(1+i))
			}
			if length > 0 {
				jump(i, -1, float64(1+i))
			}
		}
	}}
	checker := open(t, queues, engine.Options{Workers: 2})
	expect(t, check(t, checker, &pctl.Share{Of: atLeast(1)}), 1-(1-load)*(1-load), 1e-15)
	if testing.Short() {
		return
	}
	expect(t, check(t, checker, &pctl.Expected{Reward: counted(2 * capacity), Horizon: pctl.LongRun}), 2*load/(1-load), 1e-15)
	// The first queue empties in length/(1-load), less what its capacity turns away.
	clock := &pctl.Reward{Step: func([]uint64) (float64, error) { return 1, nil }}
	emptying := &pctl.Expected{Reward: clock, Goal: where(func(state []uint64) bool { return state[0] == 0 })}
	expect(t, check(t, checker, &pctl.Filter{Op: pctl.FilterMax, Of: emptying}), (capacity-load/(1-load))/(1-load), 1e-15)
}
