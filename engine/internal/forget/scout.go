package forget

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// scoutRow is the most words of successors that a scout takes from one state.
	scoutRow = 1 << 13
	// epilogue is the most states that may follow a transition for the order to ignore it.
	epilogue = 128
)

// A scout shows an order transitions, also some far beyond the states that are
// known. A fault of the model only ends a path: it is the sweep's to report, if
// the formula needs that state.
type scout struct {
	order    *Order
	expander lang.Expander
	sort     frontier.Sorter
	random   *rand.Rand
	stop     *atomic.Bool
	targets  []uint64
	probs    []float64
}

func newScout(o *Order, model lang.Model, sort frontier.Sorter, stop *atomic.Bool) *scout {
	room := scoutRow / model.Words()
	return &scout{
		order: o, expander: model.NewExpander(), sort: sort, random: rand.New(rand.NewPCG(1, 2)), stop: stop,
		targets: make([]uint64, room*model.Words()), probs: make([]float64, room),
	}
}

// successors lists those of a state, until the next call. It returns none after a fault.
func (s *scout) successors(state []uint64) (list [][]uint64) {
	out, words := lang.Transitions{Targets: s.targets[:0], Probs: s.probs[:0], Stop: s.stop}, len(state)
	if s.expander.Successors(state, &out) != nil || len(out.Targets) != len(out.Probs)*words {
		return nil
	}
	for i, p := range out.Probs {
		if p > 0 {
			list = append(list, out.Targets[i*words:][:words])
		}
	}
	return list
}

func (s *scout) ends(state []uint64) bool {
	sink, err := s.sort(state)
	return err != nil || sink != store.Sinks
}

// show hands the order a transition, unless it leads to an epilogue. Protocols, and
// the reduction of dead variables, clear their counters on the way to the end.
func (s *scout) show(from, to []uint64) {
	if !s.order.surprises(from, to) || !s.endsSoon(to) {
		s.order.see(from, to)
	}
}

// endsSoon reports whether a state reaches only a few others.
func (s *scout) endsSoon(start []uint64) bool {
	reached := [][]uint64{slices.Clone(start)}
	for i := 0; i < len(reached); i++ {
		next := s.successors(reached[i])
		for _, state := range next {
			if !slices.ContainsFunc(reached, func(known []uint64) bool { return slices.Equal(known, state) }) && !s.ends(state) {
				reached = append(reached, slices.Clone(state))
			}
			if len(reached) > epilogue {
				return false
			}
		}
		if len(next) == 0 {
			return false
		}
	}
	return true
}

// walk generates about so many transitions, on random paths from start.
func (s *scout) walk(start []uint64, work int) {
	for state := start; work > 0 && !s.stop.Load() && !s.ends(start); {
		all := s.successors(state)
		if work -= len(all); len(all) == 0 {
			return
		}
		next := slices.Clone(all[s.random.IntN(len(all))])
		if s.ends(next) || len(all) == 1 && slices.Equal(state, next) {
			next = start
		} else {
			s.show(state, next)
		}
		state = next
	}
}

// explore sets out from a state, as it is and with each counter at its far end,
// where a reset is most likely.
func (s *scout) explore(from []uint64, work int) {
	s.walk(from, work)
	s.order.revise()
	for _, t := range s.order.terms {
		if end := s.order.fields[t.field].Greatest; end != 0 {
			start := slices.Clone(from)
			start[t.word] = start[t.word]&^(t.mask<<t.shift) | end&^t.flip<<t.shift
			s.walk(start, work/len(s.order.terms))
		}
	}
}
