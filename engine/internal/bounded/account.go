package bounded

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// shares is the mass of a walk by what has become of it. Lost mass has left the
// explored states, and may be worth anything.
type shares struct{ yes, no, never, moving, lost float64 }

func (s shares) plus(t shares) shares {
	return shares{s.yes + t.yes, s.no + t.no, s.never + t.never, s.moving + t.moving, s.lost + t.lost}
}

// An account is where a walk's mass has gone, and what rounding can have done to it.
type account struct {
	shares
	// total is the mass at the start.
	total interval.Interval
	// rewards encloses what the moving mass has earned, and lostRewards what the lost mass may have.
	rewards, lostRewards interval.Interval

	// drift is that of the mass in a state that goes on. widest is the most states that
	// have held mass at once, which bounds the additions in states where paths end.
	drift  interval.Drift
	widest int
	// work is about how many transitions mass has taken.
	work float64
}

// noteStep accounts for a step from some states, in which no state that goes on
// had more than arrivals additions.
func (a *account) noteStep(r *region.Region, states, arrivals int) {
	// The product is rounded too, and so is the sum of the steps' shares.
	a.drift += interval.Step + 2*interval.Beyond(r.Excess) + interval.Roundings(arrivals+3)
	a.widest = max(a.widest, states)
	a.work += float64(states) * float64(r.Fanout())
}

// massDrift is the drift of any sum of masses.
func (a *account) massDrift() interval.Drift { return a.drift + interval.Roundings(4*a.widest) }

// excess is the most mass that underflow has added or lost.
func (a *account) excess() float64 { return a.work * store.MaxRow * mass.Excess }

// enclose encloses a mass. For a qualitative question it only matters whether there is any.
func (a *account) enclose(p *Problem, computed float64) interval.Interval {
	if p.Logic != solve.Weighted {
		return interval.Point(computed)
	}
	return mass.Enclose(computed, a.massDrift(), a.excess())
}

// settled encloses the value of the paths that have ended, and the rewards of those that were followed.
func (a *account) settled(p *Problem) interval.Interval {
	return interval.Add(a.rewards, a.enclose(p, a.yes*p.Yes+a.no*p.No+a.never*p.Never))
}

// known encloses the value of the mass that is no longer moving.
func (a *account) known(p *Problem) interval.Interval {
	if a.lost == 0 {
		return a.settled(p)
	}
	return interval.Add(a.settled(p), interval.Add(a.lostRewards, p.Open.Times(a.enclose(p, a.lost))))
}

// value encloses the value, if a unit of moving mass is worth moving, and one of
// lost mass can still earn for so many steps.
func (a *account) value(p *Problem, moving interval.Interval, steps int) interval.Interval {
	v := interval.Add(a.known(p), moving.Times(a.enclose(p, a.moving)))
	if p.Earn != nil && a.lost > 0 {
		v = interval.Add(v, p.PerStep.Times(count(steps)).Times(a.enclose(p, a.lost)))
	}
	if !p.probability() || p.Logic != solve.Weighted || v.Lo < a.total.Hi/2 {
		return v
	}
	// Close to 1 the complement is more precise, and exact if it is 0.
	failed := a.yes*(1-p.Yes) + a.no*(1-p.No) + a.never*(1-p.Never)
	least, most := failed+a.moving*(1-moving.Hi), failed+a.moving*(1-moving.Lo)+a.lost
	return interval.Meet(v, interval.Sub(a.total, interval.Hull(a.enclose(p, least), a.enclose(p, most))))
}

// lostWidth is about how much of the value's width comes from lost mass.
func (a *account) lostWidth(p *Problem, steps int) float64 {
	return a.lostRewards.Width() + p.open(steps).Scale(a.lost).Width()
}

// An inDegree finds the most transitions that lead to one state where paths go on.
// Each is an addition in every step, and so adds to the drift.
type inDegree struct {
	counts store.Array[uint32]
	// counted is how much of the region's Order is in counts.
	counted, most int
}

// bound returns that number, or one above it while counting would not pay: the walk
// has so far taken work transitions.
func (d *inDegree) bound(r *region.Region, work float64) int {
	if d.counted == len(r.Order.Data) {
		return d.most
	}
	if work < 16*float64(r.Transitions) || r.Run.Budget.Used() > r.Run.Budget.Limit()/2 || d.counts.Resize(r.Run.Budget, r.Len()) != nil {
		return math.MaxInt
	}
	rows, marks := r.Rows(), r.Marks.Data
	for _, id := range r.Order.Data[d.counted:] {
		from, to := rows.Span(id)
		for _, target := range rows.Targets[from:to] {
			if marks[target] == region.Inner || marks[target] == region.Waiting {
				d.counts.Data[target]++
				d.most = max(d.most, int(d.counts.Data[target]))
			}
		}
	}
	d.counted = len(r.Order.Data)
	return d.most
}
