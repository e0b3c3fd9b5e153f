package query

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// A Tour visits a region breadth first from a query's states, so that the order
// does not depend on the workers. Prepare it, explore the region, then Visit.
type Tour struct {
	// Pick, if not nil, gives the best choice of a state, if it knows one.
	Pick func(id uint32) (choice int, ok bool)

	call   *Call
	region *region.Region
	values store.Array[interval.Interval]
	queue  store.Array[uint32]
	// reserve is charged to the budget until the visit, which needs the room.
	reserve int64
}

// Prepare looks up the query's states and holds back room, since exploring may fill the memory.
func (t *Tour) Prepare(q *Query, r *region.Region) error {
	t.call, t.region = q.Call, r
	budget, roots := q.Call.Budget, len(q.States)/r.Words()
	if err := errors.Join(t.values.Resize(budget, roots), t.queue.Resize(budget, roots)); err != nil {
		return err
	}
	if err := r.Team.Intern(r.Graph, q.States, t.queue.Data, &q.Call.Expired); err != nil {
		return err
	}
	if err := budget.Charge(budget.Limit() / 6); err != nil {
		return err
	}
	t.reserve = budget.Limit() / 6
	return nil
}

// RootValues is room for one value for each of the query's states.
func (t *Tour) RootValues() []interval.Interval { return t.values.Data }

// Free returns the tour's memory.
func (t *Tour) Free() {
	t.release()
	t.values.Free()
	t.queue.Free()
}

func (t *Tour) release() {
	if t.reserve > 0 {
		_ = t.call.Budget.Charge(-t.reserve)
		t.reserve = 0
	}
}

// Visit calls visit for each state of the region, until it returns an error. It
// goes on after a limit, so that nothing that was explored is lost.
func (t *Tour) Visit(value func(id uint32) interval.Interval, visit func(ExploredState) error) error {
	t.release()
	r, queue, budget := t.region, &t.queue, t.call.Budget
	if len(r.Marks.Data) == 0 || r.Seen() == 0 {
		return nil
	}
	r.DropIndex()
	var numbers store.Array[uint32] // a number is 1 + the place in the queue
	defer numbers.Free()
	if err := numbers.Resize(budget, r.Len()); err != nil {
		return err
	}
	for i, id := range queue.Data {
		numbers.Data[id] = uint32(i) + 1
	}
	rows, roots := r.Rows(), len(queue.Data)
	var edges []Edge
	var choiceEnds []int
	for i := 0; i < len(queue.Data); i++ { //nolint:intrange // the queue grows
		id := queue.Data[i]
		edges, choiceEnds = edges[:0], choiceEnds[:0]
		for from, to := rows.Span(id); from < to && r.Marks.Data[id] == region.Inner; from++ {
			target := rows.Targets[from]
			if numbers.Data[target] == 0 {
				if err := queue.Append(budget, target); err != nil {
					return err
				}
				numbers.Data[target] = uint32(len(queue.Data))
			}
			p, last := rows.Branch(from)
			edges = append(edges, Edge{To: int(numbers.Data[target]) - 1, Probability: p})
			if last {
				choiceEnds = append(choiceEnds, len(edges))
			}
		}
		state := ExploredState{ID: i, State: r.Key(id), Initial: i < roots, Value: value(id), Edges: edges, ChoiceEnds: choiceEnds}
		if t.Pick != nil && len(edges) > 0 {
			state.Pick, state.Picked = t.Pick(id)
		}
		if err := visit(state); err != nil {
			return err
		}
	}
	return nil
}
