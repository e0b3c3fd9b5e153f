package bounded

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// drained is a chance of going on that is so small that its rate of decay does not matter.
const drained = 1e-40

// A decay encloses a probability far ahead in a chain that mixes well and is rarely left.
//
// Let stay be each state's chance of going on for some steps, and end that of ending at
// the next. If end lies between two multiples of stay in every state, it does so after
// any further steps, since those are one linear map with no negative entry. So stay
// falls geometrically. The share of end that is worth 1 keeps its range in the same way.
type decay struct {
	*Problem
	region *region.Region
	// live lists the Inner states from which a path can end. The others count as ends that are worth Never.
	live store.Array[uint32]
	// stay, end and win are by state; win is the part of end that is worth 1.
	stay, end, win, spare store.Array[interval.Interval]
}

func (d *decay) free() {
	d.live.Free()
	d.stay.Free()
	d.end.Free()
	d.win.Free()
	d.spare.Free()
}

// extrapolate sets values to those for all steps, from what some sweeps show.
func (d *decay) extrapolate(values []interval.Interval, sweeps int) error {
	r, budget := d.region, d.region.Run.Budget
	err := errors.Join(d.stay.Resize(budget, len(values)), d.end.Resize(budget, len(values)), d.win.Resize(budget, len(values)))
	if err == nil {
		err = d.findLive(sweeps)
	}
	if err != nil {
		return err
	}
	stay, end, win := d.stay.Data, d.end.Data, d.win.Data
	for _, id := range r.Order.Data {
		values[id] = interval.Point(d.Never)
	}
	for id := range values {
		stay[id], end[id] = interval.False, interval.True
	}
	for _, id := range d.live.Data {
		stay[id], end[id], values[id] = interval.True, interval.False, interval.False
	}
	copy(win, values)
	if err := errors.Join(d.sweep(end, 1), d.sweep(win, 1)); err != nil {
		return err
	}
	for id := range stay {
		if stay[id] == interval.False {
			end[id], win[id] = interval.False, interval.False
		}
	}
	if err := errors.Join(d.sweep(values, sweeps), d.sweep(stay, sweeps), d.sweep(end, sweeps), d.sweep(win, sweeps)); err != nil {
		return err
	}
	rate, share, ignored := d.ratios()
	rest := count(d.Steps - sweeps)
	kept, ended := survival(rate, rest)
	worth := interval.Add(share.Times(ended), kept.Scale(d.Never))
	// Each step can move what was ignored, in stay and in win.
	slack := interval.Interval{Lo: -4 * ignored, Hi: 4 * ignored}.Times(rest)
	for _, id := range d.live.Data {
		values[id] = interval.Add(interval.Add(values[id], worth.Times(stay[id])), slack).Clamp(interval.Unit)
	}
	return nil
}

// findLive marks the states that can reach an end, in at most so many passes.
func (d *decay) findLive(passes int) error {
	r, ends := d.region, d.end.Data
	rows, order := r.Rows(), r.Order.Data
	for id, mark := range r.Marks.Data[:len(ends)] {
		ends[id] = interval.Truth(mark != region.Inner)
	}
	for changed := true; changed; passes-- {
		if passes == 0 {
			return errNoLeap
		}
		changed = false
		for i := len(order) - 1; i >= 0; i-- {
			for at, to := rows.Span(order[i]); at < to && ends[order[i]] == interval.False; at++ {
				ends[order[i]] = ends[rows.Targets[at]]
				changed = changed || ends[order[i]] == interval.True
			}
		}
		if err := r.Run.Poll(); err != nil {
			return err
		}
	}
	for _, id := range order {
		if ends[id] == interval.False {
			continue
		}
		if err := d.live.Append(r.Run.Budget, id); err != nil {
			return err
		}
	}
	return nil
}

func (d *decay) sweep(values []interval.Interval, k int) error {
	s := sweep{region: d.region, open: interval.Unit}
	return s.repeat(values, d.live.Data, k, &d.spare)
}

// ratios encloses end over stay, and win over end. It ignores the states that have
// drained, and returns the most that stays in one of them.
func (d *decay) ratios() (rate, share interval.Interval, ignored float64) {
	rate, share = interval.Interval{Lo: 1}, interval.Interval{Lo: 1}
	for _, id := range d.live.Data {
		stay, end, win := d.stay.Data[id], d.end.Data[id], d.win.Data[id]
		if stay.Hi < drained {
			ignored = max(ignored, stay.Hi)
			continue
		}
		rate = interval.Hull(rate, interval.Div(end, stay).Clamp(interval.Unit))
		if end.Hi > 0 {
			share = interval.Hull(share, interval.Div(win, end).Clamp(interval.Unit))
		}
	}
	if share.Lo > share.Hi {
		return interval.Unit, interval.Unit, ignored
	}
	return rate, share, ignored
}

// survival encloses (1-rate)^steps, and 1 minus that.
func survival(rate, steps interval.Interval) (kept, ended interval.Interval) {
	library := interval.Roundings(8)
	exponent := library.Cover(interval.Interval{Lo: math.Log1p(-rate.Hi), Hi: math.Log1p(-rate.Lo)}).Times(steps)
	kept = library.Cover(interval.Interval{Lo: math.Exp(exponent.Lo), Hi: math.Exp(exponent.Hi)})
	kept = interval.Add(kept, interval.Interval{Lo: -0x1p-1022, Hi: 0x1p-1022})
	ended = library.Cover(interval.Interval{Lo: 0 - math.Expm1(exponent.Hi), Hi: 0 - math.Expm1(exponent.Lo)})
	return kept.Clamp(interval.Unit), ended.Clamp(interval.Unit)
}
