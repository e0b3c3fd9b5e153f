package likeliest

import "github.com/flyfast-mc/flyfast/store"

// A Queue is a binary heap of candidates, the cheapest first. container/heap
// would box every candidate, and could not grow within the budget.
type Queue struct{ store.Array[Candidate] }

// A Candidate is a numbered place, and what it costs.
type Candidate struct {
	Cost  float64
	Place uint32
}

// before breaks ties by the order of discovery, so that the shorter run wins.
func (c Candidate) before(other Candidate) bool {
	return c.Cost < other.Cost || c.Cost == other.Cost && c.Place < other.Place
}

// Push adds a candidate.
func (q *Queue) Push(b *store.Budget, c Candidate) error {
	if err := q.Append(b, c); err != nil {
		return err
	}
	heap := q.Data
	for i := len(heap) - 1; i > 0 && heap[i].before(heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i], heap[(i-1)/2] = heap[(i-1)/2], heap[i]
	}
	return nil
}

// Pop takes out the first candidate.
func (q *Queue) Pop() Candidate {
	heap := q.Data
	first, last := heap[0], len(heap)-1
	heap[0], heap = heap[last], heap[:last]
	q.Data = heap
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(heap[i]) {
			break
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
	return first
}
