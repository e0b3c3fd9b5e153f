package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

type arrival struct {
	source uint32
	prob   float64
}

func TestPredecessorsAreTheRowsTurnedRound(t *testing.T) {
	var p Predecessors // reused, as its callers do
	defer p.Free()
	for _, c := range []struct{ states, distinct, workers int }{{300, 5, 1}, {2 * transposeShare, 5, 3}, {300, 1000, 2}, {3000, 1 << 30, 1}} {
		if c.states > 3000 && testing.Short() {
			continue
		}
		g, ids := randomRows(t, rand.New(rand.NewPCG(3, uint64(c.distinct))), c.states, c.distinct)
		rows, skip := g.Rows(), c.workers == 2
		if c.states > 3000 {
			ids = slices.DeleteFunc(ids, func(id uint32) bool { return id%8 != 0 })
		}
		want := make([][]arrival, g.Len())
		for _, id := range ids {
			for i, to := rows.Span(id); i < to; i++ {
				if target := rows.Targets[i]; target != id || !skip {
					want[target] = append(want[target], arrival{id, rows.Prob(i)})
				}
			}
		}
		how := Transposition{Budget: NewBudget(1<<30, nil), Workers: c.workers, Probs: true, SkipLoops: skip}
		if err := p.Transpose(how, &rows, ids); err != nil {
			t.Fatal(err)
		}
		for id := range want {
			var got []arrival
			for i, to := p.Span(uint32(id)); i < to; i++ {
				got = append(got, arrival{p.Rows().Targets[i], p.Rows().Prob(i)})
			}
			if !slices.Equal(got, want[id]) {
				t.Fatalf("%+v: state %d is entered by %v, want %v", c, id, got, want[id])
			}
		}
		g.Free()
	}
}

func TestPredecessorsKeepTheirLimits(t *testing.T) {
	starts, targets := make([]uint32, 2*pollRows+1), make([]uint32, 2*pollRows)
	for i := range starts {
		starts[i] = uint32(i)
	}
	var p Predecessors
	small := NewBudget(1<<12, nil)
	if err := p.Invert(Transposition{Budget: small, Workers: 1}, starts, targets, 1); !errors.Is(err, ErrMemory) {
		t.Errorf("with 4 KiB: got %v", err)
	}
	if p.Free(); small.Used() != 0 {
		t.Errorf("%d bytes are still charged", small.Used())
	}
	stop := errors.New("stop")
	how := Transposition{Budget: NewBudget(1<<20, nil), Workers: 1, Poll: func() error { return stop }}
	if err := p.Invert(how, starts, targets, 1); !errors.Is(err, stop) {
		t.Errorf("when polled: got %v", err)
	}
	p.Free()
}

// BenchmarkTranspose turns round rows of eight random targets.
func BenchmarkTranspose(b *testing.B) {
	const states, fanout = 1 << 20, 8
	starts, targets, random := make([]uint32, states+1), make([]uint32, states*fanout), rand.New(rand.NewPCG(1, 1))
	for i := range starts {
		starts[i] = uint32(i * fanout)
	}
	for i := range targets {
		targets[i] = random.Uint32N(states)
	}
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			var p Predecessors
			defer p.Free()
			how := Transposition{Budget: NewBudget(1<<32, nil), Workers: workers}
			for b.Loop() {
				if err := p.Invert(how, starts, targets, states); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(targets)), "ns/transition")
		})
	}
}
