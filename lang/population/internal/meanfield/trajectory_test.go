package meanfield

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// ring leaves each state for the next one with the given probability.
func ring(probs ...float64) *kernel.Kernel {
	var b expr.Builder
	states := make([]kernel.State, len(probs))
	for s, p := range probs {
		states[s].Moves = []kernel.Move{{Action: &kernel.Action{Prob: b.Number(number.Shortest(p))}, To: (s + 1) % len(probs)}}
	}
	return kernel.New(&b, states)
}

func shares(counts ...float64) []number.Ball {
	total := 0.0
	for _, count := range counts {
		total += count
	}
	m := make([]number.Ball, len(counts))
	for s, count := range counts {
		m[s] = number.Exactly(count).Div(number.Exactly(total))
	}
	return m
}

var cramped = limits{page: 16, cache: 64, checkpoints: 250, seek: 50_000}

func TestEvictedTicksComeBackTheSame(t *testing.T) {
	const ticks = 8000
	k, counts := ring(1e-6, 2e-6, 3e-6), shares(1, 0, 0)
	roomy, small := NewTrajectory(k, counts), newTrajectory(k, counts, cramped)
	var readers sync.WaitGroup
	for seed := range uint64(4) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for i := range int64(200) {
				tick := random.Int64N(1 + i*ticks/200)
				for tick := tick; tick%16 != 0; tick++ {
					if got, want := small.at(tick).fractions, roomy.at(tick).fractions; !slices.Equal(got, want) {
						t.Errorf("seed %d: m(%d) = %v, want %v", seed, tick, got, want)
						return
					}
				}
			}
		})
	}
	readers.Wait()
	if small.stored > cramped.checkpoints || small.stride < 64 {
		t.Errorf("%d floats in checkpoints at stride %d, want at most %d", small.stored, small.stride, cramped.checkpoints)
	}
}

func TestSeekFollowsCycles(t *testing.T) {
	for _, period := range []int{1, 2, 7, 100} {
		counts := make([]float64, period)
		counts[0] = 1
		trajectory := newTrajectory(ring(slices.Repeat([]float64{1}, period)...), shares(counts...), cramped)
		for _, want := range []int64{1e18 + 3, 0, 5, 1e9} {
			tick, settled, err := trajectory.Seek(t.Context(), want)
			if err != nil || settled || tick > 4*int64(period) || trajectory.shown(nil, tick)[want%int64(period)] != 1 {
				t.Errorf("period %d: Seek(%d) = %d, %v", period, want, tick, err)
			}
		}
	}
}

func TestConvergingFractionsAreMerged(t *testing.T) {
	trajectory := NewTrajectory(ring(0.1, 0.4, 0.2, 0.1), shares(1000, 0, 0, 0))
	tick, settled, err := trajectory.Seek(t.Context(), math.MaxInt64)
	if err != nil || settled || tick > 2048 {
		t.Fatalf("Seek = %d, %v", tick, err)
	}
	for s, stay := range []float64{10, 2.5, 5, 10} {
		if got := trajectory.shown(nil, tick)[s]; math.Abs(got-stay/27.5) > 1e-14 {
			t.Errorf("fraction %d is %g, want %g", s, got, stay/27.5)
		}
	}
}

func TestDecayingFractionStaysPositive(t *testing.T) {
	for _, p := range []float64{0.01, 0.9} {
		trajectory := NewTrajectory(ring(p, 0), shares(1, 0))
		tick, settled, err := trajectory.Seek(t.Context(), 1e12)
		if got := trajectory.at(tick).fractions; err != nil || settled || got[0].Hi != floor || got[1].Hi != 1 {
			t.Errorf("p=%g: the limit is %v, %v", p, got, err)
		}
	}
}

func TestSeekGivesUp(t *testing.T) {
	trajectory := newTrajectory(ring(1e-9, 0), shares(1, 0), cramped)
	if _, _, err := trajectory.Seek(t.Context(), 1e9); err == nil || !strings.Contains(err.Error(), "still change after 50000 ticks") {
		t.Errorf("got %v, want a refusal", err)
	}
	if tick, settled, err := trajectory.Seek(t.Context(), cramped.seek); tick != cramped.seek || settled || err != nil {
		t.Errorf("at the limit: got %d, %v", tick, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := trajectory.Seek(ctx, 1e9); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func BenchmarkSuccessors(b *testing.B) {
	e := NewChain(NewTrajectory(ring(1e-9, 2e-9, 3e-9, 4e-9), shares(1, 1, 1, 1)), 0, 0, false).NewExpander()
	out := &lang.Transitions{Targets: make([]uint64, 0, 2), Probs: make([]float64, 0, 2)}
	state := []uint64{0}
	b.ReportAllocs()
	for b.Loop() {
		out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
		if err := e.Successors(state, out); err != nil {
			b.Fatal(err)
		}
		state[0] = out.Targets[1]
	}
}
