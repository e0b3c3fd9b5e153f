package experiment

import "sync"

// A queue passes on the outcomes of batches in the order of their turns,
// whatever the order in which they come.
type queue struct {
	mu      sync.Mutex
	moved   sync.Cond
	deliver func(Outcome)
	head    int           // the turn whose outcomes pass at once
	window  []waitingTurn // turn t is at t % len(window)
}

type waitingTurn struct {
	outcomes []Outcome
	done     bool
}

func newQueue(window int, deliver func(Outcome)) *queue {
	q := &queue{deliver: deliver, window: make([]waitingTurn, window)}
	q.moved.L = &q.mu
	return q
}

// wait returns once there is room for the outcomes of a turn.
func (q *queue) wait(turn int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for turn >= q.head+len(q.window) {
		q.moved.Wait()
	}
}

func (q *queue) put(turn int, o Outcome) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if turn == q.head {
		q.deliver(o)
		return
	}
	q.at(turn).outcomes = append(q.at(turn).outcomes, o)
}

// done says that a turn has no more outcomes.
func (q *queue) done(turn int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.at(turn).done = true
	for q.at(q.head).done {
		*q.at(q.head) = waitingTurn{}
		q.head++
		for _, o := range q.at(q.head).outcomes {
			q.deliver(o)
		}
		q.at(q.head).outcomes = nil
	}
	q.moved.Broadcast()
}

func (q *queue) at(turn int) *waitingTurn { return &q.window[turn%len(q.window)] }
