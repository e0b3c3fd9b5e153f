package oracle

import (
	"math/big"
	"slices"
)

// A graph does the linear algebra of a chain.
type graph struct {
	*Chain
	// reaches[s][t] says that a path, perhaps of no steps, leads from s to t.
	reaches [][]bool
}

func newGraph(c *Chain) *graph {
	g := &graph{Chain: c}
	for s := range c.Rows {
		seen := make([]bool, len(c.Rows))
		var visit func(int)
		visit = func(t int) {
			if !seen[t] {
				seen[t] = true
				for _, edge := range c.Rows[t] {
					visit(edge.To)
				}
			}
		}
		visit(s)
		g.reaches = append(g.reaches, seen)
	}
	return g
}

func each[T any](g *graph, value func(s int) T) []T {
	values := make([]T, len(g.Rows))
	for s := range values {
		values[s] = value(s)
	}
	return values
}

// A vector holds a fraction per state. The fractions never change.
type vector = []*big.Rat

var zero, one = big.NewRat(0, 1), big.NewRat(1, 1)

func add(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }
func sub(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
func quo(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }

func (g *graph) zeros() vector { return each(g, func(int) *big.Rat { return zero }) }

func (g *graph) indicator(set []bool) vector {
	return each(g, func(s int) *big.Rat { return truth(set[s]).exact })
}

// mean is the expected value of v after one step from s.
func (g *graph) mean(v vector, s int) *big.Rat {
	sum := zero
	for _, edge := range g.Rows[s] {
		sum = add(sum, mul(edge.P, v[edge.To]))
	}
	return sum
}

// solve returns x with x = b + Px in the states of inner, and x = b elsewhere.
// Paths must leave inner with probability 1.
func (g *graph) solve(inner []bool, b vector) vector {
	n := len(g.Rows)
	rows := each(g, func(s int) vector {
		row := append(g.zeros(), b[s])
		row[s] = one
		for _, edge := range g.Rows[s] {
			if inner[s] {
				row[edge.To] = sub(row[edge.To], edge.P)
			}
		}
		return row
	})
	for k, pivot := range rows {
		for i, row := range rows {
			if i == k || row[k].Sign() == 0 {
				continue
			}
			factor := quo(row[k], pivot[k])
			for j := k; j <= n; j++ {
				row[j] = sub(row[j], mul(factor, pivot[j]))
			}
		}
	}
	return each(g, func(s int) *big.Rat { return quo(rows[s][n], rows[s][s]) })
}

// recurrent says which states lie in a closed class.
func (g *graph) recurrent() []bool {
	return each(g, func(s int) bool {
		for t, reached := range g.reaches[s] {
			if reached && !g.reaches[t][s] {
				return false
			}
		}
		return true
	})
}

func (g *graph) complement(set []bool) []bool {
	return each(g, func(s int) bool { return !set[s] })
}

// longRun is the mean reward per step. In a closed class, that is the reward of
// a round trip from its first state, over the trip's length.
func (g *graph) longRun(reward vector) vector {
	recurrent := g.recurrent()
	home := each(g, func(s int) int { return slices.Index(g.reaches[s], true) })
	away := each(g, func(s int) bool { return recurrent[s] && home[s] != s })
	only := func(v vector) vector {
		return each(g, func(s int) *big.Rat { return mul(v[s], truth(away[s]).exact) })
	}
	earned, steps := g.solve(away, only(reward)), g.solve(away, g.indicator(away))
	return g.solve(g.complement(recurrent), each(g, func(s int) *big.Rat {
		if !recurrent[s] {
			return zero
		}
		return quo(add(reward[home[s]], g.mean(earned, home[s])), add(one, g.mean(steps, home[s])))
	}))
}

// steps is the expected sum of so many step rewards, and the final one after them.
func (g *graph) steps(count int, reward, final vector) vector {
	for range count {
		final = each(g, func(s int) *big.Rat { return add(reward[s], g.mean(final, s)) })
	}
	return final
}
