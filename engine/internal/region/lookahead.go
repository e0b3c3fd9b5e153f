package region

import (
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// A lookahead labels states before the region reaches them.
//
// An inner operator costs about as much for a large set of states as for a
// small one, so asking it once per level would be quadratic in a deep chain.
// When a level needs labels, the levels behind it are therefore generated on
// the guess that paths go on, and labelled in the same call. The region itself
// only ever follows confirmed labels.
type lookahead struct {
	labels   store.Array[Mark]
	claimed  bitset
	batch    store.Array[uint32]
	level    store.Array[uint32]
	labelled int
	// off is set by an error beyond the confirmed states, where it may not count.
	off bool
}

func (a *lookahead) free() {
	a.labels.Free()
	a.claimed.Free()
	a.batch.Free()
	a.level.Free()
}

// label marks states by the operands' Label.
func (a *lookahead) label(r *Region, ids []uint32) error {
	budget := r.Run.Budget
	if err := a.cover(r); err != nil {
		return err
	}
	a.batch.Data = a.batch.Data[:0]
	for _, id := range ids {
		if a.labels.Data[id] == Unseen {
			a.claimed.claim(id)
			if err := a.batch.Append(budget, id); err != nil {
				return err
			}
		}
	}
	if needed := len(a.batch.Data); needed > 0 {
		err := a.extend(r)
		if err == nil {
			err = a.labelBatch(r)
		}
		if err != nil && !a.off {
			a.off, a.batch.Data = true, a.batch.Data[:needed]
			err = a.labelBatch(r)
		}
		if err != nil {
			return err
		}
	}
	for _, id := range ids {
		r.Marks.Data[id] = a.labels.Data[id]
	}
	return nil
}

func (a *lookahead) cover(r *Region) error {
	if err := a.labels.Resize(r.Run.Budget, r.Len()); err != nil {
		return err
	}
	return a.claimed.Resize(r.Run.Budget, r.Len()/32+1)
}

// extend adds states behind those in the batch. All guesses together stay
// within a constant factor of the confirmed states.
func (a *lookahead) extend(r *Region) error {
	quota := min(4*r.Seen()+256, r.Run.Allowance) - a.labelled
	for next, depth := 0, r.Depth; !a.off && depth != 0 && next < len(a.batch.Data) && len(a.batch.Data) < quota; depth-- {
		end := min(len(a.batch.Data), next+1+4*quota/r.Team.Fanout())
		if err := a.guessLevel(r, a.batch.Data[next:end]); err != nil {
			return err
		}
		next = end
		tally, err := r.Team.Expand(frontier.Task{Graph: r.Graph, States: a.level.Data, Stop: &r.Run.Stop})
		r.Run.Generated += int64(tally.Generated)
		if err == nil {
			err = a.cover(r)
		}
		if err != nil {
			return err
		}
		rows, transitions := r.Rows(), 0
		for _, id := range a.level.Data {
			from, to := rows.Span(id)
			transitions += to - from
		}
		if _, err := r.discover(a.level.Data, transitions, a.labels.Data, &a.claimed, &a.batch); err != nil {
			return err
		}
	}
	return nil
}

// guessLevel keeps the states from which a path may go on.
func (a *lookahead) guessLevel(r *Region, ids []uint32) error {
	level := &a.level
	if err := level.Resize(r.Run.Budget, len(ids)); err != nil {
		return err
	}
	level.Data = level.Data[:0]
	for _, id := range ids {
		sink, err := r.operands.Sort(r.Key(id))
		if err != nil {
			return err
		}
		if sink == store.Sinks {
			level.Data = append(level.Data, id)
		}
	}
	return nil
}

func (a *lookahead) labelBatch(r *Region) error {
	var keys store.Array[uint64]
	var marks store.Array[Mark]
	defer keys.Free()
	defer marks.Free()
	if err := r.Keys(a.batch.Data, &keys); err != nil {
		return err
	}
	if err := marks.Resize(r.Run.Budget, len(a.batch.Data)); err != nil {
		return err
	}
	if err := r.operands.Label(keys.Data, marks.Data); err != nil {
		return err
	}
	for i, id := range a.batch.Data {
		a.labels.Data[id] = marks.Data[i]
	}
	a.labelled += len(a.batch.Data)
	return nil
}
