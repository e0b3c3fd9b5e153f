package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// A slice of paths is what a stop throws away, and ends with a wait for the
	// slowest worker. Slices grow until they take sliceTime.
	sliceTime      = 40 * time.Millisecond
	firstSlice     = 4 // paths for each worker
	largestSlice   = 1 << 26
	chunksPerSlice = 64 // for each worker
)

// A team spreads paths over workers.
type team struct {
	origin    *origin
	seed      uint64
	newWalker func(lang.Sampler) *walker
	model     lang.Model
	budget    *store.Budget
	// members are made by their own goroutines, when they get their first path.
	members []*member
	slice   int64
}

type member struct {
	*walker
	free func()
	counter
	// failed is the index of the first path that failed with err.
	failed int64
	err    error

	_ [cacheLine]byte
}

func (t *team) free() {
	for _, m := range t.members {
		if m != nil {
			m.free()
		}
	}
}

// take runs the paths from one index to before another, and calls progress with
// those that it has so far. After a limit the tally is of the first paths, with
// no gaps: the paths that were under way are the longer ones, and leaving out only
// those would favour the short.
func (t *team) take(from, to int64, progress func(Tally)) (sum Tally, err error) {
	t.slice = max(t.slice, int64(firstSlice*len(t.members)))
	for from < to {
		paths, began := min(to-from, t.slice), time.Now()
		if err := t.runSlice(from, int(paths)); err != nil {
			return sum, err
		}
		for _, m := range t.members {
			if m != nil {
				sum = sum.plus(m.take())
			}
		}
		from += paths
		if elapsed := time.Since(began); elapsed > sliceTime/2 {
			progress(sum)
		} else if paths == t.slice && paths < largestSlice {
			t.slice *= 2
		}
	}
	return sum, nil
}

// runSlice returns the error of the first path that fails, whichever worker finds its own first.
func (t *team) runSlice(first int64, paths int) error {
	workers := len(t.members)
	err := parallel.For(workers, paths, paths/(workers*chunksPerSlice)+1, func(worker, from, to int) error {
		if t.members[worker] == nil {
			sampler, free := newSampler(t.model, t.budget)
			t.members[worker] = &member{walker: t.newWalker(sampler), free: free}
		}
		m := t.members[worker]
		for index := first + int64(from); index < first+int64(to); index++ {
			if err := t.runPath(m, index); err != nil {
				m.failed, m.err = index, err
				return err
			}
		}
		return nil
	})
	failures := slices.DeleteFunc(slices.Clone(t.members), func(m *member) bool {
		return m == nil || m.err == nil || errors.Is(m.err, frontier.ErrStopped)
	})
	if len(failures) > 0 {
		return slices.MinFunc(failures, func(a, b *member) int { return cmp.Compare(a.failed, b.failed) }).err
	}
	return err
}

func (t *team) runPath(m *member, index int64) error {
	if m.stop.Load() {
		return frontier.ErrStopped
	}
	seed(&m.random, t.seed, index)
	worth, err := m.run(t.origin.draw(&m.random))
	if err != nil {
		return err
	}
	for _, end := range [...]float64{worth.Lo, worth.Hi} {
		if !(math.Abs(end) <= largest) && !math.IsInf(end, 0) {
			return fmt.Errorf("a path is worth %g, which cannot be simulated", end)
		}
	}
	m.add(worth, m.Scale.Binary)
	return nil
}
