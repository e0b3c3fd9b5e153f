package prism

import (
	"errors"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/reduce"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/resolve"
)

// A Model is a compiled model, and safe for concurrent use. It is a
// [lang.Model] and a [lang.ActionNamer]. [Model.Kind] says whether it is also a
// [lang.DecisionProcess] or a [lang.ContinuousChain].
type Model struct {
	file   *File
	chain  *chain.Chain
	budget *syntax.Budget

	compiling sync.Mutex
	leaves    *resolve.Leaves
	reducer   *reduce.Reducer
	// scope is kept while properties are compiled in the same setting, so that
	// a property that others refer to is one formula.
	scope   *resolve.PropertyScope
	setting setting
	values  Values
}

type setting struct {
	properties *Properties
	names      int
}

var errOtherFile = errors.New("prism: the properties were parsed for another model file")

// Words is the width of a state.
func (m *Model) Words() int { return m.chain.Words() }

// Initial calls yield with each initial state until yield returns false.
func (m *Model) Initial(yield func(state []uint64) bool) error { return m.chain.Initial(yield) }

// SearchInitial implements [lang.InitialSearcher].
func (m *Model) SearchInitial(stop *atomic.Bool, yield func(state []uint64) bool) error {
	return m.chain.SearchInitial(stop, yield)
}

// Deviation implements [lang.Approximate]. It grows with the modules that synchronise.
func (m *Model) Deviation() lang.Deviation { return m.chain.Deviation() }

// Kind is the type of the model.
func (m *Model) Kind() lang.Kind { return m.chain.Kind() }

// NewExpander returns an expander for one worker. That of an MDP mixes its
// choices evenly, and that of a CTMC gives its jump chain.
func (m *Model) NewExpander() lang.Expander { return m.chain.NewExpander() }

// NewChooser returns a chooser for one worker. A chain has one choice in each state.
func (m *Model) NewChooser() lang.Chooser { return m.chain.NewChooser() }

// ChoiceNames lists the choices of a state, in the order of the chooser.
func (m *Model) ChoiceNames(state []uint64) ([]lang.ChoiceName, error) {
	return m.chain.ChoiceNames(state)
}

// NewRater returns a rater for one worker. In discrete time the rates are the probabilities.
func (m *Model) NewRater() lang.Rater { return m.chain.NewRater() }

// NewSampler returns a sampler for one worker, or nil for an MDP.
func (m *Model) NewSampler() lang.Sampler { return m.chain.NewSampler() }

// Describe lists the variables in the order of their declarations, globals first.
func (m *Model) Describe(state []uint64) []lang.Variable { return m.chain.Describe(state) }

// Action names the likeliest step between two states, or returns "" if that is unlabelled.
func (m *Model) Action(from, to []uint64) string { return m.chain.Action(from, to) }

// Formula compiles one property. values gives the open constants of the
// property file that it uses; the model's own stay as they were compiled.
// Equal atoms and rewards are the same pointers in the formulas of one Model.
func (m *Model) Formula(p *Property, values Values) (f pctl.Formula, err error) {
	err = m.inScope(p.properties, values, func(s *resolve.PropertyScope) { f = s.Formula(p.definition) })
	return f, err
}

// Evaluate returns the value of a constant expression such as "1/N", which
// sees the constants of the model and of properties.
func (m *Model) Evaluate(properties *Properties, expression string, values Values) (v Value, err error) {
	err = m.inScope(properties, values, func(s *resolve.PropertyScope) {
		number, typ := s.Evaluate(parse.Expression(&lang.Source{Name: "expression", Text: expression}, m.budget.Clone()))
		v = Value{Type: Type(typ), Number: number}
	})
	return v, err
}

func (m *Model) inScope(properties *Properties, values Values, pass func(*resolve.PropertyScope)) error {
	if properties == nil || properties.file != m.file {
		return errOtherFile
	}
	m.compiling.Lock()
	defer m.compiling.Unlock()
	if now := (setting{properties, properties.names.Count()}); m.setting != now || !maps.Equal(m.values, values) {
		m.setting, m.values = now, maps.Clone(values)
		m.scope = m.leaves.NewScope(properties.names, m.values.of, m.budget.Clone())
	}
	if failure := syntax.Try(func() { pass(m.scope) }); failure != nil {
		m.setting = setting{} // what a wrong property used of the limits must not count against the next
		return failure
	}
	return nil
}
