// Package labels holds the truths of atoms that contain operators.
//
// An automaton reads one state at a time, on any worker, but an operator is
// evaluated for many states at once, between two expansions. So those truths
// are computed beforehand, and the automaton looks them up.
package labels

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// A label is what is known about an atom in a state.
type label uint8

const (
	absent label = iota
	pending
	// undecided lasts for one call of Prepare, since a later round may do better.
	undecided
	fails
	holds
)

// A Table labels the states of a model. Its atoms may be read by several
// goroutines at once, except during Prepare.
type Table struct {
	// Graph numbers the states, and Team generates their successors.
	Graph *store.Graph
	Team  *frontier.Team

	columns []*column
	// cautious is set by an error in a state that was only guessed at, where it may not count.
	cautious bool
}

// A column holds the labels of one atom.
type column struct {
	node   *formula.Node
	labels store.Array[label]
	// wanted lists the states that have been asked for and have no label, one after the other.
	wanted store.Array[uint64]
	// batch lists the states that have been labelled during this call of Prepare.
	batch store.Array[uint32]
	// read counts the labels that have been of use, and computed all of them.
	read, computed int
	preparing      bool
}

// Error implements error: a column stands for its own missing label.
func (c *column) Error() string { return "an atom has not been evaluated in this state" }

// Atom adds an atom, and returns the function that looks it up.
func (t *Table) Atom(n *formula.Node) automaton.Atom {
	c := &column{node: n}
	t.columns = append(t.columns, c)
	return func(state []uint64) (bool, error) {
		id, known := t.Graph.Lookup(state)
		if !known || int(id) >= len(c.labels.Data) || c.labels.Data[id] == absent {
			return false, c
		}
		if c.labels.Data[id] == undecided {
			return false, query.ErrUndecided
		}
		if c.preparing {
			c.read++
		}
		return c.labels.Data[id] == holds, nil
	}
}

// Free returns the memory, and that of the graph.
func (t *Table) Free() {
	t.Graph.Free()
	for _, c := range t.columns {
		c.labels.Free()
		c.wanted.Free()
		c.batch.Free()
	}
}

// Prepare calls read for each number below count, again and again, until all
// the atoms that it looks up are there. read returns their errors, and the state
// that it has read. An atom that a limit leaves open is a query.ErrUndecided.
func (t *Table) Prepare(q *query.Query, count int, read func(i int) (state []uint64, err error)) error {
	var open store.Array[uint32]
	defer open.Free()
	if err := open.Resize(q.Call.Budget, count); err != nil {
		return err
	}
	for i := range open.Data {
		open.Data[i] = uint32(i)
	}
	for _, c := range t.columns {
		c.preparing = true
		defer c.finish()
	}
	for len(open.Data) > 0 {
		again := open.Data[:0]
		for _, i := range open.Data {
			state, err := read(int(i))
			if c, missing := errors.AsType[*column](err); missing {
				again = append(again, i)
				err = c.wanted.Append(q.Call.Budget, state...)
			}
			if err != nil && !errors.Is(err, query.ErrUndecided) {
				return err
			}
		}
		open.Data = again
		for _, c := range t.columns {
			if err := t.fill(q, c); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *column) finish() {
	for _, id := range c.batch.Data {
		if label := &c.labels.Data[id]; *label == pending || *label == undecided {
			*label = absent
		}
	}
	c.preparing = false
	c.wanted.Free()
	c.batch.Free()
}

// fill labels the states that a column wants.
func (t *Table) fill(q *query.Query, c *column) error {
	if len(c.wanted.Data) == 0 {
		return nil
	}
	var ids store.Array[uint32]
	defer ids.Free()
	if err := ids.Resize(q.Call.Budget, len(c.wanted.Data)/t.Graph.Words()); err != nil {
		return err
	}
	if err := t.Team.Intern(t.Graph, c.wanted.Data, ids.Data, &q.Call.Expired); err != nil {
		return err
	}
	c.wanted.Data = c.wanted.Data[:0]
	first := len(c.batch.Data)
	if err := t.enlist(q, c, ids.Data); err != nil {
		return err
	}
	needed := len(c.batch.Data)
	if !t.cautious {
		err := t.guess(q, c, first)
		if err == nil {
			err = t.evaluate(q, c, c.batch.Data[first:])
		}
		t.cautious = err != nil
		if !t.cautious {
			return nil
		}
		for _, id := range c.batch.Data[needed:] {
			c.labels.Data[id] = absent
		}
	}
	return t.evaluate(q, c, c.batch.Data[first:needed])
}

// enlist adds those states to the batch that have no label.
func (t *Table) enlist(q *query.Query, c *column, ids []uint32) error {
	if err := c.labels.Resize(q.Call.Budget, t.Graph.Len()); err != nil {
		return err
	}
	for _, id := range ids {
		if c.labels.Data[id] == absent {
			if err := c.batch.Append(q.Call.Budget, id); err != nil {
				return err
			}
			c.labels.Data[id] = pending
		}
	}
	return nil
}

// guess adds the states behind those in the batch, from next on. An operator
// costs about as much for many states as for few, so asking it once per level
// would be quadratic in a deep model. All guesses together stay within a constant
// factor of the labels that have been of use.
func (t *Table) guess(q *query.Query, c *column, next int) error {
	quota := next + min(4*c.read+64, q.Call.Allowance) - c.computed
	for next < len(c.batch.Data) && len(c.batch.Data) < quota {
		end := min(len(c.batch.Data), next+1+(quota-len(c.batch.Data))/t.Team.Fanout())
		tally, err := t.Team.Expand(frontier.Task{Graph: t.Graph, States: c.batch.Data[next:end], Stop: &q.Call.Stop})
		q.Call.Generated += int64(tally.Generated)
		for rows := t.Graph.Rows(); next < end && err == nil; next++ {
			from, to := rows.Span(c.batch.Data[next])
			err = t.enlist(q, c, rows.Targets[from:to])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) evaluate(q *query.Query, c *column, ids []uint32) error {
	var states store.Array[uint64]
	defer states.Free()
	words := t.Graph.Words()
	if err := states.Resize(q.Call.Budget, len(ids)*words); err != nil {
		return err
	}
	for i, id := range ids {
		copy(states.Data[i*words:], t.Graph.Key(id))
	}
	c.computed += len(ids)
	return q.Operands.Each(c.node, states.Data, nil, func(i int, v interval.Interval) {
		switch v {
		case interval.True:
			c.labels.Data[ids[i]] = holds
		case interval.False:
			c.labels.Data[ids[i]] = fails
		default:
			c.labels.Data[ids[i]] = undecided
		}
	})
}
