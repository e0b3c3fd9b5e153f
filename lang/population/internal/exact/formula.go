package exact

import (
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// memoSlots is how many values of one formula are remembered.
const memoSlots = 512

// A known value holds in all states of one word that have these bits.
type known struct {
	bits  uint64
	value float64
}

// Formula returns the function that gives the value of e in a state. Most
// formulas read one or two counts, so it remembers values under the bits read.
func (c *Chain) Formula(e *expr.Expr) func(state []uint64) float64 {
	program := expr.Compile(e)
	compute := func(state []uint64) float64 {
		var room [12]number.Ball
		values, _ := program.Eval(&expr.Point{Agent: c.agent(state), Initial: slices.Equal(state, c.initial), Layout: c.layout, Packed: state}, room[:])
		return program.Output(values, 0).NeverFalselyExact()
	}
	states, readsInitial := program.Reads()
	if readsInitial || c.layout.Words > 1 {
		return compute
	}
	mask := c.layout.Agent.Bits()
	for _, s := range states {
		mask |= c.layout.Counts[s].Bits()
	}
	memo := new([memoSlots]atomic.Pointer[known])
	return func(state []uint64) float64 {
		bits := state[0] & mask
		slot := &memo[home(mix(0, bits), memoSlots)]
		k := slot.Load()
		if k == nil || k.bits != bits {
			k = &known{bits, compute(state)}
			slot.Store(k)
		}
		return k.value
	}
}
