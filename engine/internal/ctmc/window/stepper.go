package window

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// Laziness is the least factor between the rate of the steps and the fastest
// state's. Some mass then stays put in every state, so that no chain is periodic.
const Laziness = 1 + 1.0/64

// A Stepper takes the steps of a window's uniformised chain: at each tick of a
// clock, a transition is taken with the probability that is its share of the
// clock's rate.
type Stepper struct {
	Rate float64

	matrix store.Matrix
	// version is 1 + the window's Version that the matrix is for, or 0.
	version  int
	products [Gauges]float64
}

// Fits reports whether the stepper is ready for a window and a rate.
func (s *Stepper) Fits(w *Window, rate float64) bool {
	return s.version == w.Version+1 && s.Rate == rate
}

// Forward makes Step move a distribution on, as a gather over predecessors.
func (s *Stepper) Forward(w *Window, rate float64) error {
	r := w.Region
	var predecessors store.Predecessors
	defer predecessors.Free()
	s.version = 0
	if err := w.Measure(); err != nil {
		return err
	}
	rows := r.Rows()
	how := store.Transposition{Budget: r.Run.Budget, Workers: r.Run.Workers, Poll: r.Run.Poll, Probs: true, SkipLoops: true}
	if err := predecessors.Transpose(how, &rows, w.numbered.Data); err != nil {
		return err
	}
	source := w.source(rate, predecessors.Rows(), predecessors.Span)
	for g := range Gauges {
		source.Gauges = append(source.Gauges, w.Gauge(g))
	}
	return s.fill(w, rate, source)
}

// Backward makes Step give each state the mean of its successors' numbers.
func (s *Stepper) Backward(w *Window, rate float64) error {
	rows := w.Region.Rows()
	s.version = 0
	return s.fill(w, rate, w.source(rate, &rows, rows.Exits))
}

func (s *Stepper) fill(w *Window, rate float64, source store.MatrixSource) error {
	r := w.Region.Run
	if err := s.matrix.Fill(r.Budget, r.Workers, source); err != nil {
		return err
	}
	s.Rate, s.version = rate, w.Version+1
	return nil
}

// source describes the matrix whose rows are the given ranges of transitions.
func (w *Window) source(rate float64, rows *store.Rows, span func(id uint32) (from, to int)) store.MatrixSource {
	ids, places, tick := w.ids.Data, w.places.Data, 1/rate
	length := func(row int) int {
		from, to := span(ids[row])
		return to - from + 1
	}
	fill := func(row int, entries []store.Entry) []store.Entry {
		from, to := span(ids[row])
		for i, other := range rows.Targets[from:to] {
			if place := places[other]; place != 0 {
				entries = append(entries, store.Entry{Column: place - 1, Weight: rows.Prob(from+i) * tick})
			}
		}
		entries = append(entries, store.Entry{Column: uint32(row), Weight: 1 - w.Exit(ids[row])*tick})
		sortByColumn(entries)
		return entries
	}
	return store.MatrixSource{Size: w.Len(), Length: length, Row: fill, Poll: w.Region.Run.Poll}
}

// sortByColumn is quick for the usual row, which is short.
func sortByColumn(entries []store.Entry) {
	if len(entries) > 32 {
		slices.SortFunc(entries, func(a, b store.Entry) int { return cmp.Compare(a.Column, b.Column) })
		return
	}
	for i, e := range entries {
		for ; i > 0 && entries[i-1].Column > e.Column; i-- {
			entries[i] = entries[i-1]
		}
		entries[i] = e
	}
}

// A Step is what a distribution adds to the lanes.
type Step struct {
	// Passing is added if another step follows, and Ending if none does.
	Passing, Ending Sums
}

// Step sets next to what follows from now. Going forward, it also reads the gauges off now.
func (s *Stepper) Step(now, next *store.Vector) Step {
	p, tick := &s.products, 1/s.Rate
	s.matrix.Multiply(now, next, p[:])
	return Step{
		Passing: Sums{Plus: p[Gain] * tick, Minus: p[Loss] * tick, Lost: p[Leak] * tick, Unknown: p[Doubt] * tick},
		Ending:  Sums{Plus: p[Held], Minus: p[Owed]},
	}
}

// Drift is what one step adds. Beside the products, it allows for the weights, for
// the clock's rate and time, and for adding the step to a sum. See also StayDrift.
func (s *Stepper) Drift() interval.Drift { return interval.Roundings(s.matrix.Roundings() + 6) }

// StayDrift is what the weights of staying put add to so many steps, of a number
// that has the given mean. They come from a subtraction, so their error is up to
// 65 times larger in proportion. But over the whole time it is also no more than
// a rate of dying or breeding, which scales all mass alike.
func StayDrift(steps, mean float64) interval.Drift {
	return interval.Roundings(5) * interval.Drift(min(steps*Laziness/(Laziness-1), mean))
}

// Work is the time that a step takes, in units of about a nanosecond.
func (s *Stepper) Work() float64 { return float64(s.matrix.Work())/2 + 100 }

// Free returns the memory.
func (s *Stepper) Free() {
	s.matrix.Free()
	s.version = 0
}
