package engine_test

import (
	"math"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// toss is a choice that goes to heads with probability p, and otherwise to tails.
func toss(p float64, heads, tails uint64) mover {
	return func(_ uint64, emit func(uint64, float64)) {
		emit(heads, p)
		emit(tails, 1-p)
	}
}

func goTo(to uint64) mover { return toss(1, to, to) }

func least(f pctl.Formula) *pctl.Optimum { return &pctl.Optimum{Extreme: pctl.Least, Of: f} }

func greatest(f pctl.Formula) *pctl.Optimum { return &pctl.Optimum{Extreme: pctl.Greatest, Of: f} }

func reaching(states ...uint64) pctl.Formula {
	return prob(pctl.Eventually(where(func(at uint64) bool { return at == states[0] || at == states[len(states)-1] })))
}

func earning(perStep float64, until func(at uint64) bool) pctl.Formula {
	r := &pctl.Reward{Bounded: true, Min: perStep, Max: perStep, Step: func([]uint64) (float64, error) { return perStep, nil }}
	return &pctl.Expected{Reward: r, Horizon: pctl.Reach, Goal: where(until)}
}

// twoLadders starts at n, and goes down or up a ladder of n rungs, from each of which it may fall back.
func twoLadders(n uint64) *decider {
	return deciderOf(func(at uint64) []mover {
		switch {
		case at == 0 || at == 2*n:
			return []mover{goTo(at)}
		case at == n:
			return []mover{toss(0.7, n-1, n+1), toss(0.71, n-1, n+1)}
		case at < n:
			return []mover{toss(0.5, at-1, n), toss(0.499, at-1, n)}
		}
		return []mover{toss(0.5, at+1, n)}
	}, n)
}

// restfulWalk is a fair walk up to n. Beside each place is one to rest, which is an end component with it.
func restfulWalk(n uint64) *decider {
	return deciderOf(func(at uint64) []mover {
		if at%2 == 1 || at == 0 || at == 2*n {
			return []mover{goTo(at &^ 1)}
		}
		return []mover{goTo(at + 1), toss(0.5, at-2, at+2)}
	}, n/2)
}

// tugOfWar may pull up or down. Always pulling down takes 4^n steps to get to n.
func tugOfWar() *decider {
	return deciderOf(func(at uint64) []mover {
		return []mover{toss(0.2, at+1, max(at, 1)-1), toss(0.8, at+1, max(at, 1)-1)}
	}, 0)
}

// twoCoins walks between 0 and n, from 10 below n, with odds of 3 to 1 either way.
func twoCoins(n uint64) *decider {
	return deciderOf(func(at uint64) []mover {
		if at == 0 || at == n {
			return []mover{goTo(at)}
		}
		return []mover{toss(0.75, at+1, at-1), toss(0.25, at+1, at-1)}
	}, n-10)
}

// leakyCloud mixes n states quickly. It is left once in 2^24 steps, for state n or n+1.
func leakyCloud(n uint64) *decider {
	const leak = 0x1p-24
	wander := func(salt uint64, luck float64) mover {
		return func(at uint64, emit func(uint64, float64)) {
			emit(scramble(at+salt)%n, 0.5)
			emit(scramble(at+salt+n)%n, 0.25)
			emit((at+1)%n, 0.25-leak)
			emit(n, leak*luck)
			emit(n+1, leak*(1-luck))
		}
	}
	return deciderOf(func(at uint64) []mover {
		if at >= n {
			return []mover{goTo(at)}
		}
		return []mover{wander(0, 0.25), wander(2*n, 0.375)}
	}, 0)
}

// bush is an endless tree with 30 choices, of which only the last is any good: it wins with probability 1/2 in each step.
func bush() *decider {
	return deciderOf(func(at uint64) []mover {
		var choices []mover
		for k := range uint64(29) {
			choices = append(choices, toss(0.25, scramble(at+k)>>16|4, 2))
		}
		if at == 1 || at == 2 {
			return []mover{goTo(at)}
		}
		return append(choices, toss(0.5, 1, scramble(at+29)>>16|4))
	}, 0)
}

// detour has a loop on which it pays to wait, but for the chance of leaving it. A near tie hides behind that.
func detour(leave float64) *decider {
	exit := func(luck float64) mover {
		return func(_ uint64, emit func(uint64, float64)) {
			emit(1, 1-leave)
			emit(2, leave*luck)
			emit(3, leave*(1-luck))
		}
	}
	return deciderOf(func(at uint64) []mover {
		return [][]mover{{exit(0.5), exit(0.5001)}, {goTo(0)}, {goTo(2)}, {goTo(3)}}[at]
	}, 0)
}

func TestHardProcesses(t *testing.T) {
	down := 0.7 * math.Pow(0.499/0.5, 299)
	out := func(at uint64) bool { return at >= 2 }
	for name, c := range map[string]struct {
		process *decider
		f       *pctl.Optimum
		want    float64
		large   bool
	}{
		"left once in 2^300 steps":          {process: twoLadders(300), f: least(reaching(0)), want: down / (down + 0.3)},
		"left once in 2^100 steps":          {process: twoLadders(100), f: greatest(reaching(0)), want: 0.71},
		"a stiff strategy on the way":       {process: tugOfWar(), f: least(earning(1, func(at uint64) bool { return at == 3000 })), want: 3000/0.6 - 0.2/0.36},
		"values that underflow":             {process: twoCoins(5000), f: least(reaching(5000)), want: 1.0 / 59049},
		"a near tie":                        {process: detour(1e-9), f: greatest(reaching(2)), want: 0.5001},
		"a near tie below float64":          {process: detour(1e-40), f: greatest(reaching(2)), want: 0.5001},
		"a stiff negative reward":           {process: detour(1e-20), f: least(earning(-1, out)), want: -2e20},
		"a chain of end components":         {process: restfulWalk(4000), f: greatest(reaching(8000)), want: 0.25, large: true},
		"a chain of loops that cost":        {process: restfulWalk(400), f: least(earning(1, func(at uint64) bool { return at%800 == 0 })), want: 100 * 300},
		"well mixed and rarely left":        {process: leakyCloud(4000), f: greatest(reaching(4000)), want: 0.375, large: true},
		"one good choice of 30":             {process: bush(), f: greatest(reaching(1)), want: 1},
		"one good choice, in a few steps":   {process: bush(), f: greatest(prob(pctl.Eventually(where(func(at uint64) bool { return at == 1 })).Within(0, 12))), want: 1 - 0x1p-12},
		"one good choice, in the long run":  {process: bush(), f: least(&pctl.Share{Of: where(func(at uint64) bool { return at != 1 })}), want: 0},
		"many steps of a reward on a cloud": {process: leakyCloud(1000), f: least(&pctl.Expected{Reward: earning(2, out).(*pctl.Expected).Reward, Horizon: pctl.Cumulative, Steps: 100}), want: 200},
	} {
		t.Run(name, func(t *testing.T) {
			if c.large {
				slow(t)
			}
			options := engine.Options{Timeout: *patience, Memory: 128 << 20, Absolute: c.want == 0}
			got := wantFinished(t, open(t, c.process, options), c.f, exactly(c.want), options)
			if got.Stats.States > 100_000 {
				t.Errorf("it took %d states", got.Stats.States)
			}
		})
	}
}

// So fine a precision once sent strategy improvement back to resting everywhere.
func TestTieOnAChainOfEndComponents(t *testing.T) {
	c := open(t, restfulWalk(1000), engine.Options{Timeout: *patience})
	wantAnswer(t, c, pctl.Call(pctl.LessEq, reaching(2000), pctl.Number(0.25)), verdict(true))
}

// Many steps run on a compiled program, and a strategy's do not.
func TestManyStepsAgreeWithTheirStrategy(t *testing.T) {
	slow(t)
	d, near := restfulWalk(400), where(func(at uint64) bool { return uint32(at) == 160 }) // whatever the memory
	visits := &pctl.Reward{Bounded: true, Max: 0.1, Step: func(state []uint64) (float64, error) { return float64(uint32(state[0])%3) / 20, nil }}
	for _, f := range []*pctl.Optimum{
		greatest(prob(pctl.Eventually(near).Within(0, 500))),
		least(prob(pctl.Eventually(near).Within(0, 500).Not())),
		least(&pctl.Expected{Reward: visits, Horizon: pctl.Cumulative, Steps: 300}),
		greatest(&pctl.Expected{Reward: visits, Horizon: pctl.Instant, Steps: 300}),
	} {
		c := open(t, d, engine.Options{})
		chain, same := induced(t, c, d, f)
		wantAnswer(t, c, f, exactly(check(t, open(t, chain, engine.Options{Epsilon: 1e-11}), same).Value))
	}
}

func TestFaultsOfAProcessNameTheirState(t *testing.T) {
	silent := func(uint64, func(uint64, float64)) {}
	short := &pctl.Reward{
		Step:    func([]uint64) (float64, error) { return 1, nil },
		Choices: func(_ []uint64, earned []float64) ([]float64, error) { return append(earned, 1), nil },
	}
	never := func(uint64) bool { return false }
	for want, c := range map[string]struct {
		choices []mover
		f       pctl.Formula
	}{
		"(s=0): it has no choice":            {nil, reaching(9)},
		"(s=0): a choice has no transition":  {[]mover{goTo(0), silent}, reaching(9)},
		"(s=0): a transition has probabilit": {[]mover{goTo(0), toss(1.5, 0, 1)}, reaching(9)},
		"(s=0): it has 2 choices, but 1 rew": {[]mover{goTo(0), goTo(0)}, &pctl.Expected{Reward: short, Horizon: pctl.Total}},
		"(s=0): it earns a negative reward":  {[]mover{goTo(0)}, earning(-1, never)},
		"it earns a negative reward on a lo": {[]mover{toss(0.5, 0, 1)}, earning(-1, never)},
	} {
		d := deciderOf(func(uint64) []mover { return c.choices }, 0)
		if _, err := open(t, d, engine.Options{}).Check(t.Context(), least(c.f)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// While the rest of the states had no upper bound, a look dropped the choices that led to them.
func TestMeanOfAnUnboundedRewardWaitsForOpenStates(t *testing.T) {
	const far = 3000
	d := deciderOf(func(at uint64) []mover {
		if at < 2 {
			return []mover{goTo(1 - at), goTo(2)}
		}
		return []mover{goTo(min(at+1, far))}
	}, 0)
	r := &pctl.Reward{Step: func(state []uint64) (float64, error) { return float64(state[0]), nil }}
	wantAnswer(t, open(t, d, engine.Options{}), above(greatest(&pctl.Expected{Reward: r, Horizon: pctl.LongRun}), 5), verdict(true))
}
