package solve

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// block is how many sweeps come between two looks at the bounds.
	block = 4
	// damping keeps a share of the old flow, so that a periodic closed class converges.
	damping = 1.0 / 16
	// memberChunk is how many members a worker takes at once.
	memberChunk = 1 << 14
	// negligible is the size of a scaled value below which no relative precision is sought.
	negligible = 0x1p-900
)

// A schedule is the order in which iterations sweep the members of a component.
type schedule struct {
	equations
	order   store.Array[uint32]
	wide    []region.Span
	sweeper *sweeper
	// crossing is that of the system, for a component that is most of it.
	crossing int
	// precision replaces that of the pass.
	precision float64
	// keep is the share of its old flow that a state keeps in a sweep.
	keep float64
}

func newSchedule(e equations) (*schedule, error) {
	s := &schedule{equations: e, precision: e.precision}
	members, all := e.c.members, e.Region.Order.Data
	if err := s.order.Resize(e.run.Budget, len(members)); err != nil {
		return nil, err
	}
	if len(members) > len(all)/32 {
		s.followRegion()
	} else {
		copy(s.order.Data, members)
		slices.Sort(s.order.Data)
	}
	if len(members) > len(all)/2 {
		s.crossing = e.crossing
		s.precision *= 6 // there is no other component like it to share the error with
	}
	if e.c.closed {
		s.keep = damping
	}
	s.sweeper = newSweeper(e.run, s.order.Data, s.wide, e.c.transitions/len(members)+1)
	return s, nil
}

// followRegion puts the members in the order of the region, and notes its wide levels.
func (s *schedule) followRegion() {
	all, order := s.Region.Order.Data, s.order.Data[:0]
	take := func(ids []uint32) {
		for _, id := range ids {
			if int(s.member(s.c, id)) < len(s.c.members) {
				order = append(order, id)
			}
		}
	}
	done := 0
	for _, level := range s.Region.Wide {
		take(all[done:level.From])
		from := len(order)
		take(all[level.From:level.To])
		s.wide = append(s.wide, region.Span{From: from, To: len(order)})
		done = level.To
	}
	take(all[done:])
}

func (s *schedule) free() {
	s.order.Free()
	s.sweeper.buffer.Free()
}

// eachMember spreads the positions of the members over the workers.
func (s *schedule) eachMember(body func(worker, from, to int)) {
	parallel.Each(s.run.Workers, len(s.order.Data), memberChunk, body)
}

// fill sets the members' entries in a vector by state.
func (s *schedule) fill(vector []interval.Interval, v interval.Interval) {
	s.eachMember(func(_, from, to int) {
		for _, id := range s.order.Data[from:to] {
			vector[id] = v
		}
	})
}

// sweepWith replaces each member's entry with what value computes, in the order of a sweep.
func (s *schedule) sweepWith(vector []interval.Interval, value func(id uint32) interval.Interval) error {
	return s.sweeper.sweep(vector, func(ids []uint32, out []interval.Interval) {
		for i := len(ids) - 1; i >= 0; i-- {
			if out != nil {
				out[i] = value(ids[i])
			} else {
				vector[ids[i]] = value(ids[i])
			}
		}
	})
}

// sweepMeans is a sweep that gives each member the mean of its successors' entries.
func (s *schedule) sweepMeans(vector []interval.Interval, outward float64) error {
	return s.sweeper.sweep(vector, func(ids []uint32, out []interval.Interval) {
		store.Means(&s.rows, store.Sweep{Keep: s.keep, Outward: outward}, vector, ids, out)
	})
}

// likelyFill guesses at the least work of an elimination, to save preparing one
// in vain. With many transitions per state, a cut is about as large as a level.
func (s *schedule) likelyFill() float64 {
	if s.c.transitions < 5*len(s.c.members) {
		return 0
	}
	widest := 0
	for _, level := range s.wide {
		widest = max(widest, level.To-level.From)
	}
	return math.Pow(float64(widest)/2, 3) / 3
}

// An end says which end of the gains a method solves for.
type end struct {
	upper bool
	// spread is how far the other end's solution can be, relatively.
	spread float64
}

// of returns that end of a gain.
func (e end) of(gain interval.Interval) float64 {
	if e.upper {
		return gain.Hi
	}
	return gain.Lo
}

// withOtherEnd turns an enclosure of the solution for this end into one for both.
func (e end) withOtherEnd(v interval.Interval) interval.Interval {
	if !e.upper {
		return interval.Interval{Lo: v.Lo, Hi: math.Inf(1)}
	}
	return interval.Interval{Lo: v.Lo * max(1-e.spread-0x1p-51, 0), Hi: v.Hi}
}

// ends lists the solves that the equations need. One is enough if the
// two ends of the gains are nearly the same, or the lower one is 0.
func (s *schedule) ends() []end {
	if s.c.spread <= s.precision/8 {
		return []end{{upper: true, spread: s.c.spread * (1 + 0x1p-40)}}
	}
	lower, upper := end{spread: math.Inf(1)}, end{upper: true, spread: math.Inf(1)}
	c := s.c
	switch {
	case !c.earns() && (c.skipLo || c.skipHi):
		return []end{{upper: true}}
	case !s.losses && !c.skipLo && max(c.earnLos.Hi, c.los.Hi) <= 0:
		return []end{upper}
	}
	return []end{lower, upper}
}

// A trend is the largest relative errors after 4, 8, 16 ... sweeps.
type trend []float64

// latest returns the last two errors.
func (t trend) latest() (now, before float64) { return t[len(t)-1], t[len(t)-2] }

// crawling reports whether the error falls like a power of the sweeps at best. In a
// chain that mixes, each doubling of the sweeps gains twice the digits of the last.
func (t trend) crawling() bool {
	if len(t) < 3 {
		return false
	}
	now, before := t.latest()
	gained, gainedBefore := math.Log2(before/now), math.Log2(t[len(t)-3]/before)
	return before < 1e100 && (gained < 2 || now > 1 && gained < 1.25*gainedBefore)
}

// needed estimates how many more sweeps it takes, after so many, to reach a precision.
func (t trend) needed(sweeps int, precision float64) float64 {
	now, before := t.latest()
	if !(now < before && now < 1) || math.IsInf(before, 0) { // above 1 the rate says nothing yet
		return math.Inf(1)
	}
	return max(1, float64(sweeps/2)*math.Log(now/precision)/math.Log(before/now))
}

func isPowerOfTwo(n int) bool { return n&(n-1) == 0 }

// widenTo makes a range include x, unless that is the NaN of 0/0, which is the
// ratio of a state that nothing has reached.
func widenTo(r *interval.Interval, x float64) {
	if x < r.Lo {
		r.Lo = x
	}
	if x > r.Hi {
		r.Hi = x
	}
}

// narrow combines two enclosures of the ratios. The second comes from widenTo, and
// so has been rounded once, and may be empty or have no finite point.
func narrow(a, b interval.Interval) interval.Interval {
	if b.Lo > b.Hi || math.IsInf(b.Lo, 1) {
		return a
	}
	b = interval.Rounding.Cover(b)
	if b.Lo < interval.Tiny {
		b = interval.Interval{Lo: max(b.Lo-0x1p-1074, 0), Hi: b.Hi + 0x1p-1074}
	}
	return interval.Meet(a, b)
}
