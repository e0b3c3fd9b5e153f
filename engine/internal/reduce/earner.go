package reduce

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// moves holds the transitions of one state of any kind of model. A chain has one choice.
type moves struct {
	lang.Choices
	kind  lang.Kind
	words int
	add   func(state []uint64, out *lang.Choices) error
}

func newMoves(model lang.Model, room int) moves {
	m := moves{kind: lang.KindOf(model), words: model.Words()}
	m.makeRoom(room)
	var transitions func([]uint64, *lang.Transitions) error
	switch m.kind {
	case lang.MDP:
		m.add = model.(lang.DecisionProcess).NewChooser().Choices
		return m
	case lang.CTMC:
		transitions = model.(lang.ContinuousChain).NewRater().Rates
	default:
		transitions = model.NewExpander().Successors
	}
	m.add = func(state []uint64, out *lang.Choices) error {
		err := transitions(state, &out.Transitions)
		out.End()
		return err
	}
	return m
}

func (m *moves) makeRoom(room int) {
	m.Targets, m.Probs = make([]uint64, 0, room*m.words), make([]float64, 0, room)
}

func (m *moves) generate(state []uint64) error {
	m.Targets, m.Probs, m.Ends = m.Targets[:0], m.Probs[:0], m.Ends[:0]
	return m.add(state, &m.Choices)
}

// ownRewards appends what each of the choices of state earns, which m holds.
func ownRewards(r *pctl.Reward, m *moves, state []uint64, earned []float64) ([]float64, error) {
	if m.kind == lang.MDP && r.Choices != nil {
		return r.Choices(state, earned)
	}
	step, err := r.Step(state)
	for range m.Ends {
		earned = append(earned, step)
	}
	return earned, err
}

// A sum of terms of one sign keeps what rounding takes from it.
type sum struct{ rounded, lost float64 }

func (s *sum) add(x float64) {
	total := s.rounded + x
	part := total - s.rounded
	s.rounded, s.lost = total, s.lost+((s.rounded-(total-part))+(x-part))
}

func (s sum) value() float64 {
	if math.IsInf(s.rounded, 0) {
		return s.rounded
	}
	return s.rounded + s.lost
}

// An earner works out moved rewards, for one goroutine.
type earner struct {
	walker *walker
	moves  moves
	earned []float64
}

func newEarner(m *skipped) *earner {
	const room = 16
	e := &earner{walker: newWalker(m), moves: newMoves(m.Base, room)}
	e.walker.reward = m.reward
	return e
}

// earn appends what each choice of state earns, with the chains that it leads to.
func (e *earner) earn(state []uint64, earned []float64) ([]float64, error) {
	m, first := &e.moves, len(earned)
	err := m.generate(state)
	for errors.Is(err, lang.ErrFull) && cap(m.Probs) < store.MaxRow {
		m.makeRoom(2 * cap(m.Probs))
		err = m.generate(state)
	}
	if err == nil {
		earned, err = ownRewards(e.walker.reward, m, state, earned)
	}
	if err != nil || len(earned)-first != len(m.Ends) { // the solver reports a wrong count
		return earned, err
	}
	from := 0
	for choice, to := range m.Ends {
		earned[first+choice] += e.ahead(from, int(to))
		from = int(to)
	}
	if err, e.walker.failure = e.walker.failure, nil; err != nil {
		clear(e.walker.between)
	}
	return earned, err
}

// ahead returns what the chains after some transitions earn: their mean, or in continuous time their rate.
func (e *earner) ahead(from, to int) float64 {
	m := &e.moves
	var total, weights sum
	for i := from; i < to; i++ {
		weights.add(m.Probs[i])
		if chain := e.walker.follow(m.Targets[i*m.words:][:m.words:m.words]).value(); chain != 0 && m.Probs[i] > 0 {
			total.add(math.Copysign(max(m.Probs[i]*math.Abs(chain), math.SmallestNonzeroFloat64), chain))
		}
	}
	if m.kind == lang.CTMC {
		return total.value()
	}
	return total.value() / weights.value()
}
