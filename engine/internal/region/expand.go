package region

import (
	"cmp"

	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// pieceWork is about how many transitions a worker generates between two
	// looks at the region's size.
	pieceWork = 1 << 20
	// wideWork is the fewest transitions that are worth sweeping in parallel.
	wideWork = 1 << 14
)

// Enter adds states to the region, and sets ids to their numbers.
func (r *Region) Enter(states []uint64, ids []uint32) error {
	budget := r.Run.Budget
	if err := r.Team.Intern(r.Graph, states, ids, &r.Run.Expired); err != nil {
		return r.broke(err)
	}
	first := len(r.Arrived.Data)
	if err := r.Arrived.Resize(budget, first+len(ids)); err != nil {
		return r.broke(err)
	}
	arrived := r.Arrived.Data[:first]
	for _, id := range ids {
		if r.Marks.Data[id] == Unseen {
			r.Marks.Data[id] = Unknown // until it is marked, and so that a repeat is skipped
			arrived = append(arrived, id)
		}
	}
	r.Arrived.Data = arrived
	if r.known > 0 {
		r.known = r.Len()
	}
	return r.broke(r.mark(first, false))
}

// Expand expands Waiting states, as one level, and adds their new successors
// to the region. It returns early, without an error, once the region has limit
// states or has found what it seeks. The rest of the states then keep waiting.
func (r *Region) Expand(ids []uint32, limit int) error {
	r.chooseSinks()
	level, before := len(r.Order.Data), r.Transitions
	var err error
	for len(ids) > 0 && err == nil && r.Seen() < limit && r.Count[r.Seek] == 0 {
		if r.Seen() >= r.Run.Allowance {
			return run.ErrAllowance
		}
		work := min(pieceWork*r.Run.Workers, max(min(limit, r.Run.Allowance)-r.Seen(), pieceWork/16))
		piece := min(len(ids), max(work/r.Team.Fanout(), 8*r.Run.Workers), max(4*r.Count[Inner], 16))
		err = r.expandPiece(ids[:piece])
		ids = ids[piece:]
	}
	if r.Transitions-before >= wideWork {
		r.Wide = append(r.Wide, Span{level, len(r.Order.Data)})
	}
	return err
}

// ExpandLevel expands the states in Arrived, as Expand does, and leaves their
// new successors there.
func (r *Region) ExpandLevel(limit int) error {
	r.level, r.Arrived = r.Arrived, r.level
	r.Arrived.Data = r.Arrived.Data[:0]
	return r.Expand(r.level.Data, limit)
}

// Rest frees the lists that only expansion needs.
func (r *Region) Rest() {
	r.Arrived.Free()
	r.level.Free()
}

// chooseSinks stops giving records to the states that decide the formula once
// they are a third of the graph. Until then they cost little, and keep the
// graph of use to other formulas.
func (r *Region) chooseSinks() {
	if r.Owner == 0 && r.operands.Label == nil && r.Count[Yes]+r.Count[No] > max(256, r.Len()/3) {
		r.Owner = r.operands.Key
	}
}

func (r *Region) expandPiece(ids []uint32) error {
	done := len(r.Order.Data)
	if err := r.Order.Resize(r.Run.Budget, done+len(ids)); err != nil {
		return err
	}
	task := frontier.Task{Graph: r.Graph, States: ids, Stop: &r.Run.Stop}
	if r.Owner != 0 {
		task.Sort = r.operands.Sort
	}
	tally, cut := r.Team.Expand(task)
	r.Run.Generated += int64(tally.Generated)
	r.reach(tally.Reached)

	rows, marks, order, transitions := r.Rows(), r.Marks.Data, r.Order.Data[:done], 0
	for _, id := range ids {
		if from, to := rows.Span(id); to > from {
			marks[id], order = Inner, append(order, id)
			transitions += to - from
		}
	}
	if r.Run.Workers > 1 && tally.Generated == len(ids) && transitions >= wideWork {
		inRowOrder(&rows, ids, order[done:])
	}
	r.Order.Data = order
	r.Count[Inner] += len(order) - done
	r.Count[Waiting] -= len(order) - done
	r.Transitions += transitions
	r.Run.Transitions.Add(int64(transitions))
	if err := r.Run.NoteLimit(cut); err != nil {
		return r.broke(err)
	}
	return cmp.Or(r.broke(r.receive(order[done:], transitions, task.Sort != nil)), r.broke(cut))
}

// receive marks the new successors of states that were just expanded.
func (r *Region) receive(expanded []uint32, transitions int, sorted bool) error {
	first := len(r.Arrived.Data)
	if r.known == 0 {
		reached, err := r.discover(expanded, transitions, r.Marks.Data, &r.claimed, &r.Arrived)
		if err != nil {
			return err
		}
		r.reach(reached)
		return r.mark(first, false)
	}
	// Every state that the graph has gained is new to the region, so no row need be read.
	if err := r.Arrived.Resize(r.Run.Budget, first+r.Len()-r.known); err != nil {
		return err
	}
	for i := range r.Arrived.Data[first:] {
		r.Arrived.Data[first+i] = uint32(r.known + i)
	}
	r.known = r.Len()
	return r.mark(first, sorted)
}

func (r *Region) reach(sinks [store.Sinks]bool) {
	for sink, reached := range sinks {
		if mark := markOf(uint32(sink)); reached && r.Count[mark] == 0 {
			r.Count[mark] = 1
		}
	}
}

// markOf turns the verdict of a frontier.Sorter into a mark.
func markOf(sink uint32) Mark { return verdicts[sink] }

var verdicts = [...]Mark{store.No: No, store.Yes: Yes, store.Unknown: Unknown, store.Sinks: Waiting}

// mark decides the states in Arrived from first on, and keeps those that wait.
func (r *Region) mark(first int, sorted bool) error {
	ids, marks := r.Arrived.Data[first:], r.Marks.Data
	var err error
	switch {
	case r.operands.Label != nil:
		err = r.ahead.label(r, ids)
		marks = r.Marks.Data
	case sorted || r.operands.Sort == nil:
		for _, id := range ids {
			marks[id] = Waiting
		}
	case len(ids) <= sortChunk:
		err = r.sort(ids)
	default:
		err = parallel.For(r.Run.Workers, len(ids), sortChunk, func(_, from, to int) error { return r.sort(ids[from:to]) })
	}
	if err != nil {
		r.Arrived.Data = r.Arrived.Data[:first]
		return err
	}
	size, waiting := r.Size(), r.Arrived.Data[:first]
	for _, id := range ids {
		if marks[id] == Waiting {
			waiting = append(waiting, id)
		} else {
			r.Count[marks[id]]++
		}
	}
	r.Count[Waiting] += len(waiting) - first
	r.Arrived.Data = waiting
	r.Run.States.Add(int64(r.Size() - size))
	return nil
}

const sortChunk = 2048

func (r *Region) sort(ids []uint32) error {
	for _, id := range ids {
		sink, err := r.operands.Sort(r.Key(id))
		if err != nil {
			return err
		}
		r.Marks.Data[id] = markOf(sink)
	}
	return nil
}

func (r *Region) broke(err error) error {
	if err != nil {
		r.Broken = true
	}
	return err
}
