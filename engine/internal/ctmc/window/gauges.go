package window

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
)

// A Gauge says, for each state of a window, what a unit of mass in it adds to a lane.
type Gauge int

// The gauges. The first add per unit of time, and the others at the end.
const (
	Gain   Gauge = iota // to Plus: rewards, and the worth of the paths that end
	Loss                // to Minus: the same, where they are negative
	Leak                // to Lost: the rate to states that could join the window
	Doubt               // to Unknown: the rate to states that are undecided or barred
	Held                // to Plus: the worth of being there
	Owed                // to Minus: the same, where it is negative
	Gauges              // how many there are
)

// Lane returns the lane that the gauge adds to.
func (g Gauge) Lane() Lane {
	return [Gauges]Lane{Gain: Plus, Loss: Minus, Leak: Lost, Doubt: Unknown, Held: Plus, Owed: Minus}[g]
}

// AtEnd reports whether the gauge adds at the end, not per unit of time.
func (g Gauge) AtEnd() bool { return g == Held || g == Owed }

// Outside returns what a unit of mass adds to the lanes when it gets to a state,
// if it cannot go on in the window. If the state could join, that is all Lost.
func (w *Window) Outside(id uint32) (s Sums) {
	worth, facts := 0.0, &w.facts.Data[id]
	switch mark := w.Region.Marks.Data[id]; {
	case mark == region.Yes:
		worth = w.Yes
	case mark == region.No:
		worth = w.No
	case mark == region.Waiting:
		return Sums{Lost: 1}
	case mark != region.Inner || w.Ceiling > 0 && facts.Exit > w.Ceiling:
		return Sums{Unknown: 1}
	case facts.Exit > 0 || facts.earned != 0 || w.Then != nil:
		return Sums{Lost: 1}
	default:
		worth = facts.final // nothing more happens there
	}
	return Sums{Plus: max(worth, 0), Minus: max(-worth, 0)}
}

// Joinable reports whether a state is not in the window, but could be once it is expanded.
func (w *Window) Joinable(id uint32) bool { return w.places.Data[id] == 0 && w.Outside(id)[Lost] > 0 }

// Gauge returns a gauge by position, as Measure left it. It may be empty if it is all 0.
func (w *Window) Gauge(g Gauge) []float64 { return w.gauges[g].Data }

// GaugeDrift bounds the error of a gauge that Measure has computed.
func (w *Window) GaugeDrift() interval.Drift { return interval.Input + interval.Roundings(w.widest+3) }

// Measure brings the gauges up to date.
func (w *Window) Measure() error {
	if w.gauged == w.Version+1 {
		return nil
	}
	r := w.Region
	needed := [Gauges]bool{
		Gain: true, Leak: true, Loss: w.earnings.Lo < 0 || w.finals.Lo < 0, Held: w.finals.Hi > 0, Owed: w.finals.Lo < 0,
		Doubt: w.Ceiling > 0 || r.Broken || r.Count[region.Unknown] > 0,
	}
	for g := range Gauges {
		w.gauges[g].Data = w.gauges[g].Data[:0]
		if needed[g] {
			if err := w.gauges[g].Resize(r.Run.Budget, w.Len()); err != nil {
				return err
			}
		}
	}
	if err := w.numbered.Resize(r.Run.Budget, w.Len()); err != nil {
		return err
	}
	numbered := w.numbered.Data[:0]
	for id, place := range w.places.Data[:r.Len()] {
		if place != 0 {
			numbered = append(numbered, uint32(id))
		}
	}
	widest := make([]int, r.Run.Workers)
	parallel.Each(r.Run.Workers, w.Len(), stateChunk, func(worker, from, to int) {
		widest[worker] = max(widest[worker], w.measure(numbered[from:to]))
	})
	for _, row := range widest {
		w.widest = max(w.widest, row)
	}
	w.gauged = w.Version + 1
	return nil
}

// measure sets the gauges of some states, and returns the length of their longest row.
func (w *Window) measure(ids []uint32) (widest int) {
	rows := w.Region.Rows()
	for _, id := range ids {
		position, facts := w.Position(id), w.facts.Data[id]
		out := Sums{Plus: max(facts.earned, 0), Minus: max(-facts.earned, 0)}
		from, to := rows.Exits(id)
		for i, target := range rows.Targets[from:to] {
			if w.places.Data[target] == 0 {
				out = out.Add(rows.Prob(from+i), w.Outside(target))
			}
		}
		widest = max(widest, to-from)
		values := [Gauges]float64{
			Gain: out[Plus], Loss: out[Minus], Leak: out[Lost], Doubt: out[Unknown],
			Held: max(facts.final, 0), Owed: max(-facts.final, 0),
		}
		for g := range w.gauges {
			if gauge := w.gauges[g].Data; len(gauge) > 0 {
				gauge[position] = values[g]
			}
		}
	}
	return widest
}

// Leaving is the rate at which the window is left from a position.
func (w *Window) Leaving(position int) (rate float64) {
	rows := w.Region.Rows()
	from, to := rows.Exits(w.ids.Data[position])
	for i, target := range rows.Targets[from:to] {
		if w.places.Data[target] == 0 {
			rate += rows.Prob(from + i)
		}
	}
	return rate
}
