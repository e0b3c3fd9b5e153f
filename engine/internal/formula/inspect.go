package formula

import "github.com/flyfast-mc/flyfast/lang/pctl"

// Compared returns the left operand of f, in its WorstCase, if f is a comparison.
// Otherwise it returns nil.
func Compared(f pctl.Formula) pctl.Formula {
	apply, ok := f.(*pctl.Apply)
	if !ok || apply == nil || !Compares(apply.Op) || len(apply.Args) != 2 {
		return nil
	}
	return WorstCase(apply.Op, apply.Args[0])
}

// IsProbability reports whether f is a P or an S operator.
func IsProbability(f pctl.Formula) bool {
	switch f := f.(type) {
	case *pctl.Prob, *pctl.TimedProb, *pctl.LTLProb, *pctl.Share:
		return true
	case *pctl.Optimum:
		return f != nil && IsProbability(f.Of)
	}
	return false
}

// WorstCase returns the optimum of an operator that decides whether "operator op
// number" holds under every strategy. Any other operand is returned as it is.
func WorstCase(op pctl.Op, operand pctl.Formula) pctl.Formula {
	_, chosen := operand.(*pctl.Optimum)
	if chosen || !IsProbability(operand) && !isReward(operand) {
		return operand
	}
	switch op {
	case pctl.Greater, pctl.GreaterEq:
		return &pctl.Optimum{Extreme: pctl.Least, Of: operand}
	case pctl.Less, pctl.LessEq:
		return &pctl.Optimum{Extreme: pctl.Greatest, Of: operand}
	}
	return operand
}

// isReward reports whether f is an R operator.
func isReward(f pctl.Formula) bool {
	switch f.(type) {
	case *pctl.Expected, *pctl.TimedExpected, *pctl.LTLExpected:
		return true
	}
	return false
}
