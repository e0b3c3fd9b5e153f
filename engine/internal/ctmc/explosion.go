package ctmc

import (
	"math/rand/v2"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// A trial run takes up to 2^trialDoublings jumps.
	trialDoublings = 18
	trials         = 4
	// It is given up if, after so many doublings, its rate has not risen.
	calmDoublings = 10
	// A run explodes if its last few doublings each took this share of the time of the one before, or less.
	lastDoublings = 3
	shrinking     = 0.93
	// It also does if its rate has risen by this factor, since it would soon overflow.
	runaway = 0x1p200
)

// explosionTest returns a function that tries random runs from a state, and
// reports whether the time that one of them takes seems to have a limit.
func (s *Solver) explosionTest(q *query.Query) func(state []uint64) bool {
	return func(state []uint64) bool {
		t := trial{run: &q.Call.Run, rates: s.newRateReader(q.Call.Budget), ends: query.Classifier(&q.Node.Operator), random: rand.New(rand.NewPCG(1, 2))}
		defer t.rates.free()
		for range trials {
			if t.explodes(slices.Clone(state)) {
				return true
			}
		}
		return false
	}
}

// A trial follows the jump chain at random.
type trial struct {
	run    *run.Run
	rates  *rateReader
	ends   frontier.Sorter
	random *rand.Rand
}

func (t *trial) explodes(state []uint64) bool {
	var first, before float64
	shrunk := 0
	for doubling := range trialDoublings {
		var time, rate float64
		for range 1 << doubling {
			rate = t.jump(state)
			if first == 0 {
				first = rate
			}
			if rate == 0 || rate > runaway*first || t.run.Stop.Load() {
				return rate > runaway*first
			}
			time += 1 / rate
		}
		if doubling >= calmDoublings && rate <= first {
			return false
		}
		shrunk++
		if time > shrinking*before {
			shrunk = 0
		}
		before = time
	}
	return shrunk >= lastDoublings
}

// jump moves state on, and returns the rate at which it was left, or 0 if the run ends there.
func (t *trial) jump(state []uint64) (exit float64) {
	// Expansion reports an error, if it gets that far.
	if sink, err := t.ends(state); err != nil || sink != store.Sinks {
		return 0
	}
	out, err := t.rates.read(state)
	words := len(state)
	if err != nil || len(out.Targets) != len(out.Probs)*words {
		return 0
	}
	chosen := state
	for i, rate := range out.Probs {
		if target := out.Targets[i*words:][:words]; rate > 0 && !slices.Equal(target, state) {
			exit += rate
			if t.random.Float64()*exit < rate {
				chosen = target
			}
		}
	}
	copy(state, chosen)
	return exit
}
