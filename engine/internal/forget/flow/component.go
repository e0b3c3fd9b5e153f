package flow

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// firstPasses is the work that each method is first given, in passes over the transitions.
	firstPasses = 64
	// lastPasses is the most that iteration gets when there is no memory for elimination.
	lastPasses = 1 << 14
)

// A Component is a set of states that reach each other, and that some transition
// leaves. The caller fills its arrays, which are reused for the next.
type Component struct {
	Run *run.Run
	// Drift is that of a weight, up to a factor that its row shares.
	Drift interval.Drift
	// Tolerance is the relative width that each pass of iteration may add to the result.
	Tolerance float64

	// States are best in the reverse order of a breadth-first search, which keeps elimination sparse.
	States store.Array[State]
	Edges  store.Array[Edge]

	elimination elimination
	iteration   iteration
}

// A State is a member of a component. Its weights are probabilities or rates.
type State struct {
	// Amount is the mass that enters here. Solve replaces it by the flow: the number
	// which, times the weight of a transition, gives the mass that ever takes it.
	Amount Amount
	// Exit sums the weights that leave the component. Terms counts all of the row's weights.
	Exit  float64
	Terms int
	// End is where its Edges end, and those of the next state begin.
	End int
}

// An Edge is a transition to another member.
type Edge struct {
	To     uint32
	Weight float64
}

func (c *Component) edgesOf(i int) []Edge {
	from := 0
	if i > 0 {
		from = c.States.Data[i-1].End
	}
	return c.Edges.Data[from:c.States.Data[i].End]
}

// Solve turns the amounts into flows. Elimination suits components that are small,
// thin or stiff, and iteration those that mix well, so they take turns with more
// and more work. After an error the amounts are as they were.
func (c *Component) Solve() error {
	size, fits := len(c.Edges.Data)+len(c.States.Data), true
	for passes := firstPasses; fits || passes <= lastPasses; passes *= 4 {
		if fits {
			done, err := c.elimination.solve(c, passes*size)
			fits = !errors.Is(err, store.ErrMemory)
			if !fits {
				c.elimination.free()
			} else if done || err != nil {
				return err
			}
		}
		if done, err := c.iteration.solve(c, 4*passes); done || err != nil {
			return err
		}
	}
	return store.ErrMemory
}

// Free returns the component's memory.
func (c *Component) Free() {
	c.States.Free()
	c.Edges.Free()
	c.elimination.free()
	c.iteration.states.Free()
}
