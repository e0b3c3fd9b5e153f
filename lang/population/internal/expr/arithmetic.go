package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// inReals is the definition of each function but If. A unary one ignores y.
func inReals(op Op, x, y number.Real) number.Real {
	switch op {
	case Neg:
		return x.Neg()
	case Not:
		return number.FromFloat(1 - x.Float())
	case Add:
		return x.Add(y)
	case Mul, And:
		return x.Mul(y)
	case Div:
		return x.Div(y)
	case Pow:
		return number.Pow(x, y)
	case Min:
		return number.Min(x, y)
	case Max, Or:
		return number.Max(x, y)
	case Mod:
		return x.Mod(y)
	case Floor:
		return x.Floor()
	case Ceil:
		return x.Ceil()
	case Round:
		return x.Round()
	case Ln:
		return x.Ln()
	case Log:
		return number.Log(x, y)
	case Sin:
		return x.Sin()
	case Cos:
		return x.Cos()
	case Tan:
		return x.Sin().Div(x.Cos())
	}
	if x.IsNaN() || y.IsNaN() {
		return number.Real{}
	}
	return number.FromFloat(compare(op, float64(number.Compare(x, y))))
}

// compare returns the truth of a comparison, given the difference of its operands.
func compare(op Op, gap float64) float64 {
	return truth(op != Equal && gap < 0 || op != Less && gap == 0)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// Doubts say where balls were too wide to decide a comparison or a rounding.
type Doubts struct {
	// Tie says that values which could not be told apart counted as equal.
	Tie bool
	// Jump says that a value may jump inside the balls, at a tie or otherwise.
	Jump bool
}

// Include adds the doubts of another evaluation.
func (d *Doubts) Include(other Doubts) {
	d.Tie, d.Jump = d.Tie || other.Tie, d.Jump || other.Jump
}

// inBalls encloses inReals, but for the doubts that it notes.
func (d *Doubts) inBalls(op Op, x, y number.Ball) number.Ball {
	switch op {
	case Neg:
		return x.Neg()
	case Not:
		return number.Exactly(1 - x.Hi)
	case And:
		return number.Exactly(x.Hi * y.Hi)
	case Or:
		return number.Exactly(max(x.Hi, y.Hi))
	case Add:
		return x.Add(y)
	case Mul:
		return x.Mul(y)
	case Div:
		return x.Div(y)
	case Pow:
		return x.Pow(y)
	case Min:
		return x.Min(y)
	case Max:
		return x.Max(y)
	case Mod:
		divisor := y.Max(y.Neg())
		return x.Sub(divisor.Mul(d.floor(x.Div(divisor))))
	case Floor:
		return d.floor(x)
	case Ceil:
		return d.floor(x.Neg()).Neg()
	case Round:
		return d.floor(x.Add(number.Exactly(0.5)))
	case Ln:
		return x.Ln()
	case Log:
		return x.Ln().Div(y.Ln())
	case Sin:
		return x.Sin()
	case Cos:
		return x.Cos()
	case Tan:
		return x.Sin().Div(x.Cos())
	}
	if math.IsInf(x.Hi, 0) && x.Hi == y.Hi {
		return number.Exactly(compare(op, 0))
	}
	gap := x.Sub(y)
	d.note(gap)
	return number.Exactly(compare(op, gap.Hi))
}

// note records a decision that rests on the sign of gap.
func (d *Doubts) note(gap number.Ball) {
	if !gap.HasSign() {
		d.Include(Doubts{Tie: gap.Hi == 0, Jump: true})
	}
}

func (d *Doubts) floor(x number.Ball) number.Ball {
	floor, certain := x.Floor()
	if !certain {
		d.Include(Doubts{Tie: x.Sub(floor).Hi == 0, Jump: true})
	}
	return floor
}

// slopes encloses the derivatives of a function by x and by y, where it does not jump.
func slopes(op Op, x, y number.Ball) (byX, byY number.Ball) {
	one := number.Exactly(1)
	switch op {
	case Neg:
		return one.Neg(), byY
	case Add:
		return one, one
	case Mul:
		return y, x
	case Div:
		byX = one.Div(y)
		return byX, x.Mul(byX).Mul(byX).Neg()
	case Pow:
		if y.Radius != 0 {
			byY = x.Pow(y).Mul(x.Ln())
		}
		return y.Mul(x.Pow(y.Sub(one))), byY
	case Min, Max:
		gap := x.Sub(y)
		if !gap.HasSign() {
			either := number.Ball{Hi: 0.5, Radius: 0.5}
			return either, either
		}
		first := truth(gap.Hi < 0 == (op == Min))
		return number.Exactly(first), number.Exactly(1 - first)
	case Mod:
		return one, number.Ball{Radius: x.Div(y).Magnitude() + 1}
	case Ln:
		return one.Div(x), byY
	case Log:
		return one.Div(x.Mul(y.Ln())), x.Ln().Div(y.Mul(y.Ln()).Mul(y.Ln())).Neg()
	case Sin:
		return x.Cos(), byY
	case Cos:
		return x.Sin().Neg(), byY
	case Tan:
		return one.Div(x.Cos().Mul(x.Cos())), byY
	}
	return byX, byY
}
