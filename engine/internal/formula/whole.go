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
		switch part.(type) {
		case *pctl.Share, *pctl.Exists, *pctl.ForAll, *pctl.Filter, *pctl.LTLExists, *pctl.LTLForAll:
			return true
		}
		pending = appendParts(pending, part)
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
