// Package translate turns a JANI model into guarded commands, for one choice of
// its constants. Locations become variables, arrays become their elements, and
// functions and transient variables are written out. Its functions call
// [syntax.Fail] on a mistake.
package translate

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/property"
)

// Model translates a model, which stands at pos. If values is nil, the open
// constants stay unknown, and the system cannot be compiled.
func Model(pos lang.Position, m *model.Model, terms *property.Terms, values foreign.Values, builder *expr.Builder) (*chain.System, foreign.Scope) {
	e := newEvaluator(m, values, builder)
	for _, c := range m.Constants {
		if c.InModel || values == nil {
			e.constant(c.Pos, c, 0)
		}
	}
	l := newLayout(e)
	l.setInitialStates(pos)
	l.setTransientValues()
	meetings := compose(l)
	return l.system, &scope{evaluator: e, terms: terms, meetings: meetings, names: sync.OnceValue(func() spellings { return spell(l) })}
}

// A scope is a [foreign.Scope].
type scope struct {
	*evaluator
	terms    *property.Terms
	meetings []meeting
	names    func() spellings
}

// spellings holds the names that properties in PRISM's notation can use.
type spellings struct {
	variables map[string]*slot
	locations map[string]place
}

type place struct {
	instance *instance
	location int
}

var notInNames = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// Spelling returns a name as PRISM's notation can write it: a[0] is a_0.
func Spelling(name string) string {
	return notInNames.ReplaceAllString(strings.TrimRight(name, "]"), "_")
}

func spell(l *layout) spellings {
	s := spellings{variables: map[string]*slot{}, locations: map[string]place{}}
	for _, slot := range slices.Backward(l.slots) { // so that globals win
		s.variables[Spelling(slot.name)] = slot
	}
	for _, slot := range l.slots { // and so does a name that needs no change
		s.variables[slot.name] = slot
	}
	for _, in := range l.instances {
		for i, location := range in.Locations {
			s.locations[Spelling(in.Title+"_"+location.Name)] = place{instance: in, location: i}
		}
	}
	return s
}

func (s *scope) Extend(values foreign.Values, builder *expr.Builder) foreign.Scope {
	extended := *s
	extended.evaluator = s.extended(values, builder)
	return &extended
}

func (s *scope) Term(e *syntax.Expr) *expr.Node {
	const role = "this part of a property"
	term, ok := s.terms.Values[e]
	if !ok {
		return nil
	}
	n := scalar(e.Pos, s.term(e.Pos, term, frame{wide: !term.Whole}), role)
	if term.Whole {
		return s.convert(e.Pos, n, syntax.Int, "a number of steps")
	}
	return n
}

func (s *scope) Name(e *syntax.Expr) *expr.Node {
	if e.Op == syntax.Label {
		if at, ok := s.names().locations[e.Name]; ok {
			return s.isAt(e.Pos, at.instance, at.location)
		}
		return nil
	}
	if slot := s.names().variables[e.Name]; slot != nil {
		return slot.inState
	}
	return s.Call(e, nil)
}

func (s *scope) Call(e *syntax.Expr, argument func(*syntax.Expr) *expr.Node) *expr.Node {
	function := s.model.Globals.Functions[e.Name]
	if function == nil {
		return nil
	}
	passed := make([]value, len(e.Args))
	for i, arg := range e.Args {
		passed[i].scalar = argument(arg)
	}
	return scalar(e.Pos, s.apply(e.Pos, function, passed, frame{}), "a part of a property")
}

func (s *scope) RewardKey(e *syntax.Expr) string {
	reward, ok := s.terms.Rewards[e]
	if !ok {
		return ""
	}
	key := []byte(s.terms.Key(reward))
	for _, name := range e.Args {
		n := s.constant(e.Pos, s.model.Constant(name.Name), 0).scalar
		key = n.Exact().AppendKey(append(key, ' '))
	}
	return string(key)
}

func (s *scope) Reward(e *syntax.Expr) []chain.RewardItem {
	return rewardItems(s.evaluator, s.meetings, e.Pos, s.terms.Rewards[e])
}
