package simulate

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A predicate reads a truth off one state.
type predicate func(state []uint64) (bool, error)

// maxDepth keeps a formula that contains itself from overflowing the stack.
const maxDepth = 10_000

var (
	errNested = errors.New("a nested operator or filter cannot be simulated, since each state of a path would need an estimate of its own; " +
		"check the property exactly, or put a label in the operator's place")
	errOperand = errors.New("the operands of a simulated operator must be atoms, comparisons of quantities, or logic over these")
)

// predicateOf compiles a truth that holds no operator.
func predicateOf(f pctl.Formula, depth int) (predicate, error) {
	switch f := f.(type) {
	case pctl.Bool:
		return func([]uint64) (bool, error) { return bool(f), nil }, nil
	case *pctl.Atom:
		if f != nil && f.Holds != nil {
			return f.Holds, nil
		}
	case *pctl.Apply:
		if f != nil && depth < maxDepth {
			return appliedPredicate(f, depth+1)
		}
	case nil, pctl.Number, *pctl.Quantity:
	default:
		return nil, errNested
	}
	return nil, errOperand
}

func appliedPredicate(f *pctl.Apply, depth int) (predicate, error) {
	if compares := comparisons[f.Op]; compares != nil && len(f.Args) == 2 {
		if left, right := quantityOf(f.Args[0]), quantityOf(f.Args[1]); left != nil && right != nil {
			return func(state []uint64) (bool, error) {
				x, errLeft := left(state)
				y, errRight := right(state)
				return compares(x, y), errors.Join(errLeft, errRight)
			}, nil
		}
	}
	args, errs := make([]predicate, len(f.Args)), make([]error, len(f.Args))
	for i, arg := range f.Args {
		args[i], errs[i] = predicateOf(arg, depth)
	}
	switch n := len(args); {
	case slices.Contains(errs, errNested):
		return nil, errNested
	case errors.Join(errs...) != nil:
	case f.Op == pctl.Not && n == 1:
		return not(args[0]), nil
	case (f.Op == pctl.And || f.Op == pctl.Or) && n > 0:
		return junction(f.Op == pctl.Or, args...), nil
	case f.Op == pctl.Implies && n == 2:
		return junction(true, not(args[0]), args[1]), nil
	case f.Op == pctl.Equal && n == 2:
		return choice(args[0], args[1], not(args[1])), nil
	case f.Op == pctl.NotEqual && n == 2:
		return choice(args[0], not(args[1]), args[1]), nil
	case f.Op == pctl.If && n == 3:
		return choice(args[0], args[1], args[2]), nil
	}
	return nil, errOperand
}

var comparisons = map[pctl.Op]func(x, y float64) bool{
	pctl.Equal:     func(x, y float64) bool { return x == y },
	pctl.NotEqual:  func(x, y float64) bool { return x != y },
	pctl.Less:      func(x, y float64) bool { return x < y },
	pctl.LessEq:    func(x, y float64) bool { return x <= y },
	pctl.Greater:   func(x, y float64) bool { return x > y },
	pctl.GreaterEq: func(x, y float64) bool { return x >= y },
}

// quantityOf returns nil for anything but a Number or a Quantity.
func quantityOf(f pctl.Formula) func(state []uint64) (float64, error) {
	if x, ok := f.(pctl.Number); ok {
		return func([]uint64) (float64, error) { return float64(x), nil }
	}
	if q, ok := f.(*pctl.Quantity); ok && q != nil {
		return q.Value
	}
	return nil
}

func not(p predicate) predicate {
	return func(state []uint64) (bool, error) {
		holds, err := p(state)
		return !holds, err
	}
}

// junction is "or" if decisive is true, and else "and".
func junction(decisive bool, args ...predicate) predicate {
	return func(state []uint64) (bool, error) {
		for _, arg := range args {
			if holds, err := arg(state); holds == decisive || err != nil {
				return holds, err
			}
		}
		return !decisive, nil
	}
}

func choice(condition, then, otherwise predicate) predicate {
	return func(state []uint64) (bool, error) {
		switch holds, err := condition(state); {
		case err != nil:
			return false, err
		case holds:
			return then(state)
		}
		return otherwise(state)
	}
}
