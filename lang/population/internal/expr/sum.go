package expr

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

const (
	// maxNestedTerms limits how much of the sums below a sum is written out in it.
	maxNestedTerms = 256
	// maxRewrittenKind is the most states that a complement is written out in.
	maxRewrittenKind = 64
)

// A Kind is a set of states that no agent enters or leaves, and its share of the agents.
type Kind struct {
	States []int
	Share  number.Real
}

// A sum is a constant plus multiples of distinct terms.
type sum struct {
	constant number.Real
	terms    []*Expr
	weights  map[*Expr]number.Real
	nested   int
}

// collect adds weight*e.
func (s *sum) collect(e *Expr, weight number.Real) {
	isFactor := func(i int) bool {
		return e.args[i].op == constant && math.Abs(e.args[i].value.Float()) < math.MaxFloat64
	}
	switch {
	case e.op == constant:
		s.constant = s.constant.Add(weight.Mul(e.value))
	case e.op == Neg:
		s.collect(e.args[0], weight.Neg())
	case e.op == Mul && len(e.args) == 2 && isFactor(0):
		s.collect(e.args[1], weight.Mul(e.args[0].value))
	case e.op == Mul && len(e.args) == 2 && isFactor(1):
		s.collect(e.args[0], weight.Mul(e.args[1].value))
	case e.op == Div && isFactor(1) && e.args[1].value.Sign() != 0:
		s.collect(e.args[0], weight.Div(e.args[1].value))
	case e.op == Add && s.nested+len(e.args) <= maxNestedTerms:
		s.nested += len(e.args)
		for _, arg := range e.args {
			s.collect(arg, weight)
		}
	default:
		s.add(e, weight)
	}
}

func (s *sum) add(term *Expr, weight number.Real) {
	old, seen := s.weights[term]
	if !seen {
		s.terms = append(s.terms, term)
	}
	s.weights[term] = old.Add(weight)
}

// sum adds args up so that little is left to cancel. Equal terms are joined, and
// a complement such as 1 - frc(S) becomes the sum of the other fractions, which
// keeps its digits however small it gets.
func (b *Builder) sum(args []*Expr) *Expr {
	s := &sum{weights: map[*Expr]number.Real{}}
	for _, arg := range args {
		s.collect(arg, number.FromFloat(1))
	}
	if !b.complement(s, number.Min) {
		b.complement(s, number.Max)
	}
	var terms []*Expr
	for _, term := range s.terms {
		switch weight := s.weights[term]; {
		case weight.IsFloat() && weight.Float() == 1:
			terms = append(terms, term)
		case weight.Float() != 0:
			terms = append(terms, b.function(Mul, []*Expr{b.Number(weight), term}))
		}
	}
	if s.constant.Float() != 0 || len(terms) == 0 {
		terms = append(terms, b.Number(s.constant))
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return b.function(Add, terms)
}

// complement uses up the constant of s, if the least or the greatest value that
// its fractions allow is exactly 0.
func (b *Builder) complement(s *sum, extreme func(x, y number.Real) number.Real) bool {
	if s.constant.Sign() == 0 {
		return false
	}
	var kinds []*Kind
	for _, term := range s.terms {
		if term.op != fraction || b.kinds[term.states[0]] == nil || len(kinds) > maxRewrittenKind {
			return false
		}
		if kind := b.kinds[term.states[0]]; !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	bound, shifts := s.constant, make([]number.Real, len(kinds))
	for i, kind := range kinds {
		shifts[i] = s.weights[b.Fraction(kind.States[0])]
		for _, state := range kind.States[1:] {
			shifts[i] = extreme(shifts[i], s.weights[b.Fraction(state)])
		}
		bound = bound.Add(shifts[i].Mul(kind.Share))
	}
	if bound.Float() != 0 {
		return false
	}
	s.constant = bound
	for i, kind := range kinds {
		for _, state := range kind.States {
			s.add(b.Fraction(state), shifts[i].Neg())
		}
	}
	return true
}

// SetKinds tells the builder which fractions have a constant sum.
func (b *Builder) SetKinds(kinds []Kind) {
	b.kinds = map[int]*Kind{}
	for i := range kinds {
		if len(kinds[i].States) <= maxRewrittenKind {
			for _, state := range kinds[i].States {
				b.kinds[state] = &kinds[i]
			}
		}
	}
}
