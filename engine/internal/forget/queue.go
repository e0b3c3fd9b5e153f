package forget

import "github.com/flyfast-mc/flyfast/store"

const (
	// openRuns is how many runs can grow at once.
	openRuns = 16
	// endOfRun is a sink, and so no state of a run.
	endOfRun = store.Yes
)

// A queue hands out states a rank at a time, the lowest first. Most states arrive
// with one of a few ranks, so they are linked into runs, and only those go on a heap.
type queue struct {
	budget *store.Budget
	// next links the states of a run. It has an entry per state, which is 0 unless that is queued.
	next store.Array[uint32]
	open [openRuns]linked
	// used lists the entries of open that hold a run.
	used []int
	heap store.Array[linked]
	// incomplete says that there was no room for some run.
	incomplete bool
}

// A linked is a run of states with one rank. Its head is 0 while it is empty.
type linked struct {
	rank uint64
	head uint32
}

func (q *queue) add(id uint32, rank uint64) {
	if q.next.Data[id] != 0 {
		return
	}
	at := int(rank * 0x9E3779B97F4A7C15 >> 32 % openRuns)
	run := &q.open[at]
	if run.head == 0 {
		q.used = append(q.used, at)
	} else if run.rank != rank {
		q.push(*run)
		run.head = 0
	}
	q.next.Data[id] = max(run.head, endOfRun)
	*run = linked{rank: rank, head: id}
}

// take sets ids to the states of the lowest rank, if there are any.
func (q *queue) take(ids *store.Array[uint32]) (rank uint64, err error) {
	for _, at := range q.used {
		q.push(q.open[at])
		q.open[at].head = 0
	}
	q.used, ids.Data = q.used[:0], ids.Data[:0]
	if q.incomplete {
		return 0, store.ErrMemory
	}
	for len(q.heap.Data) > 0 && (len(ids.Data) == 0 || q.heap.Data[0].rank == rank) {
		run := q.pop()
		rank = run.rank
		for id := run.head; id != endOfRun; {
			n := len(ids.Data)
			if err := ids.Resize(q.budget, n+1); err != nil {
				return 0, err
			}
			ids.Data[n] = id
			id, q.next.Data[id] = q.next.Data[id], 0
		}
	}
	return rank, nil
}

func (q *queue) push(run linked) {
	at := len(q.heap.Data)
	if q.heap.Resize(q.budget, at+1) != nil {
		q.incomplete = true
		return
	}
	heap := q.heap.Data
	for ; at > 0 && heap[(at-1)/2].rank > run.rank; at = (at - 1) / 2 {
		heap[at] = heap[(at-1)/2]
	}
	heap[at] = run
}

func (q *queue) pop() linked {
	heap, n := q.heap.Data, len(q.heap.Data)-1
	first, last, at := heap[0], heap[n], 0
	for child := 1; child < n; child = 2*at + 1 {
		if child+1 < n && heap[child+1].rank < heap[child].rank {
			child++
		}
		if heap[child].rank >= last.rank {
			break
		}
		heap[at], at = heap[child], child
	}
	heap[at] = last
	q.heap.Data = heap[:n]
	return first
}

// clear empties a queue whose states are numbered below states.
func (q *queue) clear(states int) {
	clear(q.next.Data[:states])
	q.open, q.used, q.heap.Data, q.incomplete = [openRuns]linked{}, q.used[:0], q.heap.Data[:0], false
}

func (q *queue) free() {
	q.next.Free()
	q.heap.Free()
}
