package mdp

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/steps"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// Strategy implements query.Strategist. Under a step bound the memory is the
// number of steps taken, up to the one after which they no longer matter.
func (s *Solver) Strategy(q *query.Query, visit func(query.Decision) error) error {
	if q.Node.Operator.Extreme == 0 {
		return query.ErrNoStrategy
	}
	return s.followStage(q, query.NoMemory, visit)
}

// followStage solves one operator of a path formula, and follows its strategy from the query's states.
func (s *Solver) followStage(q *query.Query, memory int, visit func(query.Decision) error) error {
	var out store.Array[interval.Interval]
	var onward store.Array[uint64]
	defer out.Free()
	defer onward.Free()
	if err := out.Resize(q.Call.Budget, len(q.States)/s.process.Words()); err != nil {
		return err
	}
	a := s.begin(q, out.Data, q.OperandKey(), false)
	a.strategy = true
	err := a.answer()
	switch {
	case err != nil || a.roots == nil:
	case a.table == nil:
		err = followEndless(a, memory, visit)
	default:
		memory = max(memory, 0)
		err = followSteps(a, memory, &onward, visit)
	}
	a.end(false)
	o := &q.Node.Operator
	if err != nil || len(onward.Data) == 0 || o.Then == nil || o.Then.Kind != formula.OperatorNode || o.Then.Truth {
		return err
	}
	next := q.From(onward.Data, nil)
	next.Node = o.Then
	return s.followStage(next, memory+o.Steps, visit)
}

// followEndless visits the states that the picks reach, breadth first.
func followEndless(a *answering, memory int, visit func(query.Decision) error) error {
	r := a.region
	var queue store.Array[uint32]
	var queued store.Array[bool]
	defer queue.Free()
	defer queued.Free()
	r.DropIndex()
	if errors.Join(queue.Resize(r.Run.Budget, r.Count[region.Inner]), queued.Resize(r.Run.Budget, r.Len())) != nil {
		return store.ErrMemory
	}
	rows, list := r.Rows(), queue.Data[:0]
	arrive := func(ids []uint32) {
		for _, id := range ids {
			if r.Marks.Data[id] == region.Inner && !queued.Data[id] {
				queued.Data[id], list = true, append(list, id)
			}
		}
	}
	arrive(a.roots)
	for next := 0; next < len(list); next++ { //nolint:intrange // the list grows
		id := list[next]
		picks, solved := a.system.Picks(id)
		if !solved {
			continue
		}
		if err := visit(query.Decision{State: r.Key(id), Memory: memory, Choice: int(picks.Sure)}); err != nil {
			return err
		}
		from, to := rows.Choice(id, int(picks.Sure))
		arrive(rows.Targets[from:to])
	}
	return nil
}

// followSteps visits the states that the best choices reach, step by step. It
// sets onward to those in which paths are after the last.
func followSteps(a *answering, memory int, onward *store.Array[uint64], visit func(query.Decision) error) error {
	r, table := a.region, a.table
	if !table.Rewindable() {
		if r.Count[region.Inner] > 0 && !r.Run.Stop.Load() {
			return store.ErrMemory // for the history
		}
		return nil
	}
	var walk steps.Walk
	defer walk.Free()
	backup, err := table.Backup()
	if err == nil {
		err = walk.Start(r, a.roots)
	}
	for step := 0; err == nil && step < table.Steps && len(walk.States()) > 0; step++ {
		table.Rewind(table.Steps - step - 1)
		err = walk.Step(func(id uint32) ([]uint32, error) {
			pick := int(backup.Pick(id).Sure)
			from, to := backup.Rows.Choice(id, pick)
			return backup.Rows.Targets[from:to], visit(query.Decision{State: r.Key(id), Memory: memory + step, Choice: pick})
		})
	}
	if err != nil {
		return err
	}
	return r.Keys(walk.States(), onward)
}
