package expr

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// A fraction that fades loses its digits, and so does a quotient by it. The
// functions here write the usual quotients without such a division.

// without returns e divided by a fraction that is a factor of it, or nil.
func (b *Builder) without(e, divisor *Expr) *Expr {
	for i, arg := range e.args {
		quotient := b.Number(number.FromFloat(1))
		switch {
		case e.op != Mul && (e.op != Min || len(e.args) != 2):
			return nil
		case arg != divisor:
			quotient = b.without(arg, divisor)
		}
		switch {
		case quotient == nil:
		case e.op == Mul:
			return b.Call(Mul, slices.Replace(slices.Clone(e.args), i, i+1, quotient)...)
		case isPositive(quotient):
			return b.capped(quotient, e.args[1-i], divisor)
		}
	}
	return nil
}

// cappedQuotient rewrites the operands of min(c, x/frc(S)), or returns nil for any others.
func (b *Builder) cappedQuotient(args []*Expr) *Expr {
	for i, arg := range args {
		if limit := args[1-i]; isPositive(limit) && arg.op == Div && arg.args[1].op == fraction {
			return b.capped(limit, arg.args[0], arg.args[1])
		}
	}
	return nil
}

// capped returns min(limit, x/divisor), as x/max(divisor, x/limit).
func (b *Builder) capped(limit, x, divisor *Expr) *Expr {
	return b.Call(Div, x, b.Call(Max, divisor, b.Call(Div, x, limit)))
}

func isPositive(e *Expr) bool {
	return e.op == constant && e.value.Sign() > 0 && e.value.Float() < 1e300
}
