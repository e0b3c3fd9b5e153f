package reduce

import (
	"slices"

	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A reader collects what a formula reads of a model.
type reader struct {
	demand reduction.Demand
	// pending holds formulas and LTL formulas.
	pending []any
	// ownStates says that the formula tells apart states that have the same values, or is not understood.
	ownStates bool
}

// demandOf returns nil if f needs the model's own states.
func demandOf(f pctl.Formula) *reduction.Demand {
	r, seen := &reader{pending: []any{f}}, map[any]bool{nil: true}
	for len(r.pending) > 0 && !r.ownStates {
		part := r.pending[len(r.pending)-1]
		r.pending = r.pending[:len(r.pending)-1]
		if !seen[part] {
			seen[part] = true
			r.read(part)
		}
	}
	if r.ownStates {
		return nil
	}
	return &r.demand
}

func (r *reader) push(parts ...any) { r.pending = append(r.pending, parts...) }

func (r *reader) earn(reward *pctl.Reward) {
	r.ownStates = r.ownStates || reward == nil
	if !slices.Contains(r.demand.Rewards, reward) {
		r.demand.Rewards = append(r.demand.Rewards, reward)
	}
}

func (r *reader) read(part any) {
	switch f := part.(type) {
	case pctl.Bool, pctl.Number:
	case *pctl.Atom:
		r.demand.Leaves = append(r.demand.Leaves, f)
	case *pctl.Quantity:
		r.demand.Leaves = append(r.demand.Leaves, f)
	case *pctl.Apply:
		for _, arg := range valueAt(f).Args {
			r.push(arg)
		}
	case *pctl.Prob:
		r.push(valueAt(f).Path.Stay, valueAt(f).Path.Goal)
	case *pctl.TimedProb:
		r.push(valueAt(f).Path.Stay, valueAt(f).Path.Goal)
	case *pctl.Exists:
		r.push(valueAt(f).Path.Stay, valueAt(f).Path.Goal)
	case *pctl.ForAll:
		r.push(valueAt(f).Path.Stay, valueAt(f).Path.Goal)
	case *pctl.Share:
		r.push(valueAt(f).Of)
	case *pctl.Optimum:
		r.push(valueAt(f).Of)
	case *pctl.Expected:
		r.push(valueAt(f).Goal)
		r.earn(valueAt(f).Reward)
	case *pctl.TimedExpected:
		r.earn(valueAt(f).Reward)
	case *pctl.Filter:
		r.readFilter(valueAt(f))
	default:
		r.readLTL(part)
	}
}

func (r *reader) readLTL(part any) {
	switch f := part.(type) {
	case *pctl.LTLProb:
		r.push(valueAt(f).Path, valueAt(f).Given)
	case *pctl.LTLExists:
		r.push(valueAt(f).Path)
	case *pctl.LTLForAll:
		r.push(valueAt(f).Path)
	case *pctl.LTLExpected:
		r.push(valueAt(f).Path)
		r.earn(valueAt(f).Reward)
	case *pctl.Now:
		r.push(valueAt(f).Of)
	case *pctl.Connective:
		for _, arg := range valueAt(f).Args {
			r.push(arg)
		}
	case *pctl.Temporal:
		r.push(valueAt(f).Stay, valueAt(f).Goal)
		for _, bound := range valueAt(f).Rewards {
			r.earn(bound.Reward)
		}
	default:
		r.ownStates = true
	}
}

// readFilter lets a filter range over fewer states only if it asks for an extreme.
// The initial states can be kept as they are, and so be counted.
func (r *reader) readFilter(f pctl.Filter) {
	r.push(f.Of)
	extreme := slices.Contains([]pctl.FilterOp{pctl.FilterMin, pctl.FilterMax, pctl.FilterRange, pctl.FilterForAll, pctl.FilterExists}, f.Op)
	selector, _ := f.States.(*pctl.Atom)
	switch {
	case f.Op == pctl.FilterPrint || f.Op == pctl.FilterPrintAll:
		r.ownStates = true
	case f.Op == pctl.FilterArgMin || f.Op == pctl.FilterArgMax:
		r.push(f.States)
	case selector != nil && selector.OnlyInitial:
		r.demand.Selectors = append(r.demand.Selectors, selector)
		r.demand.CountsInitial = r.demand.CountsInitial || !extreme
	case extreme:
		r.push(f.States)
	default:
		r.ownStates = true
	}
}

// valueAt returns *p, or the zero value for nil, which is for the compiler to refuse.
func valueAt[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}
