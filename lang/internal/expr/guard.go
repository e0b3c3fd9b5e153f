package expr

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Span says that a field lies in [From, From+Extra].
type Span struct {
	Field
	From, Extra uint64
}

// spanOf returns what a test of one variable says about its field.
func spanOf(n *Node) Span {
	return Span{n.Var.Field, uint64(int64(n.from) - n.Var.Lo), uint64(int64(n.to) - int64(n.from))}
}

func (span Span) match() match {
	return match{word: span.Word, mask: span.Bits(), from: span.Place(span.From), extra: span.Place(span.Extra)}
}

// A match tests some bits of a word where they lie: one field for a range, or
// several for their values. The zero match always holds.
type match struct {
	mask, from, extra uint64
	word              int32
}

func (m *match) holds(s []uint64) bool { return s[m.word]&m.mask-m.from <= m.extra }

// join adds another match to m, if one can do for both.
func (m *match) join(other match) bool {
	if m.word != other.word || m.extra|other.extra != 0 || m.mask&other.mask != 0 {
		return false
	}
	m.mask, m.from = m.mask|other.mask, m.from|other.from
	return true
}

// A Test is a compiled guard. Most guards are no more than its two matches.
type Test struct {
	first, second match
	rest          func([]uint64) bool // nil if the matches are all
}

// Matches is the first half of the test. It is apart so that both halves are inlined.
func (t *Test) Matches(s []uint64) bool { return t.first.holds(s) && t.second.holds(s) }

// Confirms reports whether the guard holds in a state that Matches.
func (t *Test) Confirms(s []uint64) bool { return t.rest == nil || t.rest(s) }

// A Guard is a truth split into what it says about single fields, and the rest.
type Guard struct {
	// Spans all hold where the guard does. Where one does not, the guard is
	// false and cannot fail.
	Spans []Span
	rest  []*Node
}

// Guard splits a bool.
func (n *Node) Guard() Guard {
	conjuncts := n.Args
	if n.Op != pctl.And {
		conjuncts = []*Node{n}
	}
	var g Guard
	if conjuncts[0].Op == opWithin {
		g.Spans = make([]Span, 0, min(len(conjuncts), maxSplice))
	}
	fallible := false
	for _, c := range conjuncts {
		fallible = fallible || c.Fallible
		if !c.Is(true) && (fallible || c.Op != opWithin || !g.require(spanOf(c))) {
			g.rest = append(g.rest, c)
		}
	}
	return g
}

// require adds a span, unless it contradicts a recent one.
func (g *Guard) require(span Span) bool {
	for i := max(0, len(g.Spans)-maxSplice); i < len(g.Spans); i++ {
		if old := &g.Spans[i]; old.Field == span.Field {
			from, to := max(old.From, span.From), min(old.From+old.Extra, span.From+span.Extra)
			if from > to {
				return false
			}
			old.From, old.Extra = from, to-from
			return true
		}
	}
	g.Spans = append(g.Spans, span)
	return true
}

// Compile returns the guard's test.
func (g *Guard) Compile() (t Test) {
	matches := make([]match, 0, 4)
	for _, span := range g.Spans {
		m, at := span.match(), max(0, len(matches)-maxSplice)
		for at < len(matches) && !matches[at].join(m) {
			at++
		}
		if at == len(matches) {
			matches = append(matches, m)
		}
	}
	if l := junctionCases(g.rest, false); l != nil {
		t.rest = l.junction(false)
	} else if len(g.rest) > 0 {
		t.rest = compileJunction(g.rest, false)
	}
	if len(matches) > 2 {
		t.rest = conjoin(slices.Clone(matches[2:]), t.rest)
	}
	t.first, t.second = matches[:2][0], matches[:2][1]
	return t
}

// conjoin is not inlined, since Go would then inline nothing in its closure.
//
//go:noinline
func conjoin(matches []match, rest func([]uint64) bool) func([]uint64) bool {
	return func(s []uint64) bool {
		for i := range matches {
			if !matches[i].holds(s) {
				return false
			}
		}
		return rest == nil || rest(s)
	}
}
