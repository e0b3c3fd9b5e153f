package oracle

import (
	"math"
	"math/big"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Process lists the choices of each state of a decision process.
type Process struct{ Choices [][][]Edge }

// Optimum returns the value of an operator over atoms in each state. Without a
// step bound it tries every strategy that needs no memory, and otherwise every
// choice at every step.
func (p *Process) Optimum(f *pctl.Optimum) ([]Value, error) {
	o := optimum{Process: p, greatest: f.Extreme == pctl.Greatest}
	switch of := f.Of.(type) {
	case *pctl.Prob:
		return o.path(of.Path)
	case *pctl.Expected:
		if of.Horizon == pctl.Cumulative || of.Horizon == pctl.Instant {
			return o.boundedReward(of), nil
		}
	}
	return o.overStrategies(f.Of)
}

type optimum struct {
	*Process
	greatest bool
}

func (o optimum) better(a, b Value) Value {
	order := 0
	switch {
	case a.exact != nil && b.exact != nil:
		order = b.exact.Cmp(a.exact)
	case b.Float > a.Float:
		order = 1
	case b.Float < a.Float:
		order = -1
	}
	if order != 0 && order > 0 == o.greatest {
		return b
	}
	return a
}

func (o optimum) overStrategies(f pctl.Formula) (best []Value, err error) {
	picks := make([]int, len(o.Choices))
	if expected, ok := f.(*pctl.Expected); ok {
		picked := *expected
		picked.Reward = &pctl.Reward{Step: func(state []uint64) (float64, error) {
			return earned(expected.Reward, int(state[0]), picks[state[0]]), nil
		}}
		f = &picked
	}
	for more := true; more; more = o.nextStrategy(picks) {
		var chain Chain
		for s, pick := range picks {
			chain.Rows = append(chain.Rows, o.Choices[s][pick])
		}
		values, err := chain.Values(f)
		if err != nil {
			return nil, err
		}
		for s := range best {
			values[s] = o.better(best[s], values[s])
		}
		best = values
	}
	return best, nil
}

func (o optimum) nextStrategy(picks []int) bool {
	for s := range picks {
		picks[s] = (picks[s] + 1) % len(o.Choices[s])
		if picks[s] > 0 {
			return true
		}
	}
	return false
}

func earned(r *pctl.Reward, s, choice int) float64 {
	if r.Choices == nil {
		x, _ := r.Step([]uint64{uint64(s)})
		return x
	}
	all, _ := r.Choices([]uint64{uint64(s)}, nil)
	return all[choice]
}

// back returns the values one step earlier. r may be nil.
func (o optimum) back(values []Value, r *pctl.Reward) []Value {
	earlier := make([]Value, len(values))
	for s, choices := range o.Choices {
		noise := 0.0
		for k, choice := range choices {
			sum, own := new(big.Rat), 0.0
			if r != nil {
				sum.SetFloat64(earned(r, s, k))
				own = rounding * math.Abs(earned(r, s, k))
			}
			for _, edge := range choice {
				sum.Add(sum, new(big.Rat).Mul(edge.P, values[edge.To].exact))
				p, _ := edge.P.Float64()
				own += p * max(values[edge.To].Noise, rounding*math.Abs(values[edge.To].Float))
			}
			noise = max(noise, own)
			if k == 0 {
				earlier[s] = fraction(sum, 0)
			}
			earlier[s] = o.better(earlier[s], fraction(sum, 0))
		}
		earlier[s].Noise = noise
	}
	return earlier
}

func (o optimum) boundedReward(f *pctl.Expected) []Value {
	values, r := make([]Value, len(o.Choices)), f.Reward
	for s := range values {
		values[s] = number(0)
		if f.Horizon == pctl.Instant {
			x, _ := f.Reward.State([]uint64{uint64(s)})
			values[s], r = number(x), nil
		}
	}
	for range f.Steps {
		values = o.back(values, r)
	}
	return values
}

func (o optimum) path(p pctl.Path) (values []Value, err error) {
	holds := func(f pctl.Formula, s int) bool {
		yes, _ := f.(*pctl.Atom).Holds([]uint64{uint64(s)})
		return yes
	}
	step := p.Last
	if p.Last == pctl.Unbounded {
		step = p.First
		values, err = o.overStrategies(&pctl.Prob{Path: p.Within(0, pctl.Unbounded)})
	} else {
		for range o.Choices {
			values = append(values, truth(p.Weak != p.Negated))
		}
	}
	for ; err == nil; step-- {
		for s := range values {
			if step >= p.First && holds(p.Goal, s) {
				values[s] = truth(!p.Negated)
			} else if !holds(p.Stay, s) {
				values[s] = truth(p.Negated)
			}
		}
		if step == 0 {
			break
		}
		values = o.back(values, nil)
	}
	return values, err
}

// Is reports whether a value is exactly x.
func (v Value) Is(x float64) bool {
	return v.exact != nil && v.exact.Cmp(new(big.Rat).SetFloat64(x)) == 0
}
