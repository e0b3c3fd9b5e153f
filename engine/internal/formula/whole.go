package formula

import "github.com/flyfast-mc/flyfast/lang/pctl"

// NeedsWholeChain reports whether f has an S, an E, an A or a filter, whose
// bounds do not close in as more of an endless chain is explored.
func NeedsWholeChain(f pctl.Formula) bool {
	seen := map[any]bool{nil: true}
	for pending := []any{f}; len(pending) > 0; {
		part := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if seen[part] {
			continue
		}
		seen[part] = true
		switch part := part.(type) {
		case *pctl.LTLProb:
			if p := valueAt(part); alternates(p.Path) || alternates(p.Given) {
				return true
			}
		case *pctl.Share, *pctl.Exists, *pctl.ForAll, *pctl.Filter, *pctl.LTLExists, *pctl.LTLForAll:
			return true
		}
		pending = appendParts(pending, part)
	}
	return false
}

// alternates reports whether one operator without a last step lies in another,
// with a negation between them. No finite run need then decide the formula, as in G F a.
func alternates(f pctl.LTL) bool {
	type place struct {
		part pctl.LTL
		// inside says that such an operator lies around it, and negated that a negation lies between.
		inside, negated bool
	}
	seen := map[place]bool{}
	for pending := []place{{part: f}}; len(pending) > 0; pending = pending[1:] {
		p := pending[0]
		if seen[p] {
			continue
		}
		seen[p] = true
		switch part := p.part.(type) {
		case *pctl.Connective:
			c := valueAt(part)
			for i, arg := range c.Args {
				negated := p.negated != (c.Op == pctl.Not || c.Op == pctl.Implies && i == 0)
				pending = append(pending, place{arg, p.inside, negated})
				if Compares(c.Op) {
					pending = append(pending, place{arg, p.inside, !negated})
				}
			}
		case *pctl.Temporal:
			until := valueAt(part)
			if until.Last == pctl.Unbounded { // a weak until is a negated one, of negated operands
				if p.inside && p.negated != until.Weak {
					return true
				}
				p.inside, p.negated = true, until.Weak
			}
			pending = append(pending, place{until.Stay, p.inside, p.negated}, place{until.Goal, p.inside, p.negated})
		}
	}
	return false
}

// appendParts appends the operands of a formula or an LTL formula in discrete time.
// A nil one is left for the compiler to refuse.
func appendParts(parts []any, f any) []any {
	switch f := f.(type) {
	case *pctl.Apply:
		for _, arg := range valueAt(f).Args {
			parts = append(parts, arg)
		}
	case *pctl.Connective:
		for _, arg := range valueAt(f).Args {
			parts = append(parts, arg)
		}
	case *pctl.Prob:
		return append(parts, valueAt(f).Path.Stay, valueAt(f).Path.Goal)
	case *pctl.Expected:
		return append(parts, valueAt(f).Goal)
	case *pctl.Optimum:
		return append(parts, valueAt(f).Of)
	case *pctl.LTLProb:
		return append(parts, valueAt(f).Path, valueAt(f).Given)
	case *pctl.LTLExpected:
		return append(parts, valueAt(f).Path)
	case *pctl.Temporal:
		return append(parts, valueAt(f).Stay, valueAt(f).Goal)
	case *pctl.Now:
		return append(parts, valueAt(f).Of)
	}
	return parts
}

// valueAt returns *p, or the zero value for nil.
func valueAt[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}
