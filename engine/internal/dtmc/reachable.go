package dtmc

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// Reachable implements query.Solver.
func (s *Solver) Reachable(q *query.Query, states *store.Array[uint64]) (complete bool, err error) {
	call, words := q.Call, s.model.Words()
	defer call.Enter(call.Enter(run.Expand))
	lease := s.graphs.Borrow(formula.Operator{}, 0)
	defer s.graphs.GiveBack(lease, false)
	r := region.New(lease.Space, region.Operands{})
	defer r.Free()
	defer func() { _ = r.Follow(nil) }()
	var roots store.Array[uint32]
	defer roots.Free()
	if err = errors.Join(r.Attach(&call.Run, nil), roots.Resize(call.Budget, len(q.States)/words)); err != nil {
		return false, err
	}
	for err = r.Enter(q.States, roots.Data); err == nil && len(r.Arrived.Data) > 0; {
		err = r.ExpandLevel(math.MaxInt)
	}
	call.NoteRegion(q.Node, r)
	if err := call.NoteLimit(err); err != nil {
		return false, err
	}
	r.Rest()
	if r.Broken {
		r.DropIndex()
	}
	if err := states.Resize(call.Budget, r.Size()*words); err != nil {
		return false, err
	}
	states.Data = states.Data[:0]
	for id, mark := range r.Marks.Data[:r.Len()] {
		if mark.GoesOn() && len(states.Data) < r.Size()*words {
			states.Data = append(states.Data, r.Key(uint32(id))...)
		}
	}
	return err == nil, nil
}
