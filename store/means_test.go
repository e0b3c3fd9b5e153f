package store

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Means may be assembly, so it is held against the Go version.
func TestMeansAgreesWithThePortableLoop(t *testing.T) {
	const states = 3000
	for _, distinct := range []int{5, 1000, 1 << 30} {
		random := rand.New(rand.NewPCG(7, uint64(distinct)))
		g, ids := randomRows(t, random, states, distinct)
		rows, start := g.Rows(), make([]pair, g.Len())
		for i := range start {
			start[i] = pair{random.Float64() - 0.25, 1 + random.Float64()}
		}
		for _, s := range []Sweep{{Absorbed: 3}, {Keep: 0.25}, {Outward: 1e-3}, {Keep: 0.25, Outward: 1e-3}} {
			got, want := slices.Clone(start), slices.Clone(start)
			gotOut, wantOut := make([]pair, states), make([]pair, states)
			Means(&rows, s, got, ids, nil)
			Means(&rows, s, got, ids, gotOut)
			rows.means(s, want, ids, nil)
			rows.means(s, want, ids, wantOut)
			same := func(a, b pair) bool { return math.Abs(a.Lo-b.Lo)+math.Abs(a.Hi-b.Hi) < 1e-12 }
			if slices.Equal(got, start) || !slices.EqualFunc(got, want, same) || !slices.EqualFunc(gotOut, wantOut, same) {
				t.Errorf("%d probabilities, %+v: the two versions differ", distinct, s)
			}
		}
		g.Free()
	}
}

func TestOutwardMeansKeepZeroApartFromUnderflow(t *testing.T) {
	for _, distinct := range []int{5, 1 << 30} {
		g, ids := randomRows(t, rand.New(rand.NewPCG(7, 1)), 300, distinct)
		rows, out := g.Rows(), make([]pair, len(ids))
		for _, x := range []float64{0, math.SmallestNonzeroFloat64, 0.1} {
			Means(&rows, Sweep{Absorbed: x, Outward: 0x1p-60}, slices.Repeat([]pair{{x, x}}, g.Len()), ids, out)
			for _, mean := range out {
				if mean.Lo < 0 || mean.Lo > x || mean.Hi < x || x == 0 && mean.Hi != 0 || mean.Hi-mean.Lo > 1e-13*x+1e-280 {
					t.Fatalf("%d probabilities: the mean of %g is %v", distinct, x, mean)
				}
			}
		}
		g.Free()
	}
}

// randomRows gives some states a self-loop, and some nothing else.
func randomRows(t *testing.T, random *rand.Rand, states, distinct int) (*Graph, []uint32) {
	g, ids := NewGraph(NewBudget(1<<30, nil), 1, 1), make([]uint32, states)
	var w Writer
	if err := w.Open(g, true); err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	for i := range ids {
		key := []uint64{uint64(i)}
		if err := w.Insert(key, ids[i:i+1], w.Find(key, ids[i:i+1])); err != nil {
			t.Fatal(err)
		}
	}
	for i, id := range ids {
		var targets []uint32
		var probs []float64
		for j := random.IntN(2); len(targets) == 0 || random.IntN(32) > 0; j++ {
			targets, probs = append(targets, ids[(i+7*j)%states]), append(probs, 1/float64(1+random.IntN(distinct)))
		}
		if err := w.SetRows([]uint32{id}, []uint32{uint32(len(targets))}, targets, probs); err != nil {
			t.Fatal(err)
		}
	}
	return g, ids
}
