package expr

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// leastCases is the shortest list that is worth an index.
const leastCases = 24

// A caseList is a long |, &, sum or chain of ?:, of which few terms matter in any
// one state. Generated models are full of them.
type caseList struct {
	terms []*Node
	index *caseIndex
}

// newCaseList returns nil if an index does not pay. guard gives the truth, if
// there is one, that must be want for a term to matter.
func newCaseList(terms []*Node, firstOnly bool, guard func(term *Node) (truth *Node, want bool)) *caseList {
	if len(terms) < leastCases {
		return nil
	}
	reader := newConditionReader()
	guards := make([]*caseGuard, 0, len(terms))
	for i, term := range terms {
		g := &caseGuard{number: int32(i)}
		if truth, want := guard(term); truth != nil {
			effort := 2 * maxConditions
			reader.read(g, truth, want, &effort)
		}
		impossible := func(c condition) bool { return max(c.from, c.key.from) > min(c.to, c.key.to) }
		if !slices.ContainsFunc(g.conditions, impossible) {
			guards = append(guards, g)
		}
	}
	if index := newCaseIndex(guards, firstOnly); index != nil {
		return &caseList{terms, index}
	}
	return nil
}

// absorb reports whether n may be written out in a list above it. Were there no
// limit, a chain of formulas that are all used would take quadratic time.
func absorb(n *Node) bool {
	const most = 2
	if n.code.absorbed == most {
		return false
	}
	n.code.absorbed++
	return true
}

// flatten appends args, with the operands of those that are nested in their place.
func flatten(terms, args []*Node, nested func(i int, arg *Node) bool) []*Node {
	for i, arg := range args {
		if nested(i, arg) && absorb(arg) {
			terms = flatten(terms, arg.Args, nested)
		} else {
			terms = append(terms, arg)
		}
	}
	return terms
}

func totalSize(args []*Node) (size int) {
	for _, arg := range args {
		size += int(arg.size)
	}
	return size
}

// junctionCases lists the operands of an Or if decisive is true, and else of an And.
func junctionCases(args []*Node, decisive bool) *caseList {
	if totalSize(args) < leastCases {
		return nil
	}
	op := pctl.And
	if decisive {
		op = pctl.Or
	}
	terms := flatten(nil, args, func(_ int, arg *Node) bool { return arg.Op == op })
	return newCaseList(terms, true, func(term *Node) (*Node, bool) { return term, decisive })
}

// casesOf returns the list of an Or, an Add or an If, or nil.
func casesOf(n *Node) *caseList {
	if n.code.listed || n.size < leastCases {
		return n.code.cases
	}
	n.code.listed = true
	switch n.Op {
	case pctl.Or:
		n.code.cases = junctionCases(n.Args, true)
	case pctl.Add:
		// The order of the additions decides whether ints overflow.
		nested := func(i int, arg *Node) bool {
			return arg.Op == pctl.Add && arg.Type == n.Type && (i == 0 || !n.Fallible || n.Type == syntax.Double)
		}
		n.code.cases = newCaseList(flatten(nil, n.Args, nested), false, nonzeroWhere)
	case pctl.If:
		links := []*Node{n}
		for next := n.Args[2]; next.Op == pctl.If && absorb(next); next = next.Args[2] {
			links = append(links, next)
		}
		n.code.cases = newCaseList(links, true, func(link *Node) (*Node, bool) { return link.Args[0], true })
	}
	return n.code.cases
}

// nonzeroWhere returns a truth that must be want for the term to be other than 0, or nil.
func nonzeroWhere(term *Node) (truth *Node, want bool) {
	switch {
	case term.Op == pctl.If && term.Args[2].Is(false):
		return term.Args[0], true
	case term.Op == pctl.If && term.Args[1].Is(false):
		return term.Args[0], false
	case term.Op == pctl.Mul && !term.Fallible && term.Range.finite():
		for _, factor := range term.Args {
			if factor.Op == pctl.If {
				return nonzeroWhere(factor)
			}
		}
	}
	return nil, false
}

func compileEach[T any](terms []*Node, compile func(*Node) func([]uint64) T) []func([]uint64) T {
	compiled := make([]func([]uint64) T, len(terms))
	for i, term := range terms {
		compiled[i] = compile(term)
	}
	return compiled
}

// junction compiles the list as an Or if decisive is true, and else as an And.
func (l *caseList) junction(decisive bool) func([]uint64) bool {
	index, terms := l.index, compileEach(l.terms, (*Node).Truth)
	return func(s []uint64) bool {
		result := !decisive
		index.each(s, func(i int32) bool {
			result = terms[i](s)
			return result != decisive
		})
		return result
	}
}

// compileIf compiles c ? a : b in any kind of value.
func compileIf[T any](n *Node, compile func(*Node) func([]uint64) T) func([]uint64) T {
	l := casesOf(n)
	if l == nil {
		condition, then, otherwise := n.Args[0].Truth(), compile(n.Args[1]), compile(n.Args[2])
		return func(s []uint64) T {
			if condition(s) {
				return then(s)
			}
			return otherwise(s)
		}
	}
	conditions := compileEach(l.terms, func(link *Node) func([]uint64) bool { return link.Args[0].Truth() })
	values := compileEach(l.terms, func(link *Node) func([]uint64) T { return compile(link.Args[1]) })
	otherwise := compile(l.terms[len(l.terms)-1].Args[2])
	return func(s []uint64) T {
		value := otherwise
		l.index.each(s, func(i int32) bool {
			holds := conditions[i](s)
			if holds {
				value = values[i]
			}
			return !holds
		})
		return value(s)
	}
}

// compileCall compiles any arithmetic function in any kind of number, from left to right.
func compileCall[T any](n *Node, compile func(*Node) func([]uint64) T, apply func(op pctl.Op, a, b T) T) func([]uint64) T {
	op := n.Op
	if l := casesOf(n); l != nil {
		terms := compileEach(l.terms, compile)
		return func(s []uint64) (sum T) {
			l.index.each(s, func(i int32) bool {
				sum = apply(op, sum, terms[i](s))
				return true
			})
			return sum
		}
	}
	first, rest := compile(n.Args[0]), compileEach(n.Args[1:], compile)
	if isUnary(op) {
		var none T
		return func(s []uint64) T { return apply(op, first(s), none) }
	}
	return func(s []uint64) T {
		result := first(s)
		for _, next := range rest {
			result = apply(op, result, next(s))
		}
		return result
	}
}
