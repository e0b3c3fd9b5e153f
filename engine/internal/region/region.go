// Package region tracks the part of a chain that one operator has explored.
//
// A Region lies in a Space, whose states and rows may have been generated for
// an earlier operator. It starts at the states that were asked about, and ends
// where the operands decide the formula or where exploration has stopped.
package region

import (
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// A Mark says what a state is to a region.
type Mark uint8

// The marks. The value of a state that is Unseen, Unknown or Waiting is open.
const (
	Unseen  Mark = iota
	No           // the path formula has failed
	Yes          // the path formula has succeeded
	Unknown      // an operand is undecided here
	Waiting      // the path goes on, but the state is not expanded
	Inner        // the path goes on, and the state is expanded
	Marks        // how many marks there are
)

// GoesOn reports whether a path goes on from a state with this mark.
func (m Mark) GoesOn() bool { return m == Waiting || m == Inner }

// A Space is a graph that operators share.
type Space struct {
	*store.Graph
	// Team generates the graph's rows.
	Team *frontier.Team
	// Owner is 0 while every successor has a record, so that the rows serve any
	// formula. Otherwise rows lead to sinks, which suit only Operands with this Key.
	Owner int
}

// Operands decide in which states a path formula ends.
type Operands struct {
	Key int
	// Sort decides a state by looking at it alone. If Label is set too, Sort
	// is only a hint of where paths end. If neither is set, paths never end.
	Sort frontier.Sorter
	// Label marks many states at once, for operands that hold operators.
	Label func(states []uint64, marks []Mark) error
}

// A Span is a range of positions in a list of states.
type Span struct{ From, To int }

// A Region is what one operator has explored.
type Region struct {
	*Space
	Run *run.Run

	Marks store.Array[Mark]
	// Order lists the Inner states as they were expanded, and Wide its
	// stretches that were expanded at once and are worth several workers.
	Order store.Array[uint32]
	Wide  []Span
	// Arrived collects the states that have become Waiting. The caller empties it.
	Arrived store.Array[uint32]

	// Count is the number of states with each mark; for a sink, at least one.
	Count       [Marks]int
	Transitions int
	// Seek, unless Unseen, makes Expand return once a state has this mark.
	Seek Mark
	// Depth is how many more steps can matter from the next arrivals, or -1.
	Depth int
	// Spread is how many Waiting states held mass that matters when a limit ended
	// the exploration, or 0 if that is not known. The caller sets it.
	Spread int
	// Broken says that a limit kept some states from being marked.
	Broken bool
	// Provisional says that something other than a mark, such as a reward, rests on
	// an undecided operand, so that a later round could do better. The caller sets it.
	Provisional bool

	operands Operands
	// known is the graph's length while the region has seen all of its states, else 0.
	known   int
	level   store.Array[uint32]
	claimed bitset
	ahead   lookahead
	columns func(states int) error
	// choices is their number in the first counted states of Order.
	choices, counted int
}

// New returns an empty region. Attach it before use.
func New(space *Space, operands Operands) *Region {
	r := &Region{Space: space, operands: operands, Depth: -1}
	if operands.Label == nil {
		r.known = int(store.Sinks)
	}
	return r
}

// Attach makes the region the user of its space. columns, if not nil, keeps
// the caller's per-state arrays long enough: see store.Graph.Follow.
func (r *Region) Attach(run *run.Run, columns func(states int) error) error {
	r.Run, r.columns = run, columns
	if r.known != r.Len() {
		r.known = 0
	}
	return r.Follow(r.cover)
}

func (r *Region) cover(states int) error {
	if err := r.Marks.Resize(r.Run.Budget, states); err != nil {
		return err
	}
	marks := r.Marks.Data
	marks[store.No], marks[store.Yes], marks[store.Unknown] = No, Yes, Unknown
	if r.columns != nil {
		return r.columns(states)
	}
	return nil
}

// Free returns the region's memory, but not that of its space.
func (r *Region) Free() {
	r.Marks.Free()
	r.Order.Free()
	r.Rest()
	r.claimed.Free()
	r.ahead.free()
}

// Size counts the states that have not decided the formula.
func (r *Region) Size() int { return r.Count[Inner] + r.Count[Waiting] + r.Count[Unknown] }

// Seen counts all of the region's states.
func (r *Region) Seen() int { return r.Size() + r.Count[Yes] + r.Count[No] }

// Certain reports whether no state's value is left open.
func (r *Region) Certain() bool { return r.Count[Waiting]+r.Count[Unknown] == 0 && !r.Broken }

// Fanout is the mean number of transitions per expanded state, rounded up.
func (r *Region) Fanout() int { return r.Transitions/max(r.Count[Inner], 1) + 1 }

// Keys sets keys to a copy of the given states. A copy stays valid while
// another operator uses or frees the space.
func (r *Region) Keys(ids []uint32, keys *store.Array[uint64]) error {
	words := r.Words()
	if err := keys.Resize(r.Run.Budget, len(ids)*words); err != nil {
		return err
	}
	for i, id := range ids {
		copy(keys.Data[i*words:], r.Key(id))
	}
	return nil
}

// Nested reports whether the region's operands hold operators.
func (r *Region) Nested() bool { return r.operands.Label != nil }
