package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A generator makes random formulas for a small chain. It reuses its parts, as
// property files do, so that a checker has something to share.
type generator struct {
	*rand.Rand
	chain *oracle.Chain
	// blownUp leaves out what can tell a product from the small chain.
	blownUp bool
	// onRead, if set, sees each reading of a state.
	onRead func()

	atoms, quantities, truths, numbers []pctl.Formula
	paths                              []pctl.Path
	rewards                            []*pctl.Reward
	initial                            *pctl.Atom
}

func newGenerator(random *rand.Rand, chain *oracle.Chain, blownUp bool) *generator {
	g := &generator{Rand: random, chain: chain, blownUp: blownUp}
	for _, density := range []float64{0.15, 0.3, 0.5, 0.8} {
		holds := g.table(func() float64 { return math.Floor(g.Float64() + density) })
		g.atoms = append(g.atoms, &pctl.Atom{Holds: func(state []uint64) (bool, error) {
			x, err := holds(state)
			return x == 1, err
		}})
	}
	for _, choices := range [][]float64{{1}, {0, 0, 0.1, 2.7}, {0, 0, 0, -1, -0.25}, {-2, -0.3, 0, 0.1, 3}} {
		draw := func() float64 { return pick(g, choices...) }
		r := &pctl.Reward{Step: g.table(draw), Bounded: g.IntN(4) > 0, Min: slices.Min(choices), Max: slices.Max(choices)}
		if g.IntN(2) == 0 {
			r.State = g.table(draw)
		}
		g.rewards, g.quantities = append(g.rewards, r), append(g.quantities, &pctl.Quantity{Value: g.table(draw)})
	}
	g.initial = &pctl.Atom{OnlyInitial: true, Holds: func(state []uint64) (bool, error) {
		return slices.Contains(chain.Initial, int(state[0])), nil
	}}
	return g
}

func (g *generator) table(draw func() float64) func([]uint64) (float64, error) {
	values := make([]float64, len(g.chain.Rows))
	for s := range values {
		values[s] = draw()
	}
	return func(state []uint64) (float64, error) {
		if g.onRead != nil {
			g.onRead()
		}
		return values[state[0]&baseMask], nil
	}
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) property() pctl.Formula {
	depth := 1 + g.IntN(3)
	switch g.IntN(12) {
	case 0:
		return g.filter(pctl.FilterRange, g.number(depth), depth)
	case 1, 2, 3, 4:
		return g.truth(depth)
	case 5, 6, 7:
		return g.number(depth)
	}
	return g.operator(depth)
}

// answerable returns a property whose value the oracle knows.
func (g *generator) answerable() (pctl.Formula, oracle.Answer) {
	for {
		f := g.property()
		if want, err := g.chain.Check(f); err == nil {
			return f, want
		}
		g.truths, g.numbers, g.paths = nil, nil, nil
	}
}

func (g *generator) truth(depth int) (f pctl.Formula) {
	if depth <= 0 {
		if g.IntN(16) == 0 {
			return pctl.Bool(g.IntN(2) == 0)
		}
		return pick(g, g.atoms...)
	}
	if len(g.truths) > 0 && g.IntN(6) == 0 {
		return pick(g, g.truths...)
	}
	if depth <= 2 {
		defer func() { g.truths = append(g.truths, f) }()
	}
	comparison := pctl.Equal + pctl.Op(g.IntN(6))
	switch g.IntN(16) {
	case 0:
		return pctl.Call(pctl.Not, g.truth(depth))
	case 1, 2:
		return pctl.Call(pick(g, pctl.And, pctl.Or, pctl.Implies, pctl.Equal, pctl.NotEqual), g.truth(g.IntN(depth+1)), g.truth(depth-1))
	case 3:
		return pctl.Call(pick(g, pctl.If, pctl.And, pctl.Or), g.truth(depth-1), g.truth(depth-1), g.truth(depth-1))
	case 4:
		return &pctl.Exists{Path: g.path(depth)}
	case 5:
		return &pctl.ForAll{Path: g.path(depth)}
	case 6:
		return pctl.Call(comparison, g.number(depth), g.number(depth-1))
	case 7:
		if g.IntN(3) == 0 {
			return g.filter(pick(g, pctl.FilterArgMin, pctl.FilterArgMax), g.number(depth-1), depth)
		}
		return g.filter(g.selector(pctl.FilterForAll, pctl.FilterExists), g.truth(depth-1), depth)
	case 8, 9:
		return pctl.Call(comparison, &pctl.Prob{Path: g.path(depth)}, pctl.Number(g.IntN(2)))
	}
	operator := g.operator(depth)
	bound := pctl.Number(float64(g.IntN(9)) / 8)
	if values, err := g.chain.Values(operator); err == nil && g.IntN(2) == 0 { // a tie, or nearly
		bound = pctl.Number(pick(g, values...).Float * pick(g, 1, 1, 0.99, 1+1e-8))
	}
	if g.IntN(8) == 0 {
		return pctl.Call(comparison, bound, operator)
	}
	return pctl.Call(comparison, operator, bound)
}

func (g *generator) number(depth int) (f pctl.Formula) {
	if depth <= 0 {
		return pick[pctl.Formula](g, pick(g, g.quantities...), pctl.Number(float64(g.IntN(9)-2)/2))
	}
	switch g.IntN(14) {
	case 0, 1:
		return pctl.Call(pick(g, pctl.Add, pctl.Sub, pctl.Mul, pctl.Div, pctl.Min, pctl.Max), g.number(depth), g.number(depth-1))
	case 2:
		return pctl.Call(pick(g, pctl.Neg, pctl.Floor, pctl.Ceil, pctl.Round), pctl.Call(pctl.Mul, pctl.Number(4), g.operator(depth)))
	case 3:
		return pctl.Call(pctl.If, g.truth(depth), g.number(depth-1), g.number(depth-1))
	case 4:
		return pctl.Call(pctl.Sub, pctl.Number(1), g.operator(depth))
	case 5:
		switch x := g.operator(depth); g.IntN(3) {
		case 0:
			return pctl.Call(pctl.Pow, x, pick[pctl.Number](g, 2, 3, -1, 0.5))
		case 1:
			return pctl.Call(pctl.Log, pctl.Call(pctl.Add, x, pctl.Number(2)), pctl.Number(2))
		default:
			return pctl.Call(pctl.Mod, pctl.Call(pctl.Floor, pctl.Call(pctl.Mul, x, pctl.Number(7))), pctl.Number(3))
		}
	case 6, 7:
		return g.filter(g.selector(pctl.FilterMin, pctl.FilterMax), g.number(depth), depth)
	case 8:
		if !g.blownUp && g.IntN(3) == 0 {
			return g.filter(pctl.FilterCount, g.truth(depth), depth)
		} else if !g.blownUp {
			return g.filter(pick(g, pctl.FilterSum, pctl.FilterAvg), g.number(depth), depth)
		}
	}
	return g.operator(depth)
}

// selector picks one of the given filters, or now and then one that suits any type.
func (g *generator) selector(ops ...pctl.FilterOp) pctl.FilterOp {
	if !g.blownUp && g.IntN(3) == 0 {
		return pick(g, pctl.FilterFirst, pctl.FilterFirst, pctl.FilterState, pctl.FilterPrint, pctl.FilterPrintAll)
	}
	return pick(g, ops...)
}

func (g *generator) filter(op pctl.FilterOp, of pctl.Formula, depth int) pctl.Formula {
	f := &pctl.Filter{Op: op, Of: of}
	switch choice := g.IntN(4); {
	case choice == 0 && !g.blownUp:
		f.States = pick[pctl.Formula](g, g.initial, pctl.Call(pctl.And, g.truth(0), g.initial))
	case choice < 3:
		f.States = g.truth(g.IntN(depth))
	}
	return f
}

func (g *generator) operator(depth int) (f pctl.Formula) {
	if len(g.numbers) > 0 && g.IntN(6) == 0 {
		return pick(g, g.numbers...)
	}
	if depth <= 2 {
		defer func() { g.numbers = append(g.numbers, f) }()
	}
	switch g.IntN(8) {
	case 0:
		return &pctl.Share{Of: g.truth(depth - 1)}
	case 1, 2, 3:
		e := &pctl.Expected{Reward: pick(g, g.rewards...), Horizon: pctl.Horizon(g.IntN(6) % 5), Steps: g.steps()}
		if e.Horizon == pctl.Reach {
			e.Goal = g.truth(depth - 1)
		}
		return e
	}
	return &pctl.Prob{Path: g.path(depth)}
}

func (g *generator) steps() int { return g.IntN(pick(g, 3, 6, 20)) }

func (g *generator) path(depth int) (p pctl.Path) {
	a, b := g.truth(g.IntN(depth)), g.truth(depth-1)
	p = pick(g, pctl.Until(a, b), pctl.Until(a, b), pctl.Eventually(b), pctl.Globally(b), pctl.WeakUntil(a, b), pctl.Release(a, b))
	if len(g.paths) > 0 && g.IntN(3) == 0 {
		p = pick(g, g.paths...)
	} else if depth <= 2 {
		g.paths = append(g.paths, p)
	}
	switch first := g.steps(); g.IntN(10) {
	case 0:
		p = pctl.Next(b)
	case 1, 2:
		p = p.Within(0, first)
	case 3:
		p = p.Within(first, pctl.Unbounded)
	case 4:
		p = p.Within(first, first+g.steps())
	}
	if g.IntN(6) == 0 {
		p = p.Not()
	}
	return p
}

// in is the atom that holds in the given states of a small chain.
func in(states ...uint64) *pctl.Atom {
	return where(func(at uint64) bool { return slices.Contains(states, at&baseMask) })
}

func where(holds func(at uint64) bool) *pctl.Atom {
	return &pctl.Atom{Holds: func(state []uint64) (bool, error) { return holds(state[0]), nil }}
}

// paying is the reward with the given value in each state of a small chain.
func paying(values ...float64) *pctl.Reward {
	return &pctl.Reward{
		Step:    func(state []uint64) (float64, error) { return values[int(state[0]&baseMask)%len(values)], nil },
		Bounded: true, Min: slices.Min(values), Max: slices.Max(values),
	}
}

func prob(p pctl.Path) pctl.Formula { return &pctl.Prob{Path: p} }

func above(f pctl.Formula, bound float64) pctl.Formula {
	return pctl.Call(pctl.Greater, f, pctl.Number(bound))
}

// show writes a formula for a failure message, with each leaf's values in the first states.
func show(f pctl.Formula) string {
	const shown = 10
	numbers := func(look func([]uint64) (float64, error)) string {
		var values []float64
		func() {
			defer func() { _ = recover() }() // a table ends with its chain
			for s := range uint64(shown) {
				x, _ := look([]uint64{s})
				values = append(values, x)
			}
		}()
		return fmt.Sprint(values)
	}
	path := func(p pctl.Path) string {
		return fmt.Sprintf("[%s%s %s[%d,%d] %s]", map[bool]string{true: "not "}[p.Negated],
			show(p.Stay), map[bool]string{false: "U", true: "W"}[p.Weak], p.First, p.Last, show(p.Goal))
	}
	switch f := f.(type) {
	case *pctl.Atom:
		return strings.ReplaceAll(numbers(func(state []uint64) (float64, error) {
			holds, err := f.Holds(state)
			return map[bool]float64{true: 1}[holds], err
		}), " ", "")
	case *pctl.Quantity:
		return numbers(f.Value)
	case *pctl.Prob:
		return "P" + path(f.Path)
	case *pctl.Optimum:
		return map[pctl.Extreme]string{pctl.Least: "min ", pctl.Greatest: "max "}[f.Extreme] + show(f.Of)
	case *pctl.Exists:
		return "E" + path(f.Path)
	case *pctl.ForAll:
		return "A" + path(f.Path)
	case *pctl.Share:
		return "S[" + show(f.Of) + "]"
	case *pctl.Expected:
		horizon := []string{"F " + show(f.Goal), fmt.Sprint("C<=", f.Steps), "C", fmt.Sprint("I=", f.Steps), "S"}[f.Horizon]
		return fmt.Sprintf("R{%s bounded=%v}[%s]", numbers(f.Reward.Step), f.Reward.Bounded, horizon)
	case *pctl.Apply:
		var args []string
		for _, arg := range f.Args {
			args = append(args, show(arg))
		}
		name := strings.Fields("not and or implies eq ne lt le gt ge if neg add sub mul div pow min max floor ceil round mod log")[f.Op]
		return name + "(" + strings.Join(args, ", ") + ")"
	case *pctl.Filter:
		name := strings.Fields("min max avg sum range count forall exists state first argmin argmax print printall")[f.Op]
		return fmt.Sprintf("filter(%s, %s, %s)", name, show(f.Of), show(f.States))
	}
	return fmt.Sprint(f)
}
