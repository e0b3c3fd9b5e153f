package simulate

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// until follows a path formula whose bounds count steps.
func (w *walker) until(step int) (interval.Interval, error) {
	for ; ; step++ {
		if step >= w.first {
			if holds, err := w.goal(w.state); holds || err != nil {
				return interval.Point(w.yes), err
			}
		}
		if w.stay != nil {
			if holds, err := w.stay(w.state); !holds || err != nil {
				return interval.Point(w.no), err
			}
		}
		if step == w.last {
			return interval.Point(w.never), nil
		}
		exit, err := w.sampler.Sample(w.state, w.next, &w.random)
		if err != nil {
			return interval.Unit, err
		}
		if exit.Absorbing {
			return w.absorbed()
		}
		if end, err := w.advance(); end != moved {
			return w.unfinished(end), err
		}
	}
}

// timedUntil follows a path formula whose bounds are times.
func (w *walker) timedUntil() (interval.Interval, error) {
	for entered := 0.0; ; {
		if entered >= w.from {
			if holds, err := w.goal(w.state); holds || err != nil {
				return interval.Point(w.yes), err
			}
		}
		if w.stay != nil {
			if holds, err := w.stay(w.state); !holds || err != nil {
				return interval.Point(w.no), err
			}
		}
		exit, err := w.sampler.Sample(w.state, w.next, &w.random)
		if err != nil {
			return interval.Unit, err
		}
		if exit.Absorbing {
			return w.absorbed()
		}
		left := entered + w.clock.ExpFloat64()/exit.Rate
		if entered < w.from && left >= w.from { // the goal begins to count during the visit
			if holds, err := w.goal(w.state); holds || err != nil {
				return interval.Point(w.yes), err
			}
		}
		if left > w.to || math.IsInf(left, 1) {
			return interval.Point(w.never), nil
		}
		if end, err := w.advance(); end != moved {
			return w.unfinished(end), err
		}
		entered = left
	}
}

// absorbed is the worth of a path that stays for ever in a state where stay holds.
func (w *walker) absorbed() (interval.Interval, error) {
	if holds, err := w.goal(w.state); holds || err != nil {
		return interval.Point(w.yes), err
	}
	return interval.Point(w.never), nil
}

func (w *walker) unfinished(end fate) interval.Interval {
	if end == trapped {
		return interval.Point(w.never)
	}
	return interval.Unit
}
