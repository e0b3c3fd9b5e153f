package engine_test

import (
	"math"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// drifting walks between 0 and n, from 0. It goes up with one of the chances that its place offers.
func drifting(n uint64, chances func(at uint64) []float64) *decider {
	return deciderOf(func(at uint64) (choices []mover) {
		for _, up := range chances(at) {
			choices = append(choices, toss(up, min(at+1, n), max(at, 1)-1))
		}
		return choices
	}, 0)
}

// twoWells is drawn to both ends of 0..n, but may push harder at 0.
func twoWells(n uint64) *decider {
	return drifting(n, func(at uint64) []float64 {
		switch {
		case at == 0:
			return []float64{0.25, 0.5}
		case at <= n/2:
			return []float64{0.25}
		}
		return []float64{0.75}
	})
}

func TestMeansThatFloat64CannotResolve(t *testing.T) {
	queue := drifting(40, func(uint64) []float64 { return []float64{0.2, 0.25} })
	full := &pctl.Share{Of: where(func(at uint64) bool { return at == 40 })}
	upperHalf := &pctl.Share{Of: where(func(at uint64) bool { return at > 100 })}
	for name, c := range map[string]struct {
		process *decider
		f       *pctl.Optimum
		want    float64
	}{
		"a queue that is rarely full, at most":  {queue, greatest(full), 2 * math.Pow(3, -41)},
		"a queue that is rarely full, at least": {queue, least(full), 3 * math.Pow(4, -41)},
		// Pushing doubles the weight of all states but 0, which has 1 of the lower half's 1.5.
		"two wells, at most":  {twoWells(201), greatest(upperHalf), 3.0 / 5},
		"two wells, at least": {twoWells(201), least(upperHalf), 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			options := engine.Options{Timeout: *patience}
			got := wantFinished(t, open(t, c.process, options), c.f, exactly(c.want), options)
			if got.Bounds.Lower < c.want*(1-1e-6) {
				t.Errorf("the lower bound is %g, want about %g", got.Bounds.Lower, c.want)
			}
		})
	}
}

// Strategy improvement's bonus made such a loop look like a gain, again and again.
func TestLoopThatCostsNextToNothing(t *testing.T) {
	process := deciderOf(func(at uint64) []mover {
		return [][]mover{{goTo(1), goTo(2)}, {goTo(0)}, {toss(0.5, 0, 3)}, {goTo(3)}}[at]
	}, 0)
	for _, small := range []float64{1e-20, 1e-200} {
		costs := []float64{small, small, 1, 0}
		reward := &pctl.Reward{Step: func(state []uint64) (float64, error) { return costs[state[0]], nil }}
		f := least(&pctl.Expected{Reward: reward, Horizon: pctl.Reach, Goal: where(func(at uint64) bool { return at == 3 })})
		options := engine.Options{Timeout: *patience}
		wantFinished(t, open(t, process, options), f, exactly(2), options)
	}
}

func TestRewardOfZeroIsExact(t *testing.T) {
	// States 0 and 1 form a loop that is left for 2, or by choice for 3, which earns.
	process := func(mayEarn bool) *decider {
		return deciderOf(func(at uint64) []mover {
			switch {
			case at >= 2:
				return []mover{goTo(2)}
			case mayEarn:
				return []mover{toss(0.3, 1-at, 2), toss(0.3, 1-at, 3)}
			}
			return []mover{toss(0.3, 1-at, 2), toss(0.6, 1-at, 2)}
		}, 0)
	}
	total := func(earned float64) pctl.Formula {
		step := func(state []uint64) (float64, error) { return []float64{0, 0, 0, earned}[state[0]], nil }
		return &pctl.Expected{Reward: &pctl.Reward{Step: step, Bounded: true, Min: -1, Max: 1}, Horizon: pctl.Total}
	}
	for name, c := range map[string]struct {
		process *decider
		f       pctl.Formula
	}{
		"nothing to earn": {process(false), greatest(total(1))},
		"a cost to avoid": {process(true), least(total(1))},
		"a loss to avoid": {process(true), greatest(total(-1))},
	} {
		if got := check(t, open(t, c.process, engine.Options{}), c.f); got.Bounds != (engine.Bounds{}) || !got.HasBounds {
			t.Errorf("%s: got %+v, want exactly 0", name, got)
		}
	}
}

// The best strategy pulls to the middle from both sides. There the two choices tie.
func TestLongestStayBetweenTwoExits(t *testing.T) {
	const half = 300
	out := func(at uint64) bool { return at == 0 || at == 2*half }
	process := deciderOf(func(at uint64) []mover {
		return []mover{toss(0.75, at+1, at-1), toss(0.25, at+1, at-1)}
	}, half)
	// Getting from distance k of the middle to k+1 takes 3^(k+1) - 2 steps.
	want := (math.Pow(3, half+1)-3)/2 - 2*half
	options := engine.Options{Timeout: *patience}
	wantFinished(t, open(t, process, options), greatest(earning(1, out)), exactly(want), options)
}

// Both strategies attain the value, but one would take 4^50 steps to do so.
func TestStrategiesTakeTheQuickWay(t *testing.T) {
	const top = 50
	atTop := func(at uint64) bool { return at == top }
	for name, c := range map[string]struct {
		process *decider
		f       pctl.Formula
	}{
		"through an end component": {drifting(top, func(uint64) []float64 { return []float64{0.2, 0.8} }), greatest(reaching(top))},
		"to a loop that earns": {deciderOf(func(at uint64) []mover {
			return []mover{toss(0.8, at+1, max(at, 1)-1), goTo(at)}
		}, 0), greatest(earning(1, atTop))},
	} {
		decisions := 0
		_, err := open(t, c.process, engine.Options{}).Strategy(t.Context(), c.f, func(d engine.Decision) error {
			if decisions++; d.Choice != 1 {
				t.Errorf("%s: got %+v, want choice 1", name, d)
			}
			return nil
		})
		if err != nil || decisions == 0 {
			t.Errorf("%s: got %d decisions and the error %v", name, decisions, err)
		}
	}
}
