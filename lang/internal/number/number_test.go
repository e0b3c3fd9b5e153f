package number

import (
	"math"
	"math/rand/v2"
	"testing"
)

func parse(t *testing.T, text string) Real {
	t.Helper()
	x, ok := Parse(text)
	if !ok {
		t.Fatalf("cannot read %s", text)
	}
	return x
}

func TestRealsAreExact(t *testing.T) {
	n := func(text string) Real { return parse(t, text) }
	for name, c := range map[string]struct {
		got  Real
		want float64
	}{
		"complement":        {n("1").Sub(n("0.999999999999")), 1e-12},
		"remainder":         {n("1").Sub(n("0.7")).Sub(n(".3")), 0},
		"beyond floats":     {n("1e400").Div(n("1E399")), 10},
		"far beyond":        {n("1e-100000").Mul(n("2e+100000")), 2},
		"underflow":         {n("-1e-999999999999"), -math.SmallestNonzeroFloat64},
		"overflow":          {n("1e999999999999"), math.Inf(1)},
		"zero":              {n("0e999999999999"), 0},
		"whole log":         {Log(n("1000"), n("10")).Floor(), 3},
		"whole log, ceil":   {Log(n("0.008"), n("5")).Ceil(), -3},
		"root":              {Pow(n("2"), n("0.5")).Mul(Pow(n("2"), n("0.5"))).Sub(n("2")), 0},
		"long power":        {n("1").Sub(Pow(n("1").Sub(n("1e-30")), n("1000000"))), 1e-24},
		"odd power":         {Pow(n("-1"), n("10000000001")), -1},
		"log near 1":        {n("1").Add(n("1e-200")).Ln(), 1e-200},
		"ln":                {n("10").Ln(), math.Ln10},
		"sine":              {n("1e22").Sin(), -0.8522008497671888},
		"cosine":            {n("3").Cos(), -0.9899924966004454},
		"floor":             {n("0.29").Mul(n("100")).Floor(), 29},
		"round":             {n("-2.5").Round(), -2},
		"mod":               {n("-0.7").Mod(n("0.2")), 0.1},
		"mod of a huge one": {Pow(n("2"), n("70")).Add(n("1")).Mod(n("2")), 1},
		"by zero":           {n("-0.1").Div(n("0")), math.Inf(-1)},
	} {
		if got := c.got.Float(); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	if got := n("0.99999999999999999").NeverFalselyExact(); got != 1-0x1p-53 {
		t.Errorf("just below 1: got %v", got)
	}
	for _, text := range []string{"", "1e", "0x10", "inf", "1_0", "--1", "."} {
		if _, ok := Parse(text); ok {
			t.Errorf("%q is taken for a number", text)
		}
	}
}

// TestBallsHoldReals follows random computations in both kinds of number.
func TestBallsHoldReals(t *testing.T) {
	type pair struct {
		real Real
		ball Ball
	}
	random := rand.New(rand.NewPCG(1, 2))
	tight := 0
	const runs, steps = 150, 12
	for range runs {
		var made []pair
		for _, x := range []float64{1, 0.1, random.Float64(), float64(random.IntN(9) - 3), math.Pow(10, float64(random.IntN(400)-300))} {
			made = append(made, pair{Shortest(x), Shortest(x).Ball()})
		}
		for range steps {
			a, b := made[random.IntN(len(made))], made[random.IntN(len(made))]
			var c pair
			op := random.IntN(14)
			switch op {
			case 0, 1:
				c = pair{a.real.Add(b.real), a.ball.Add(b.ball)}
			case 2, 3:
				c = pair{a.real.Sub(b.real), a.ball.Sub(b.ball)}
			case 4, 5:
				c = pair{a.real.Mul(b.real), a.ball.Mul(b.ball)}
			case 6, 7:
				c = pair{a.real.Div(b.real), a.ball.Div(b.ball)}
			case 8:
				c = pair{Pow(a.real, b.real), a.ball.Pow(b.ball)}
			case 9:
				c = pair{a.real.Ln(), a.ball.Ln()}
			case 10:
				c = pair{a.real.Sin(), a.ball.Sin()}
			case 11:
				c = pair{a.real.Cos(), a.ball.Cos()}
			case 12:
				c = pair{Max(a.real, b.real), a.ball.Max(b.ball)}
			default:
				floor, certain := a.ball.Floor()
				if !certain {
					continue
				}
				c = pair{a.real.Floor(), floor}
			}
			if math.IsInf(c.ball.Radius, 1) || c.real.IsNaN() {
				continue
			}
			off := c.real.Sub(FromFloat(c.ball.Hi)).Sub(FromFloat(c.ball.Lo)).Float()
			if !(math.Abs(off) <= c.ball.Radius) || c.real.Float() < c.ball.Lower() || c.real.Float() > c.ball.Upper() {
				t.Fatalf("operation %d on %v and %v gives %v, which is off by %g", op, a.ball, b.ball, c.ball, off)
			}
			if made = append(made, c); c.ball.Within(0x1p-80) {
				tight++
			}
		}
	}
	if tight < runs*steps/2 {
		t.Errorf("only %d balls are tight", tight)
	}
}
