package engine_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func TestRowsOnDiskAgreeWithOracle(t *testing.T) {
	spilled := 0
	all := seeds(t, 6, func(t *testing.T, seed int, random *rand.Rand) {
		chain := randomChain(random, 4+random.IntN(3), false)
		weights := []uint64{1, 300, 1 << 40}[seed%3] // codes of each width
		g, m := newGenerator(random, chain, true), product(chain, scatter(16000, weights))
		options := engine.Options{Memory: 8 << 20, Workers: 1 + seed%2*3, Disk: t.TempDir()}
		c := open(t, m, options)
		// The long run needs every row, and the other formulas find them there.
		var f pctl.Formula = &pctl.Share{Of: g.atoms[2]}
		want, err := chain.Check(f)
		if err != nil {
			t.Fatal(err)
		}
		for range 4 {
			got := check(t, c, f)
			if wantSound(t, f, got, want, options); applied(got, "disk") {
				spilled++
			}
			f, want = g.answerable()
		}
		if names, err := os.ReadDir(options.Disk); len(names) > 0 || err != nil {
			t.Errorf("the directory holds %v, %v", names, err)
		}
	})
	if all && spilled < 3 {
		t.Errorf("only %d results used the disk", spilled)
	}
}

func TestDiskHoldsRowsThatMemoryCannot(t *testing.T) {
	const n, fanout = 4096, 256
	m := modelOf(func(at uint64, emit func(uint64, float64)) {
		emit(1, 0.125)
		emit(2, 0.375)
		for i := range uint64(fanout) {
			emit(scramble(at+i)%n<<baseBits, 0.5/fanout)
		}
	}, 0)
	f := prob(pctl.Until(in(0), in(1)))
	if got := check(t, open(t, m, engine.Options{Memory: 3 << 20, Workers: 1}), f); got.Status != engine.OutOfMemory {
		t.Errorf("without a disk: got %+v", got)
	}
	wantAnswer(t, open(t, m, engine.Options{Memory: 3 << 20, Workers: 1, Disk: t.TempDir()}), f, exactly(0.25))
}

func TestMissingDiskIsAnErrorBeforeAnyWork(t *testing.T) {
	m, dir := product(chainOf("0:1"), still), filepath.Join(t.TempDir(), "missing")
	m.onStart = func() { t.Error("the model was asked") }
	if _, err := open(t, m, engine.Options{Disk: dir}).Check(t.Context(), prob(pctl.Eventually(in(1)))); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("got %v", err)
	}
}
