package ctmc_test

import (
	"math"
	"math/big"
)

// The oracle answers every question with one matrix exponential, in enough
// precision that it may subtract, and may take 2^150 for an infinite time.
const (
	oraclePrecision = 320
	forEver         = 0x1p150
)

type matrix [][]*big.Float

func number(x float64) *big.Float { return new(big.Float).SetPrec(oraclePrecision).SetFloat64(x) }

func newMatrix(n int, diagonal float64) matrix {
	m := make(matrix, n)
	for i := range m {
		for range n {
			m[i] = append(m[i], number(0))
		}
		m[i][i] = number(diagonal)
	}
	return m
}

func (a matrix) times(b matrix) matrix {
	c, product := newMatrix(len(a), 0), number(0)
	for i := range a {
		for k, x := range a[i] {
			if x.Sign() == 0 || x.MantExp(nil) < -3000 {
				continue
			}
			for j, y := range b[k] {
				if y.Sign() != 0 && y.MantExp(nil) >= -3000 {
					c[i][j].Add(c[i][j], product.Mul(x, y))
				}
			}
		}
	}
	return c
}

// exponential returns exp(a*time), by Taylor's series for a short time and squaring.
func (a matrix) exponential(time float64) matrix {
	norm := 1.0
	for _, row := range a {
		for _, x := range row {
			f, _ := x.Float64()
			norm += math.Abs(f)
		}
	}
	squarings := max(math.Ilogb(norm*time), 0) + 12
	sum, term := newMatrix(len(a), 1), newMatrix(len(a), 1)
	for k := 1; k <= 24; k++ {
		term = term.times(a)
		for i, row := range term {
			for j, x := range row {
				x.Quo(x.Mul(x, number(math.Ldexp(time, -squarings))), number(float64(k)))
				sum[i][j].Add(sum[i][j], x)
			}
		}
	}
	for range squarings {
		sum = sum.times(sum)
	}
	return sum
}

// expect returns, for each state, what is earned until a time plus the final
// worth of the state then. The chain stands still in the states that stop, and earns nothing there.
func (c *table) expect(time float64, stops []bool, earned, final []float64) []float64 {
	n := len(c.rates)
	generator := newMatrix(n+1, 0)
	for from, row := range c.rates {
		if stops != nil && stops[from] {
			continue
		}
		for to, rate := range row {
			if to != from {
				generator[from][to] = number(rate)
				generator[from][from].Sub(generator[from][from], number(rate))
			}
		}
		if earned != nil {
			generator[from][n] = number(earned[from])
		}
	}
	values := make([]float64, n)
	for from, row := range generator.exponential(min(time, forEver))[:n] {
		sum := row[n]
		for to, worth := range final {
			sum.Add(sum, number(0).Mul(row[to], number(worth)))
		}
		values[from], _ = sum.Float64()
	}
	return values
}

// until returns the probability of stay U[from,to] goal, in its weak or negated form.
func (c *table) until(stay, goal []bool, from, to float64, weak, negated bool) []float64 {
	worth := func(holds bool) float64 {
		if holds != negated {
			return 1
		}
		return 0
	}
	n := len(c.rates)
	ends, broken, final := make([]bool, n), make([]bool, n), make([]float64, n)
	for s := range n {
		ends[s], broken[s], final[s] = goal[s] || !stay[s], !stay[s], worth(goal[s] || stay[s] && weak)
	}
	values := c.expect(to-from, ends, nil, final)
	if from == 0 {
		return values
	}
	for s := range n {
		if broken[s] {
			values[s] = worth(false)
		}
	}
	return c.expect(from, broken, nil, values)
}
