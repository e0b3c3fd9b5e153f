package oracle

import (
	"math/big"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func (g *graph) probability(p pctl.Path, stay, goal []bool) vector {
	var v vector
	step := p.Last
	switch {
	case p.Last != pctl.Unbounded:
		v = g.indicator(each(g, func(s int) bool { return goal[s] || p.Weak && stay[s] }))
	case p.Weak: // a W b is not (a & !b) U (!a & !b)
		step, v = p.First, g.oneMinus(g.until(
			each(g, func(s int) bool { return stay[s] && !goal[s] }),
			each(g, func(s int) bool { return !stay[s] && !goal[s] })))
	default:
		step, v = p.First, g.until(stay, goal)
	}
	for step--; step >= 0; step-- {
		v = each(g, func(s int) *big.Rat {
			switch {
			case goal[s] && step >= p.First:
				return one
			case !stay[s]:
				return zero
			}
			return g.mean(v, s)
		})
	}
	if p.Negated {
		return g.oneMinus(v)
	}
	return v
}

func (g *graph) oneMinus(v vector) vector {
	return each(g, func(s int) *big.Rat { return sub(one, v[s]) })
}

func (g *graph) until(stay, goal []bool) vector {
	possible := goal
	for range g.Rows {
		possible = each(g, func(s int) bool { return goal[s] || stay[s] && g.next(possible, s, false) })
	}
	return g.solve(each(g, func(s int) bool { return possible[s] && !goal[s] }), g.indicator(goal))
}

// next reports whether some successor of s, or all, lie in set.
func (g *graph) next(set []bool, s int, all bool) bool {
	return slices.ContainsFunc(g.Rows[s], func(edge Edge) bool { return set[edge.To] != all }) != all
}

// quantify says where some path, or all, satisfy p.
func (g *graph) quantify(p pctl.Path, stay, goal []bool, all bool) []bool {
	if p.Negated {
		return g.complement(g.quantify(p.Not(), stay, goal, !all))
	}
	last := p.Last
	if last == pctl.Unbounded {
		last = p.First + len(g.Rows) // by then the fixed point is reached
	}
	holds := each(g, func(s int) bool { return goal[s] || p.Weak && stay[s] })
	for step := last - 1; step >= 0; step-- {
		holds = each(g, func(s int) bool { return goal[s] && step >= p.First || stay[s] && g.next(holds, s, all) })
	}
	return holds
}
