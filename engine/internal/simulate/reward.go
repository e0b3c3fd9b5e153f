package simulate

import (
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// reward adds up what a path earns step by step. A step counts with what it is
// expected to earn, which has the same mean as what it does earn, and varies less.
func (w *walker) reward(step int) (interval.Interval, error) {
	for sum := 0.0; ; step++ {
		if w.goal != nil {
			if holds, err := w.goal(w.state); holds || err != nil {
				return interval.Point(sum), err
			}
		}
		if step == w.last {
			return w.atLast(sum)
		}
		exit, err := w.sampler.Sample(w.state, w.next, &w.random)
		if err != nil {
			return interval.All, err
		}
		toGo := float64(w.last - step)
		if exit.Absorbing {
			return w.forEver(sum, toGo)
		}
		if w.horizon != pctl.Instant {
			earned, err := w.earned()
			if err != nil {
				return interval.All, err
			}
			if w.continuous {
				earned /= exit.Rate
			}
			sum += earned
		}
		if end, err := w.advance(); end != moved {
			return w.unfinishedReward(end, sum, toGo-1), err
		}
	}
}

// timedReward follows a reward up to a time.
func (w *walker) timedReward() (interval.Interval, error) {
	for sum, toGo := 0.0, w.to; ; {
		exit, err := w.sampler.Sample(w.state, w.next, &w.random)
		if err != nil {
			return interval.All, err
		}
		stays := w.clock.ExpFloat64() / exit.Rate
		if exit.Absorbing || stays >= toGo {
			return w.forEver(sum, toGo)
		}
		if w.horizon != pctl.Instant {
			earned, err := w.earned()
			if err != nil {
				return interval.All, err
			}
			sum += float64(earned * stays)
		}
		toGo -= stays
		if end, err := w.advance(); end != moved {
			return w.unfinishedReward(end, sum, toGo), err
		}
	}
}

func (w *walker) earned() (float64, error) {
	x, err := w.earn(w.state)
	if err == nil && !(math.Abs(x) <= largest) {
		err = fmt.Errorf("state %s: the reward is %g, which cannot be simulated", lang.Format(w.model.Describe(w.state)), x)
	}
	return x, err
}

// atLast is the worth of a path that has taken its last step.
func (w *walker) atLast(sum float64) (interval.Interval, error) {
	if w.horizon != pctl.Instant {
		return interval.Point(sum), nil
	}
	earned, err := w.earned()
	return interval.Point(earned), err
}

// forEver is the worth of a path that stays where it is for the steps or the time to go.
func (w *walker) forEver(sum, toGo float64) (interval.Interval, error) {
	if w.horizon == pctl.Reach {
		return interval.Point(math.Inf(1)), nil
	}
	earned, err := w.earned()
	switch {
	case w.horizon == pctl.Instant:
		sum = earned
	case w.horizon == pctl.Cumulative:
		sum += float64(earned * toGo)
	case earned != 0:
		sum = math.Copysign(math.Inf(1), earned)
	}
	return interval.Point(sum), err
}

func (w *walker) unfinishedReward(end fate, sum, toGo float64) interval.Interval {
	switch {
	case end == cutOff:
		return interval.Add(interval.Point(sum), w.toCome(toGo))
	case w.horizon == pctl.Reach:
		return interval.Point(math.Inf(1))
	}
	return interval.Point(sum)
}
