package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

func TestRowsMayStartPast32Bits(t *testing.T) {
	for _, start := range []int64{0, 1<<32 - 1, 1 << 32, 1<<39 - 1} {
		for _, length := range []int{1, MaxRow} {
			rows := Rows{heads: []uint64{packHead(start, length, false), packHead(start, length, true)}}
			for loops := range 2 {
				from, to := rows.Span(uint32(loops))
				exit, end := rows.Exits(uint32(loops))
				if int64(from) != start || to != from+length || exit != from+loops || end != to || rows.heads[loops] == 0 {
					t.Errorf("%d transitions from %d: the span is %d to %d, the exits are %d to %d", length, start, from, to, exit, end)
				}
			}
		}
	}
}

func TestStateNumbersRunOutLikeMemory(t *testing.T) {
	g := NewGraph(NewBudget(1<<50, nil), 1, 1)
	if err := g.makeRoom(maxStates+1, nil); !errors.Is(err, ErrMemory) {
		t.Errorf("got %v", err)
	}
}

// keysOf makes states that differ only in their last word.
func keysOf(words int, numbers ...uint64) []uint64 {
	keys := make([]uint64, words*len(numbers))
	for i, n := range numbers {
		keys[(i+1)*words-1] = n
	}
	return keys
}

func internAll(w *Writer, g *Graph, alone bool, numbers ...uint64) ([]uint32, error) {
	if err := w.Open(g, alone); err != nil {
		return nil, err
	}
	defer w.Close()
	keys, ids := keysOf(g.Words(), numbers...), make([]uint32, len(numbers))
	return ids, w.Insert(keys, ids, w.Find(keys, ids))
}

// fill has workers intern random numbers below n, and returns the numbering that they agree on.
func fill(t *testing.T, g *Graph, workers, batches int, n uint64) (ids map[uint64]uint32, full bool) {
	t.Helper()
	var mutex sync.Mutex
	var group sync.WaitGroup
	ids = map[uint64]uint32{}
	for worker := range workers {
		group.Go(func() {
			var w Writer
			random := rand.New(rand.NewPCG(uint64(worker/2), 0)) // pairs of workers fight over the same states
			for range batches / workers {
				numbers := make([]uint64, 1+random.IntN(BatchSize))
				for i := range numbers {
					numbers[i] = random.Uint64N(n)
				}
				got, err := internAll(&w, g, workers == 1, numbers...)
				mutex.Lock()
				full = full || errors.Is(err, ErrMemory)
				for i := 0; err == nil && i < len(numbers); i++ {
					if old, ok := ids[numbers[i]]; ok && old != got[i] {
						t.Errorf("state %d has the numbers %d and %d", numbers[i], old, got[i])
					}
					ids[numbers[i]] = got[i]
				}
				mutex.Unlock()
			}
		})
	}
	group.Wait()
	if g.Len() != len(ids)+int(Sinks) {
		t.Errorf("the graph has %d numbers for %d states", g.Len(), len(ids))
	}
	for number, id := range ids {
		if id < Sinks || int(id) >= g.Len() || !slices.Equal(g.Key(id), keysOf(g.Words(), number)) {
			t.Fatalf("state %d has the number %d", number, id)
		}
	}
	return ids, full
}

func TestEachStateGetsOneNumber(t *testing.T) {
	for _, c := range []struct {
		words, workers int
		limit          int64
	}{{1, 1, 1 << 30}, {1, 8, 1 << 30}, {3, 8, 1 << 30}, {2, 1, 300_000}, {1, 8, 300_000}, {3, 8, 1_000_000}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			b := NewBudget(c.limit, nil)
			g, covered := NewGraph(b, c.words, c.workers), 0
			_ = g.Follow(func(states int) error {
				covered = states
				return nil
			})
			ids, full := fill(t, g, c.workers, 800, 150_000)
			if full != (c.limit < 1<<30) || covered < g.Len() || b.TakePeak() > c.limit {
				t.Errorf("full is %v, and %d of %d states are covered", full, covered, g.Len())
			}
			if !full { // a new table may need more room than the crowded one had
				g.DropIndex()
			}
			var w Writer
			for number, id := range ids {
				if again, err := internAll(&w, g, true, number); err != nil || again[0] != id {
					t.Fatalf("after DropIndex, state %d has the number %v, not %d (%v)", number, again, id, err)
				}
			}
			if g.Free(); b.Used() != 0 {
				t.Errorf("after Free, %d bytes are charged", b.Used())
			}
		})
	}
}

func TestStatesWithOneTagStayApart(t *testing.T) {
	for words := 1; words <= 2; words++ {
		var first, second uint64
		for seen := map[uint32]uint64{}; first == 0; {
			second++
			tag := tagOf(keysOf(words, second*0x9E3779B97F4A7C15))
			first, seen[tag] = seen[tag], second
		}
		first, second = first*0x9E3779B97F4A7C15, second*0x9E3779B97F4A7C15
		for _, alone := range []bool{true, false} {
			g := NewGraph(NewBudget(1<<20, nil), words, 1)
			var w Writer
			for range 2 {
				ids, err := internAll(&w, g, alone, first, second, first, second)
				if err != nil || !slices.Equal(ids, []uint32{Sinks, Sinks + 1, Sinks, Sinks + 1}) {
					t.Errorf("%d words, alone %v: got %v, %v", words, alone, ids, err)
				}
			}
		}
	}
}

func TestAFailingFollowerStopsGrowth(t *testing.T) {
	g := NewGraph(NewBudget(1<<30, nil), 1, 1)
	defer g.Free()
	_ = g.Follow(func(states int) error {
		if states > 2000 {
			return ErrMemory
		}
		return nil
	})
	if _, full := fill(t, g, 1, 40, 1<<40); !full || g.Len() > 2000 {
		t.Errorf("the graph has %d states", g.Len())
	}
}

func TestRowsSurviveWidening(t *testing.T) {
	const states, workers = 40_000, 4
	for _, c := range []struct {
		distinct, width int
		limit           int64
	}{{256, 1, 1 << 30}, {257, 2, 1 << 30}, {1 << 16, 2, 1 << 30}, {1<<16 + 1, 8, 1 << 30}, {1 << 20, 0, 2 << 20}, {1 << 20, 0, 2500 << 10}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			b := NewBudget(c.limit, nil)
			g := NewGraph(b, 1, workers)
			var w Writer
			for n := range uint64(states) {
				if _, err := internAll(&w, g, true, n); err != nil {
					t.Fatal(err)
				}
			}
			// Odd states have a self-loop.
			rowOf := func(id uint32) (targets []uint32, probs []float64) {
				for i := range 3 {
					probs = append(probs, 1/float64(1+(3*int(id)+i)%c.distinct))
				}
				return []uint32{id * (id % 2), Yes, id + 1}, probs
			}
			stored := make([]bool, g.Len())
			var group sync.WaitGroup
			for worker := range uint32(workers) {
				group.Go(func() {
					var w Writer
					for id := Sinks + worker; int(id) < g.Len() && w.Open(g, false) == nil; id += workers {
						targets, probs := rowOf(id)
						stored[id] = w.SetRows([]uint32{id}, []uint32{3}, targets, probs) == nil
						w.Close()
					}
				})
			}
			group.Wait()
			if all := !slices.Contains(stored[Sinks:], false); all != (c.width > 0) || all && g.dictionary.width != c.width {
				t.Errorf("codes are %d wide; all rows fit: %v", g.dictionary.width, all)
			}
			rows := g.Rows()
			for id := Sinks; int(id) < g.Len(); id++ {
				targets, probs := rowOf(id)
				from, to := rows.Span(id)
				exit, _ := rows.Exits(id)
				if g.Expanded(id) != stored[id] || stored[id] && (!slices.Equal(rows.Targets[from:to], targets) || exit != from+int(id%2) ||
					!slices.Equal([]float64{rows.Prob(from), rows.Prob(from + 1), rows.Prob(from + 2)}, probs)) {
					t.Fatalf("the row of %d is wrong", id)
				}
			}
			if g.Free(); b.Used() != 0 {
				t.Errorf("after Free, %d bytes are charged", b.Used())
			}
		})
	}
}

func TestAPollEndsTheRebuildingOfALargeTable(t *testing.T) {
	g := NewGraph(NewBudget(1<<30, nil), 1, 1)
	defer g.Free()
	const states = 40 * shardSlots
	if err := g.growRecords(states); err != nil {
		t.Fatal(err)
	}
	for id := range g.keys.Data {
		g.keys.Data[id] = uint64(id)
	}
	g.states.Store(states)
	g.promised.Store(states)
	stopped := errors.New("stopped")
	w := Writer{Poller: failingPoller{stopped}}
	if err := w.Open(g, true); !errors.Is(err, stopped) || len(g.slots.Data) > 0 {
		t.Errorf("got %v, and a table of %d slots", err, len(g.slots.Data))
	}
}

type failingPoller struct{ err error }

func (p failingPoller) Poll() error { return p.err }
