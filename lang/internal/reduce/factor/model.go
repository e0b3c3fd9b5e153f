package factor

import (
	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// direct is the most successors that a state reaches without stages.
const direct = 64

// A model is a reduction.Staged.
type model struct {
	// whole takes every step at once, and first only its first stage.
	whole, first *chain.Chain
	// stages is by number, from 1.
	stages       []stage
	counter      expr.Field
	ownWords     int
	newNormalise func() func([]uint64)
	note         reduction.Note
}

func (m *model) Words() int                              { return m.whole.Words() }
func (m *model) Describe(state []uint64) []lang.Variable { return m.whole.Describe(state) }
func (m *model) Between(state []uint64) bool             { return m.counter.Get(state) != 0 }
func (m *model) Note() reduction.Note                    { return m.note }

// Initial yields one state. Solvers are given theirs by whoever asks.
func (m *model) Initial(yield func([]uint64) bool) error { return m.whole.Initial(yield) }

// Deviation implements lang.Approximate.
func (m *model) Deviation() lang.Deviation {
	most := max(m.whole.Deviation().Relative, m.first.Deviation().Relative)
	for _, s := range m.stages {
		if s.chain != nil {
			most = max(most, s.chain.Deviation().Relative)
		}
	}
	return lang.Deviation{Relative: most}
}

func (m *model) NewExpander() lang.Expander {
	e := &expander{
		model: m, whole: m.whole.NewExpander(), first: m.first.NewExpander(),
		later: make([]lang.Expander, len(m.stages)), normalise: m.newNormalise(),
	}
	for i, s := range m.stages {
		if s.chain != nil {
			e.later[i] = s.chain.NewExpander()
		}
	}
	return e
}

type expander struct {
	model        *model
	whole, first lang.Expander
	later        []lang.Expander
	normalise    func([]uint64)
	few          lang.Transitions
}

func (e *expander) Successors(state []uint64, out *lang.Transitions) error {
	m, words, from := e.model, len(state), len(out.Targets)
	if number := m.counter.Get(state); number != 0 {
		if err := e.later[number].Successors(state, out); err != nil {
			return err
		}
		s := &m.stages[number]
		if s.finish(m.counter, state, out.Targets[from:]); s.next == 0 {
			e.endSteps(out.Targets[from:], words)
		}
		return nil
	}
	if cap(out.Probs)-len(out.Probs) < direct {
		return lang.ErrFull
	}
	if e.takeWhole(state, out) {
		e.endSteps(out.Targets[from:], words)
		return nil
	}
	if err := e.first.Successors(state, out); err != nil {
		return err
	}
	for rest := out.Targets[from:]; len(rest) > 0; rest = rest[words:] {
		if number := m.counter.Get(rest); number != 0 {
			m.stages[number].finish(m.counter, state, rest[:words])
		} else {
			e.endSteps(rest[:words], words)
		}
	}
	return nil
}

// takeWhole adds the transitions of a state if they are too few to be worth stages.
func (e *expander) takeWhole(state []uint64, out *lang.Transitions) bool {
	n := len(out.Probs)
	e.few.Targets, e.few.Probs = out.Targets[:n*len(state):(n+direct)*len(state)], out.Probs[:n:n+direct]
	fits := e.whole.Successors(state, &e.few) == nil
	if fits {
		out.Targets, out.Probs = out.Targets[:len(e.few.Targets)], out.Probs[:len(e.few.Probs)]
	}
	e.few = lang.Transitions{}
	return fits
}

// endSteps normalises targets in which no step is under way.
func (e *expander) endSteps(targets []uint64, words int) {
	if words == e.model.ownWords {
		e.normalise(targets)
		return
	}
	for ; len(targets) > 0; targets = targets[words:] {
		e.normalise(targets[:e.model.ownWords])
	}
}

// finish makes the targets of a stage ready for the next.
func (s *stage) finish(counter expr.Field, source, targets []uint64) {
	for ; len(targets) > 0; targets = targets[len(source):] {
		for _, p := range s.park {
			set(targets, p.spare, p.own.Get(targets))
			set(targets, p.own, p.own.Get(source))
		}
		for _, p := range s.release {
			set(targets, p.own, p.spare.Get(targets))
			set(targets, p.spare, 0)
		}
		set(targets, counter, s.next)
	}
}

func set(state []uint64, f expr.Field, value uint64) {
	state[f.Word] = state[f.Word]&^f.Bits() | f.Place(value)
}
