package exact

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// constantKernel has one action per positive entry off the diagonal.
func constantKernel(matrix [][]float64) *kernel.Kernel {
	var b expr.Builder
	states := make([]kernel.State, len(matrix))
	for s, row := range matrix {
		states[s].Name = fmt.Sprint("s", s)
		for to, p := range row {
			if p > 0 && to != s {
				states[s].Moves = append(states[s].Moves, kernel.Move{Action: &kernel.Action{Prob: b.Number(number.FromFloat(p))}, To: to})
			}
		}
	}
	return kernel.New(&b, states)
}

// expand doubles the room until the successors fit, as the checker does.
func expand(c *Chain) (*lang.Transitions, error) {
	e := c.NewExpander()
	for room := 1; ; room *= 2 {
		out := &lang.Transitions{Targets: make([]uint64, 0, room*c.Words()), Probs: make([]float64, 0, room)}
		if err := e.Successors(c.initial, out); !errors.Is(err, lang.ErrFull) {
			return out, err
		}
	}
}

func TestSuccessorsMatchOneBranchPerAgent(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		_ = seed.Set("1")
	}
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "states")
		// Padding with unused states spreads the counts over several words.
		spacing := rapid.SampledFrom([]int{1, 12}).Draw(t, "spacing")
		matrix := make([][]float64, n*spacing)
		for s := range n {
			row := make([]float64, len(matrix))
			for range 8 {
				row[spacing*rapid.IntRange(0, n-1).Draw(t, "to")] += 0.125
			}
			matrix[s*spacing] = row
		}
		agents := rapid.SliceOfN(rapid.IntRange(0, n-1), 1, 6).Draw(t, "agents")
		counts := make([]float64, len(matrix))
		for _, s := range agents {
			counts[s*spacing]++
		}
		c := New(constantKernel(matrix), counts, agents[0]*spacing)

		want := map[string]float64{}
		var branch func(i int, state []uint64, p float64)
		branch = func(i int, state []uint64, p float64) {
			if i == len(agents) {
				want[fmt.Sprint(state)] += p
				return
			}
			for to, q := range matrix[agents[i]*spacing] {
				if q == 0 {
					continue
				}
				next := append([]uint64(nil), state...)
				c.layout.Counts[to].Add(next, 1)
				if i == 0 {
					c.layout.Agent.Add(next, uint64(to))
				}
				branch(i+1, next, p*q)
			}
		}
		branch(0, make([]uint64, c.Words()), 1)

		out, err := expand(c)
		if err != nil || len(out.Probs) != len(want) {
			t.Fatalf("got %d successors and %v, want %d", len(out.Probs), err, len(want))
		}
		for i, p := range out.Probs {
			target := fmt.Sprint(out.Targets[i*c.Words() : (i+1)*c.Words()])
			if math.Abs(p-want[target]) > 1e-13*want[target] {
				t.Fatalf("%s has probability %g, want %g", target, p, want[target])
			}
			delete(want, target)
		}
	})
}

func TestLargeCountsStayAccurate(t *testing.T) {
	const others = 200_000
	for _, p := range []float64{0.25, 0x1p-40, 1 - 0x1p-30} {
		c := New(constantKernel([][]float64{{0, p, 0}, {}, {}}), []float64{others, 0, 1}, 2)
		out, err := expand(c)
		if err != nil || len(out.Probs) != others+1 {
			t.Fatalf("p=%g: got %d successors and %v, want %d", p, len(out.Probs), err, others+1)
		}
		got := make([]float64, others+1)
		for i, q := range out.Probs {
			got[c.layout.Counts[1].Get(out.Targets[i:])] = q
		}
		precise := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(128) }
		term := precise(1)
		for range others {
			term.Mul(term, precise(1-p))
		}
		for k, q := range got {
			want, _ := term.Float64()
			if q <= 0 || math.Abs(q-want) > 1e-11*want+1e-310 {
				t.Fatalf("p=%g: %d move with probability %g, want %g", p, k, q, want)
			}
			term.Mul(term, precise(float64(others-k))).Mul(term, precise(p))
			term.Quo(term, precise(float64(k+1))).Quo(term, precise(1-p))
		}
	}
}

var ring = [][]float64{{0, 0.1, 0, 0}, {0, 0, 0.4, 0}, {0, 0, 0, 0.2}, {0.1, 0, 0, 0}}

func TestTooManySuccessorsAreRefused(t *testing.T) {
	dense := [][]float64{{0, 0.3, 0.3}, {0.3, 0, 0.3}, {0.3, 0.3, 0}}
	for _, test := range []struct {
		matrix [][]float64
		counts []float64
		want   string
	}{
		{ring, []float64{1e9, 0, 0, 0}, "more than 4000000 successors"},
		{ring, []float64{2e14, 2e14, 2e14, 2e14}, "more than 4000000 successors"},
		{dense, []float64{200, 200, 200}, "more than 100000000 operations"},
	} {
		c := New(constantKernel(test.matrix), test.counts, 0)
		err := c.NewExpander().Successors(c.initial, &lang.Transitions{})
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%v: got %v, want %q", test.counts, err, test.want)
		}
	}
}

func TestSuccessorsAppendWithoutAllocating(t *testing.T) {
	c := New(constantKernel(ring), []float64{5, 5, 5, 5}, 0)
	e := c.NewExpander()
	out := &lang.Transitions{Targets: make([]uint64, 1, 1<<14), Probs: make([]float64, 1, 1<<14)}
	out.Targets[0], out.Probs[0] = 42, 0.5
	allocs := testing.AllocsPerRun(10, func() {
		out.Targets, out.Probs = out.Targets[:1], out.Probs[:1]
		if err := e.Successors(c.initial, out); err != nil {
			t.Fatal(err)
		}
	})
	// Of the 5*6*6*6 ways for the others to move, those where some leave every state repeat another.
	const want = 1 + 2*(5*6*6*6-4*5*5*5)
	if allocs != 0 || len(out.Probs) != want || out.Targets[0] != 42 || out.Probs[0] != 0.5 {
		t.Errorf("%v allocations, %d transitions, the first (%d, %g); want 0, %d, (42, 0.5)",
			allocs, len(out.Probs), out.Targets[0], out.Probs[0], want)
	}
}

func BenchmarkSuccessors(b *testing.B) {
	for _, each := range []float64{1, 5, 25} {
		b.Run(fmt.Sprint("N=", 4*each), func(b *testing.B) {
			c := New(constantKernel(ring), []float64{each, each, each, each}, 0)
			e := c.NewExpander()
			out, _ := expand(c)
			b.ReportAllocs()
			for b.Loop() {
				out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
				if err := e.Successors(c.initial, out); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(out.Probs)), "ns/successor")
		})
	}
}
