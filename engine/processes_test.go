package engine_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A decider is a lang.DecisionProcess over numbers. Each of its choices is a mover.
type decider struct {
	*model
	choices func(at uint64) []mover
}

func deciderOf(choices func(at uint64) []mover, initial ...uint64) *decider {
	return &decider{model: modelOf(nil, initial...), choices: choices}
}

func (d *decider) NewExpander() lang.Expander { return lang.Uniform(d) }

func (d *decider) NewChooser() lang.Chooser { return d }

func (d *decider) Choices(state []uint64, out *lang.Choices) (err error) {
	if d.onExpand != nil {
		d.onExpand()
	}
	emit := func(to uint64, p float64) {
		if err == nil {
			err = out.Add([]uint64{to}, p)
		}
	}
	for _, move := range d.choices(state[0]) {
		move(state[0], emit)
		out.End()
	}
	return err
}

// randomProcess has end components, ties, near ties if stiff, and a last state that is never left.
func randomProcess(random *rand.Rand, states int, stiff bool) *oracle.Process {
	p := &oracle.Process{Choices: make([][][]oracle.Edge, states)}
	sure := func(to int) []oracle.Edge { return []oracle.Edge{{To: to, P: big.NewRat(1, 1)}} }
	for strategies := 1; strategies == 1 || random.IntN(4) > 0 && strategies < 24; {
		strategies = 1
		for s, row := range randomChain(random, states, stiff).Rows {
			if random.IntN(3) == 0 {
				row = sure(random.IntN(states))
			}
			if len(p.Choices[s]) == 0 || random.IntN(2) == 0 {
				p.Choices[s] = append(p.Choices[s], row)
			}
			strategies *= len(p.Choices[s])
		}
	}
	p.Choices[states-1] = [][]oracle.Edge{sure(states - 1)}
	return p
}

func showProcess(p *oracle.Process) (text string) {
	for s, choices := range p.Choices {
		text += fmt.Sprintf("\nstate %d: %s", s, showChain(&oracle.Chain{Rows: choices})[len("initial []"):])
	}
	return text
}

// besideBallast is the product of a process with each ballast: a strategy picks
// one of those too, to no effect on the values.
func besideBallast(p *oracle.Process, ballasts ...ballast) *decider {
	choices := make([][]mover, len(p.Choices))
	for s := range choices {
		for _, row := range p.Choices[s] {
			for _, b := range ballasts {
				choices[s] = append(choices[s], product(&oracle.Chain{Rows: slices.Repeat([][]oracle.Edge{row}, s+1)}, b).move)
			}
		}
	}
	return deciderOf(func(at uint64) []mover { return choices[at&baseMask] }, 0)
}

// An asker makes up operators for a process whose choices each come in so many copies.
type asker struct {
	*rand.Rand
	process *oracle.Process
	copies  int
}

func (a *asker) atom(chance float64) *pctl.Atom {
	holds := make([]bool, len(a.process.Choices))
	for s := range holds {
		holds[s] = a.Float64() < chance
	}
	return where(func(at uint64) bool { return holds[at&baseMask] })
}

// reward returns one for the oracle and one for the copies. A sum without a step
// bound is negative only on the way to the last state, since a loop would be an error.
func (a *asker) reward(summed bool) (plain, copied *pctl.Reward) {
	last, signed, byChoice := len(a.process.Choices)-1, a.IntN(3) == 0, a.IntN(3) > 0
	draw := func() float64 { return []float64{0, 0, 0, 1, 2.5, 0.1, 1e-7}[a.IntN(7)] }
	var earned [][]float64
	var own []float64
	plain = &pctl.Reward{Bounded: a.IntN(3) > 0}
	for s, choices := range a.process.Choices {
		own, earned = append(own, draw()*float64(a.IntN(2))), append(earned, nil)
		if signed && !summed && a.IntN(2) == 0 {
			own[s] = -own[s]
		}
		for _, choice := range choices {
			x := own[s]
			if byChoice {
				x += draw()
			}
			if ends := s != last && choice[len(choice)-1].To == last; byChoice && signed && ends {
				x = -x
			}
			earned[s] = append(earned[s], x)
			plain.Min, plain.Max = min(plain.Min, x, own[s]), max(plain.Max, x, own[s])
		}
	}
	plain.Step = func(state []uint64) (float64, error) { return own[state[0]&baseMask], nil }
	plain.State = plain.Step
	copied = new(*plain)
	inCopies := func(copies int) func([]uint64, []float64) ([]float64, error) {
		return func(state []uint64, out []float64) ([]float64, error) {
			for _, x := range earned[state[0]&baseMask] {
				out = append(out, slices.Repeat([]float64{x}, copies)...)
			}
			return out, nil
		}
	}
	if byChoice {
		plain.Choices, copied.Choices = inCopies(1), inCopies(a.copies)
	}
	return plain, copied
}

// operand returns a truth, and an atom that holds in the same states.
func (a *asker) operand(chance float64, nest bool) (pctl.Formula, *pctl.Atom) {
	if nest && a.IntN(5) == 0 {
		if f, values := a.operator(false); f != nil {
			if truth, holds := a.compare(f, values); truth != nil {
				return truth, where(func(at uint64) bool { return holds[at&baseMask] })
			}
		}
	}
	atom := a.atom(chance)
	return atom, atom
}

// compare returns a threshold on f and where it holds, or nil if that is too close to call.
func (a *asker) compare(f *pctl.Optimum, values []oracle.Value) (pctl.Formula, []bool) {
	bound, holds := []float64{0, 1, 0.37, 0.81}[a.IntN(4)], make([]bool, len(values))
	_, isReward := f.Of.(*pctl.Expected)
	for s, v := range values {
		distance := max(v.Float-bound, bound-v.Float)
		if distance < 1e-7 && (distance > 0 || isReward || !v.Is(bound)) {
			return nil, nil
		}
		holds[s] = v.Float > bound || bound == 1 && v.Float == 1
	}
	if bound == 1 {
		return pctl.Call(pctl.GreaterEq, f, pctl.Number(bound)), holds
	}
	return above(f, bound), holds
}

// operator returns one with its value in each state, or nil if the oracle has none.
func (a *asker) operator(nest bool) (*pctl.Optimum, []oracle.Value) {
	var asked, known pctl.Formula
	goal, goalAtom := a.operand(0.25, nest)
	switch kind := a.IntN(9); {
	case kind < 4:
		stay, stayAtom := a.operand([]float64{1, 0.8}[a.IntN(2)], nest)
		path := pctl.Path{Stay: stay, Goal: goal, Last: pctl.Unbounded, Weak: a.IntN(4) == 0, Negated: a.IntN(3) == 0}
		if a.IntN(4) == 0 {
			path.First = a.IntN(4)
		}
		if a.IntN(3) == 0 {
			path.Last = path.First + a.IntN([]int{4, 40}[a.IntN(2)])
		}
		asked = prob(path)
		path.Stay, path.Goal = stayAtom, goalAtom
		known = prob(path)
	case kind == 4:
		asked, known = &pctl.Share{Of: goal}, &pctl.Share{Of: goalAtom}
	default:
		horizon := []pctl.Horizon{pctl.Reach, pctl.Reach, pctl.Total, pctl.Total, pctl.LongRun, pctl.Cumulative, pctl.Instant}[a.IntN(7)]
		plain, copied := a.reward(horizon == pctl.Reach || horizon == pctl.Total)
		steps := a.IntN(25)
		asked = &pctl.Expected{Reward: copied, Horizon: horizon, Goal: goal, Steps: steps}
		known = &pctl.Expected{Reward: plain, Horizon: horizon, Goal: goalAtom, Steps: steps}
	}
	extreme := []pctl.Extreme{pctl.Least, pctl.Greatest}[a.IntN(2)]
	values, err := a.process.Optimum(&pctl.Optimum{Extreme: extreme, Of: known})
	if err != nil {
		return nil, nil
	}
	return &pctl.Optimum{Extreme: extreme, Of: asked}, values
}

// question returns an operator, or a threshold on one, and its answer in the first state.
func (a *asker) question() (pctl.Formula, oracle.Answer) {
	for {
		f, values := a.operator(true)
		if f == nil {
			continue
		}
		if truth, holds := a.compare(f, values); truth != nil && a.IntN(3) == 0 {
			return truth, verdict(holds[0])
		}
		return f, oracle.Answer{Min: values[0], Max: values[0]}
	}
}

// memoryShift is where a state of an induced chain keeps the strategy's memory.
const memoryShift = 48

// induced returns the chain that the exported strategy for f makes of d, and f for that chain.
func induced(t *testing.T, c *engine.Checker, d *decider, f *pctl.Optimum) (*model, pctl.Formula) {
	t.Helper()
	picks, most := map[uint64]int{}, uint64(0)
	status, err := c.Strategy(t.Context(), f, func(decision engine.Decision) error {
		place := uint64(decision.Memory)<<memoryShift | uint64(decision.State[0].Value)
		if _, twice := picks[place]; twice {
			t.Errorf("%s: a second decision for %+v", show(f), decision)
		}
		picks[place], most = decision.Choice, max(most, uint64(decision.Memory))
		return nil
	})
	if status != engine.Done || err != nil {
		t.Fatalf("%s: the strategy is %s: %v", show(f), status, err)
	}
	m := modelOf(func(place uint64, emit func(uint64, float64)) {
		at, memory := place&(1<<memoryShift-1), min(place>>memoryShift+1, most)
		d.choices(at)[picks[place]](at, func(to uint64, p float64) { emit(memory<<memoryShift|to, p) })
	}, d.initial...)
	expected, ok := f.Of.(*pctl.Expected)
	if !ok || expected.Reward.Choices == nil {
		return m, f.Of
	}
	picked, reward := *expected, *expected.Reward
	picked.Reward, reward.Choices = &reward, nil
	reward.Step = func(state []uint64) (float64, error) {
		earned, err := expected.Reward.Choices(state, nil)
		return earned[picks[state[0]]], err
	}
	return m, &picked
}
