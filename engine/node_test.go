package engine

import (
	"math"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// rare leaves state 0 for good with probability 1/1024.
type rare struct{}

func (rare) Words() int                              { return 1 }
func (rare) Initial(yield func([]uint64) bool) error { yield([]uint64{0}); return nil }
func (rare) NewExpander() lang.Expander              { return rare{} }
func (rare) Describe([]uint64) []lang.Variable       { return nil }

func (rare) Successors(state []uint64, out *lang.Transitions) error {
	if err := out.Add(state, 1023.0/1024); err != nil {
		return err
	}
	return out.Add([]uint64{1}, 1.0/1024)
}

func TestALongSeriesOfFormulasDoesNotPileUp(t *testing.T) {
	const keptNodes = 2048
	c := New(rare{}, Options{})
	defer c.Close()
	left := &pctl.Atom{Holds: func(state []uint64) (bool, error) { return state[0] == 1, nil }}
	for k := 1; k < 3*keptNodes; k++ {
		got, err := c.Check(t.Context(), &pctl.Prob{Path: pctl.Globally(pctl.Call(pctl.Not, left)).Within(0, k)})
		if want := math.Pow(1023.0/1024, float64(k)); err != nil || math.Abs(got.Value-want) > 1e-9*want {
			t.Fatalf("%d steps: got %v, %v, want %v", k, got.Value, err, want)
		}
	}
	if nodes, walks := c.nodes.Len(), len(c.pool.Operators()); nodes > keptNodes+16 || walks != 1 {
		t.Errorf("%d nodes and %d walks are left, want at most %d and the one that was resumed", nodes, walks, keptNodes+16)
	}
}
