package reduce

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// One state in 2^landmarkBits is kept, by its hash. That ends an endless chain, and
	// bounds the work for each transition where many lead into the same one.
	landmarkBits = 6
	// memoWords is the size of a walker's memo.
	memoWords = 1 << 15
)

// A walker follows chains, for one goroutine. Where a chain ends depends on its first state alone.
type walker struct {
	model *skipped
	moves moves
	words int
	// trail holds the states of the present chain, and earnings what each earns.
	trail    []uint64
	earnings []float64
	// The memo has, in each slot, a state and the end of its chain, and what lies between them.
	memo    []uint64
	between []memoEntry
	steps   int64
	// reward is nil if only the ends of chains are wanted. After a failure in it, what chains earn is wrong.
	reward  *pctl.Reward
	own     []float64
	failure error
}

type memoEntry struct {
	earned sum
	used   bool
}

func newWalker(m *skipped) *walker {
	const room = 4
	words := m.Words()
	slots := 1 << bits.Len(uint(memoWords/(4*words+6)))
	return &walker{model: m, moves: newMoves(m.Base, room), words: words, memo: make([]uint64, 2*words*slots), between: make([]memoEntry, slots)}
}

// redirect replaces each state by the end of its chain.
func (w *walker) redirect(states []uint64) {
	for ; len(states) > 0; states = states[w.words:] {
		w.follow(states[:w.words:w.words])
	}
	if w.steps > 0 {
		w.model.steps.Add(w.steps)
		w.steps = 0
	}
}

// follow replaces a state by the end of its chain, and returns what the way there earns.
func (w *walker) follow(state []uint64) (earned sum) {
	w.trail, w.earnings = w.trail[:0], w.earnings[:0]
	// A cycle shows when the chain comes back to the state at mark, which moves on at powers of two.
	for mark := 0; ; {
		hash := hashOf(state)
		if hash>>(64-landmarkBits) == 0 {
			break
		}
		if start, end, entry := w.slot(hash); entry.used && slices.Equal(start, state) {
			copy(state, end)
			earned = entry.earned
			break
		}
		if len(w.earnings) > 0 && slices.Equal(w.trail[mark*w.words:][:w.words], state) {
			w.endCycle(mark, state)
			break
		}
		if n := len(w.earnings); n&(n-1) == 0 {
			mark = n
		}
		if !w.advance(state) {
			w.remember(state, state, sum{})
			break
		}
	}
	w.steps += int64(len(w.earnings))
	for i, own := range slices.Backward(w.earnings) {
		earned.add(own)
		w.remember(w.trail[i*w.words:][:w.words], state, earned)
	}
	return earned
}

func (w *walker) slot(hash uint64) (start, end []uint64, entry *memoEntry) {
	at := int(hash>>32) & (len(w.between) - 1)
	pair := w.memo[2*at*w.words:][:2*w.words]
	return pair[:w.words], pair[w.words:], &w.between[at]
}

func (w *walker) remember(from, to []uint64, earned sum) {
	start, end, entry := w.slot(hashOf(from))
	copy(start, from)
	copy(end, to)
	*entry = memoEntry{earned: earned, used: true}
}

// endCycle ends the chain in the least state of the cycle that begins at first. The way
// there may go round more than once, which changes nothing for a path that never leaves.
func (w *walker) endCycle(first int, state []uint64) {
	least := first
	for i := first; i < len(w.earnings); i++ {
		if other := w.trail[i*w.words:][:w.words]; slices.Compare(other, state) < 0 {
			least = i
			copy(state, other)
		}
	}
	w.trail, w.earnings = w.trail[:least*w.words], w.earnings[:least]
}

// advance moves on from a state that needs no record. One in which a command
// or an operand fails gets a record, so the solver meets the error if it needs the state.
func (w *walker) advance(state []uint64) bool {
	// This comes first, since no solver asks a model for the successors of a decided state.
	if sink, err := w.model.classify(state); err != nil || sink != store.Sinks {
		return false
	}
	if w.moves.generate(state) != nil || len(w.moves.Probs) != 1 || len(w.moves.Targets) != w.words {
		return false
	}
	weight := w.moves.Probs[0]
	continuous := w.moves.kind == lang.CTMC
	if !(weight > 0 && weight <= math.MaxFloat64) || !continuous && math.Abs(weight-1) > 1e-9 {
		return false
	}
	earned := 0.0
	if w.reward != nil && w.failure == nil {
		earned, w.failure = w.earn(state)
	}
	w.trail, w.earnings = append(w.trail, state...), append(w.earnings, earned)
	copy(state, w.moves.Targets)
	return true
}

var errTooSmall = errors.New("a reward is too small beside its rate to be moved; turn the reductions off")

// earn returns the reward of passing through a state, whose one transition is in w.moves.
func (w *walker) earn(state []uint64) (earned float64, err error) {
	if w.own, err = ownRewards(w.reward, &w.moves, state, w.own[:0]); err != nil {
		return 0, err
	} else if len(w.own) != 1 {
		return 0, fmt.Errorf("state %s: it has one choice, and %d rewards", lang.Format(w.model.Describe(state)), len(w.own))
	}
	earned = w.own[0]
	if w.moves.kind == lang.CTMC {
		earned /= w.moves.Probs[0]
	}
	if w.own[0] != 0 && w.moves.kind == lang.CTMC && math.Abs(earned) < store.Underflow {
		return 0, errTooSmall
	}
	return earned, query.CheckReward(w.model, state, earned)
}
