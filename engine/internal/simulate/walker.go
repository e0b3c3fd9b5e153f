package simulate

import (
	"math/rand/v2"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
)

// A walker runs one worker's paths.
type walker struct {
	_ [cacheLine]byte

	Question
	model   lang.Model
	sampler lang.Sampler
	stop    *atomic.Bool
	random  rand.PCG
	// clock draws waiting times from random.
	clock       *rand.Rand
	state, next []uint64
	// length counts the steps of this path, which is cut off at longest.
	length, longest int
	trap            trapFinder

	_ [cacheLine]byte
}

func newWalker(q *Question, model lang.Model, sampler lang.Sampler, longest int, stop *atomic.Bool) *walker {
	const margin = cacheLine / 8
	words := model.Words()
	room := make([]uint64, margin+3*words+margin)[margin:]
	w := &walker{Question: *q, model: model, sampler: sampler, stop: stop, longest: longest}
	w.clock = rand.New(&w.random)
	w.state, w.next = room[:words:words], room[words:][:words:words]
	w.trap = trapFinder{model: model, idle: w.idle, anchor: room[2*words:][:words:words]}
	return w
}

// seed gives a path the random numbers that belong to its index.
func seed(random *rand.PCG, seed uint64, index int64) {
	high := scramble(seed)
	low := scramble(high + uint64(index))
	random.Seed(scramble(high^low), low)
}

// scramble is the output function of SplitMix64. It keeps neighbouring indexes
// from giving related states of the generator.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// run returns the worth of a path that is in the given state after so many steps.
func (w *walker) run(state []uint64, step int) (interval.Interval, error) {
	copy(w.state, state)
	w.length = 0
	w.trap.reset()
	switch {
	case w.earn == nil && w.timed:
		return w.timedUntil()
	case w.earn == nil:
		return w.until(step)
	case w.timed:
		return w.timedReward()
	}
	return w.reward(step)
}

// idle reports whether a path neither ends nor changes its worth in a state.
func (w *walker) idle(state []uint64) bool {
	if w.goal != nil {
		if holds, err := w.goal(state); holds || err != nil {
			return false
		}
	} else if earned, err := w.earn(state); earned != 0 || err != nil {
		return false
	}
	if w.stay != nil {
		holds, err := w.stay(state)
		return holds && err == nil
	}
	return true
}

// A fate says whether a path goes on.
type fate int

const (
	moved   fate = iota
	trapped      // among idle states
	cutOff
)

// advance moves to the successor that has been drawn.
func (w *walker) advance() (fate, error) {
	if w.length >= w.longest {
		return cutOff, nil
	}
	w.state, w.next = w.next, w.state
	w.length++
	if w.stop.Load() {
		return cutOff, frontier.ErrStopped
	}
	if w.trap.alert(w.state, w.length) && w.trap.trapped(w.state, w.length) {
		return trapped, nil
	}
	return moved, nil
}
