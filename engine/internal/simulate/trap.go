package simulate

import (
	"encoding/binary"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
)

const (
	// A path remembers its state after firstAnchor steps, and again whenever it has grown anchorGrowth times as long.
	firstAnchor  = 16
	anchorGrowth = 4
	// A search may look at one transition for every stepsPerTransition steps of
	// the path, so that it costs a small part of it, and at mostWords words in all.
	stepsPerTransition = 8
	mostWords          = 1 << 13
)

// A trapFinder notices that a path circles in a small set of states that it
// cannot leave. Without it, such a path would run until it is cut off, and then
// count as undecided.
type trapFinder struct {
	model    lang.Model
	expander lang.Expander // made when first needed
	// idle reports whether nothing can happen to a path in a state.
	idle func(state []uint64) bool

	anchor []uint64
	// due is the length at which the anchor moves. If armed, a return to it starts a search.
	due   int
	armed bool

	found lang.Transitions
	seen  map[string]bool
	key   []byte
}

func (t *trapFinder) reset() { t.due, t.armed = firstAnchor, false }

// alert is the part of the test that every step takes.
func (t *trapFinder) alert(state []uint64, length int) bool {
	return length == t.due || t.armed && state[0] == t.anchor[0]
}

// trapped reports whether all states that can follow this one are idle.
func (t *trapFinder) trapped(state []uint64, length int) bool {
	if length == t.due {
		copy(t.anchor, state)
		t.due, t.armed = t.due*anchorGrowth, true
		return false
	}
	if !slices.Equal(state, t.anchor) {
		return false
	}
	t.armed = false
	return t.search(state, min(length/stepsPerTransition, mostWords/len(state)))
}

// search gives up after so many transitions, and at any error: the path may never get there.
func (t *trapFinder) search(start []uint64, room int) bool {
	words := len(start)
	if t.expander == nil {
		t.expander, t.seen = t.model.NewExpander(), map[string]bool{}
	}
	clear(t.seen)
	// The transitions found so far are the queue of the search. The start counts as one.
	t.found.Targets = slices.Grow(t.found.Targets[:0], (room+1)*words)
	t.found.Probs = slices.Grow(t.found.Probs[:0], room+1)
	queue := lang.Transitions{Targets: append(t.found.Targets, start...), Probs: append(t.found.Probs, 1)[: 1 : room+1]}
	for i := 0; i < len(queue.Probs); i++ { //nolint:intrange // the queue grows
		state := queue.Targets[i*words:][:words:words]
		if queue.Probs[i] == 0 || !t.visit(state) {
			continue
		}
		if !t.idle(state) || t.expander.Successors(state, &queue) != nil || len(queue.Targets) != len(queue.Probs)*words {
			return false
		}
	}
	return true
}

// visit reports whether a state is new.
func (t *trapFinder) visit(state []uint64) bool {
	t.key = t.key[:0]
	for _, word := range state {
		t.key = binary.LittleEndian.AppendUint64(t.key, word)
	}
	if t.seen[string(t.key)] {
		return false
	}
	t.seen[string(t.key)] = true
	return true
}
