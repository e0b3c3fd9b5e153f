package eliminate

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// fewStates are finished in sparse rows, whatever they add.
	fewStates = 40
	// cheapGrowth is the most transitions that removing a cheap state may add.
	// A state inside a grid adds 8, and is better left to nested dissection.
	cheapGrowth = 3
	// hubDegree keeps cheap removals from copying or searching a hub's long
	// lists once per neighbour, which would be quadratic.
	hubDegree = 128
)

// removeCheap removes states as long as that hardly adds transitions.
func (s *System) removeCheap() error {
	for _, growth := range [...]int{0, cheapGrowth} {
		for before := math.MaxInt; s.left() > 0 && s.left() < before-before/32; {
			before = s.left()
			if err := s.pass(growth, hubDegree, math.Inf(1)); err != nil {
				return err
			}
		}
	}
	return nil
}

// removeRest removes all states, the cheapest first.
func (s *System) removeRest(limit float64) error {
	for growth := cheapGrowth; s.left() > 0; {
		before := s.left()
		if err := s.pass(growth, math.MaxUint32, limit); err != nil {
			return err
		}
		if s.left() >= before-before/8 {
			growth *= 2
		}
	}
	return nil
}

// pass removes each state that adds at most growth transitions.
func (s *System) pass(growth int, degree uint32, limit float64) error {
	for k := range s.states.Data {
		st := &s.states.Data[k]
		in, out := int(st.in), int(st.row.length)
		if err := s.run.Poll(); err != nil {
			return err
		}
		if st.gone || in*out-in-out > growth || st.in > degree || st.row.length > degree || s.followsHub(st, degree) {
			continue
		}
		if s.work > limit {
			return ErrCostly
		}
		if err := s.remove(uint32(k)); err != nil {
			return err
		}
	}
	return nil
}

func (s *System) followsHub(st *state, degree uint32) bool {
	for _, i := range s.predecessors(st) {
		if pred := &s.states.Data[i]; !pred.gone && pred.row.length > degree {
			return true
		}
	}
	return false
}

// remove makes the predecessors of k jump over it.
func (s *System) remove(k uint32) error {
	states := s.states.Data
	st := &states[k]
	s.normalise(st)
	st.gone = true
	s.order.Data = append(s.order.Data, k)
	if err := s.hits.Resize(s.run.Budget, int(st.row.length)); err != nil {
		return err
	}
	for at, e := range s.row(st) {
		states[e.target].place = uint32(at) + 1
		states[e.target].in--
		s.hits.Data[at] = k
	}
	for at := range int(st.preds.length) {
		if i := s.preds.Data[st.preds.start+at]; !states[i].gone {
			if err := s.bypass(i, k); err != nil {
				return err
			}
		}
	}
	for _, e := range s.row(st) {
		states[e.target].place = 0
	}
	return nil
}

// normalise divides a row by the sum of its exits. The last state of a closed
// component has none; dividing by its steps gives the mean.
func (s *System) normalise(st *state) (sum scaled) {
	row := s.row(st)
	if !s.closed || len(row) == 0 {
		sum = st.side[exit]
	}
	for _, e := range row {
		sum = sum.plus(e.prob())
	}
	for at, e := range row {
		row[at] = entryOf(e.target, e.prob().over(sum))
	}
	for side := range st.side {
		st.side[side] = st.side[side].over(sum)
	}
	return sum
}

// bypass replaces the transition from i to k with the row of k.
func (s *System) bypass(i, k uint32) error {
	states := s.states.Data
	pred, via := &states[i], &states[k]
	row, onward, hits := s.row(pred), s.row(via), s.hits.Data
	s.work += 4 * float64(len(row)+len(onward)) // these steps cost several of a dense front's

	// Each new number in the row has been through the sum, a quotient, a product and a sum.
	s.drift += 2 * interval.Roundings(len(onward)+3)

	at := slices.IndexFunc(row, func(e entry) bool { return e.target == k })
	p := row[at].prob()
	row[at] = row[len(row)-1]
	row = row[:len(row)-1]
	pred.row.length--
	for side := range pred.side {
		pred.side[side] = pred.side[side].plus(p.times(via.side[side]))
	}
	for at, e := range row {
		if place := states[e.target].place; place != 0 {
			row[at] = entryOf(e.target, e.prob().plus(p.times(onward[place-1].prob())))
			hits[place-1] = i
		}
	}
	for at := range hits {
		e := s.entries.Data[via.row.start+at]
		if hits[at] == i || e.target == i { // a self-loop is divided out by leaving it out
			continue
		}
		if err := push(s.run.Budget, &s.entries, &pred.row, entryOf(e.target, p.times(e.prob()))); err != nil {
			return err
		}
		if err := s.addPredecessor(&states[e.target], i); err != nil {
			return err
		}
	}
	return nil
}

func (s *System) addPredecessor(st *state, i uint32) error {
	if st.preds.length == st.preds.room && st.in <= st.preds.length/2 {
		left := slices.DeleteFunc(s.predecessors(st), func(i uint32) bool { return s.states.Data[i].gone })
		st.preds.length = uint32(len(left))
	}
	st.in++
	return push(s.run.Budget, &s.preds, &st.preds, i)
}

// push appends to a stretch, which moves to the end of the array when it is full.
func push[T entry | uint32](b *store.Budget, array *store.Array[T], list *stretch, value T) error {
	if list.length == list.room {
		start, room := len(array.Data), 2*list.room+2
		if err := array.Resize(b, start+int(room)); err != nil {
			return err
		}
		copy(array.Data[start:], array.Data[list.start:][:list.length])
		list.start, list.room = start, room
	}
	array.Data[list.start+int(list.length)] = value
	list.length++
	return nil
}
