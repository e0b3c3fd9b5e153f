package ctmc_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A line is a chain of births and deaths. It is long enough for a window to shed states, and for stages.
type line struct{ up, down []float64 }

// randomLine has stretches with a speed and a drift of their own. No state is left at a rate above 2.
func randomLine(random *rand.Rand) *line {
	l := &line{}
	for range 1 + random.IntN(4) {
		speed := []float64{1, 1, 0.3, 0.05, 0.002}[random.IntN(5)]
		back := []float64{0, 0, 0.25, 0.5, 1}[random.IntN(5)]
		forth := []float64{1, 1, 1, 0.5}[random.IntN(4)]
		for range []int{1, 2, 10, 40, 150}[random.IntN(5)] {
			l.up, l.down = append(l.up, speed*forth), append(l.down, speed*back)
		}
	}
	l.up, l.down = append(l.up, 0), append(l.down, float64(random.IntN(2)))
	l.down[0] = 0
	return l
}

func (l *line) chain() *chain {
	return &chain{words: 1, move: func(state []uint64, jump func(int, int, float64)) {
		jump(0, 1, l.up[state[0]])
		jump(0, -1, l.down[state[0]])
	}}
}

// lineNoise is the error of line.expect.
const lineNoise = 1e-9

// expect gives the mean of final after a time, in which the states that stop selects are never left.
// It takes every step in every state. If cumulative, final is earned per unit of time.
func (l *line) expect(time float64, stop []bool, final []float64, cumulative bool) []float64 {
	const rate = 2
	mean, n := rate*time, len(final)
	weights := make([]float64, int(mean+30*math.Sqrt(mean))+300)
	for k := range weights {
		logFactorial, _ := math.Lgamma(float64(k + 1))
		weights[k] = math.Exp(float64(k)*math.Log(mean) - mean - logFactorial)
	}
	for k, later := len(weights)-1, 0.0; cumulative && k >= 0; k-- {
		weights[k], later = later/rate, later+weights[k]
	}
	now, next, sums := slices.Clone(final), slices.Clone(final), make([]float64, n)
	for _, weight := range weights {
		for s, x := range now {
			if math.Abs(x)*0x1p500*weight > 0x1p-500 {
				sums[s] += weight * x
			}
			if stop == nil || !stop[s] {
				next[s] = x*(1-(l.up[s]+l.down[s])/rate) + (l.up[s]*now[min(s+1, n-1)]+l.down[s]*now[max(s-1, 0)])/rate
			}
			if math.Abs(next[s]) < 1e-280 { // subnormal numbers are slow
				next[s] = 0
			}
		}
		now, next = next, now
	}
	return sums
}

// randomCurve returns a question for each time. All have the same operands, so that walks are resumed.
func (l *line) randomCurve(random *rand.Rand) func(time float64) question {
	n := len(l.up)
	low := random.IntN(n)
	high := low + random.IntN(n)
	inside, ones, zeros, earned := make([]bool, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for s := range n {
		if inside[s] = low <= s && s <= high; inside[s] {
			ones[s], earned[s] = 1, float64(s)
		} else {
			zeros[s] = 1
		}
	}
	goal, reward, kind := among(inside), rewardOf(earned, random.IntN(3) > 0), random.IntN(7)
	outside := pctl.Call(pctl.Not, goal)
	return func(time float64) question {
		q := question{name: fmt.Sprintf("kind %d, states %d to %d of %d, time %g", kind, low, high, n, time)}
		switch kind {
		case 0:
			q.formula, q.values = within(time, goal), l.expect(time, inside, ones, false)
		case 1:
			q.formula, q.values = &pctl.TimedProb{Path: pctl.Globally(outside), To: time}, l.expect(time, inside, zeros, false)
		case 2:
			q.formula, q.values = at(time, goal), l.expect(time, nil, ones, false)
		case 3:
			q.formula = &pctl.TimedProb{Path: pctl.Eventually(goal), From: time, To: time + 8}
			q.values = l.expect(time, nil, l.expect(8, inside, ones, false), false)
		case 4:
			q.formula = &pctl.TimedProb{Path: pctl.Globally(outside), From: time, To: time + 8}
			q.values = l.expect(time, nil, l.expect(8, inside, zeros, false), false)
		case 5:
			q.formula, q.values = &pctl.TimedExpected{Reward: reward, Horizon: pctl.Instant, Time: time}, l.expect(time, nil, earned, false)
		default:
			q.formula, q.values = &pctl.TimedExpected{Reward: reward, Horizon: pctl.Cumulative, Time: time}, l.expect(time, nil, earned, true)
		}
		return q
	}
}

// retimed returns a formula of a curve for another time.
func retimed(f pctl.Formula, time float64) pctl.Formula {
	if reward, ok := f.(*pctl.TimedExpected); ok {
		return &pctl.TimedExpected{Reward: reward.Reward, Horizon: reward.Horizon, Time: time}
	}
	p := *f.(*pctl.TimedProb)
	if p.From == 0 {
		p.To = time
	} else {
		p.From, p.To = time, time+(p.To-p.From)
	}
	return &p
}

func TestCurvesOnLongChains(t *testing.T) {
	seeds(t, 12, func(t *testing.T, random *rand.Rand) {
		l := randomLine(random)
		curve, options := l.randomCurve(random), engine.Options{Workers: 1 + random.IntN(2)}
		limited := random.IntN(3) == 0
		if limited {
			options.Memory = int64(math.Exp2(14 + 5*random.Float64()))
		}
		checker := open(t, l.chain(), options)
		rising, last := random.IntN(2) == 0, 0.0
		for range 5 {
			end := math.Ceil(math.Exp2(13.5*math.Sqrt(random.Float64()))) / 4
			if rising {
				end = last + end/2
			}
			q := curve(end)
			for point := 1.0; rising && point < 12; point++ {
				check(t, checker, retimed(q.formula, last+(end-last)*point/12))
			}
			last = end
			formulas, values := q.forms()
			form, patience := max(random.IntN(8)-5, 0), time.Minute
			if limited && random.IntN(2) == 0 {
				patience = time.Duration(math.Exp2(14 + 8*random.Float64()))
			}
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			got, err := checker.Check(ctx, formulas[form])
			cancel()
			b, want := got.Bounds, values[form]
			sound := encloses(b, want, lineNoise) || want < 1e-180 && b.Lower < 1e-179
			narrow := got.Status == engine.Done && b.Upper-b.Lower <= 1.000001e-6*want+1e-179
			if err != nil || !sound || !narrow && !limited {
				t.Errorf("%s, form %d: got %s %v %q, %v, want %v", q.name, form, got.Status, b, got.Reason, err, want)
			}
		}
	})
}

// A fineCurve has points so close that none of them would take a short cut on its own.
type fineCurve struct {
	name   string
	chain  *chain
	goal   *pctl.Atom
	stride float64
	// last is the value at the last of finePoints points.
	last, noise float64
}

const finePoints = 400

func fineCurves() []fineCurve {
	arrivals := []float64{10, 12}
	counter := where(func(state []uint64) bool { return state[1] >= 2 })
	return []fineCurve{
		{name: "trend", chain: pools(arrivals, 1), goal: atLeast(30), stride: 10, last: poissonFrom(22, 30), noise: poissonNoise},
		{name: "leap", chain: flicker(1e4), goal: counter, stride: 0.5, last: poissonFrom(0.5, 2), noise: 1e-6},
		{name: "stages", chain: hasty(), goal: atLeast(3010), stride: 0.01, last: poissonFrom(2*(4-0.003), 10), noise: 1e-8},
	}
}

func (c fineCurve) draw(t testing.TB, from int) {
	checker := open(t, c.chain, engine.Options{Workers: 1})
	var got engine.Result
	for point := from; point <= finePoints; point++ {
		got = check(t, checker, at(c.stride*float64(point), c.goal))
	}
	expect(t, got, c.last, c.noise)
	// The record of a stage takes 32 bytes a step, so it shows if all steps were taken.
	if got.Stats.PeakMemory > 6<<20 {
		t.Errorf("the last point took %d bytes", got.Stats.PeakMemory)
	}
}

func TestFineCurvesTakeShortCuts(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range fineCurves() {
		t.Run(c.name, func(t *testing.T) { c.draw(t, 1) })
	}
}

// A curve should cost about twice its last point at most.
func BenchmarkCurves(b *testing.B) {
	for _, c := range fineCurves() {
		for _, from := range []int{1, finePoints} {
			b.Run(fmt.Sprintf("%s/from=%d", c.name, from), func(b *testing.B) {
				for b.Loop() {
					c.draw(b, from)
				}
			})
		}
	}
}
