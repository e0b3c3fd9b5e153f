package bounded

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// thenPiece is how many states' rewards are read at once. An operator is asked about all its states together.
const thenPiece = 1 << 14

// distribution copies the moving mass into ids and weights.
func (w *Walk) distribution(weights *store.Array[float64]) (ids []uint32, err error) {
	if err := weights.Resize(w.run.Budget, len(w.active.Data)); err != nil {
		return nil, err
	}
	ids, weights.Data = w.arrived.Data[:0], weights.Data[:0]
	for _, id := range w.active.Data {
		if m := w.now.At(id); m > 0 {
			ids, weights.Data = append(ids, id), append(weights.Data, m)
		}
	}
	return ids, nil
}

// conclude returns the value after the last step.
func (w *Walk) conclude() (interval.Interval, error) {
	if w.Then == nil || w.moving == 0 {
		w.ledger.arrived = new(interval.Point(w.Never * w.moving))
		return w.verdict(w.ended()), nil
	}
	var weights store.Array[float64]
	defer weights.Free()
	ids, err := w.distribution(&weights)
	if err != nil {
		return w.bounds(), err
	}
	rest, err := w.askThen(ids, weights.Data)
	if err != nil {
		return w.bounds(), err
	}
	w.ledger.arrived = &rest
	return w.verdict(interval.Add(w.known(&w.Problem), rest)), nil
}

// askThen encloses what the moving mass is worth after the last step.
func (w *Walk) askThen(ids []uint32, weights []float64) (interval.Interval, error) {
	var keys store.Array[uint64]
	defer keys.Free()
	precision := w.thenPrecision()
	if w.probability() {
		var out [1]interval.Interval
		err := w.Region.Keys(ids, &keys)
		if err == nil {
			err = w.Then(keys.Data, weights, &precision, out[:])
		}
		w.thenWidth = out[0].Width()
		return w.encloseSum(out[0]), err
	}
	// Other values may cancel or be huge, so the error of each weight counts by itself.
	var values store.Array[interval.Interval]
	defer values.Free()
	var sum interval.Sum
	for from := 0; from < len(ids); from += thenPiece {
		some := ids[from:min(from+thenPiece, len(ids))]
		err := errors.Join(w.Region.Keys(some, &keys), values.Resize(w.run.Budget, len(some)))
		if err == nil {
			err = w.Then(keys.Data, nil, &precision, values.Data)
		}
		if err != nil {
			return w.Open, err
		}
		for i, v := range values.Data {
			sum.Add(weights[from+i], v)
			w.largest = max(w.largest, v.Most())
		}
	}
	return sum.Enclose(w.massDrift(), w.excess()*w.largest), nil
}

// encloseSum allows for the error of the masses in a sum of masses times probabilities.
func (w *Walk) encloseSum(sum interval.Interval) interval.Interval {
	return interval.Interval{Lo: w.enclose(&w.Problem, sum.Lo).Lo, Hi: w.enclose(&w.Problem, sum.Hi).Hi}
}

// thenPrecision leaves out what has been lost: only another walk can win that back.
func (w *Walk) thenPrecision() interval.Precision {
	precision, known := *w.precision, w.known(&w.Problem)
	precision.Epsilon /= 2
	if !math.IsInf(known.Width(), 0) && w.Logic == solve.Weighted {
		precision.Offset = interval.Add(precision.Offset, interval.Point(known.Mid()))
	}
	precision.Report = nil
	if report := w.precision.Report; report != nil && w.lost == 0 {
		precision.Report = func(v interval.Interval) { report(w.encloseSum(w.encloseSum(v))) }
	}
	if precision.Decides && w.lost > 0 {
		precision.Decides, precision.Absolute = false, false
		precision.Epsilon = w.leeway * 1e-7
	}
	return precision
}
