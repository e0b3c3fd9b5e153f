package unbounded

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
)

// A plan says how a region is to grow until the next look.
type plan struct {
	// size is the number of states at which to stop.
	size int
	// guided expands the heaviest states first. It may stop early, once no more
	// than residue waits and there are at least least states.
	guided  bool
	residue float64
	least   int
	// postponed says that the look has left out its solve.
	postponed bool
}

// look checks whether the region answers the question, and plans its growth if not.
func (q *inquiry) look(last plan) (plan, error) {
	r := q.Region
	next := plan{size: growth * r.Seen()}
	if !q.guidable() {
		// Without a finite range only a threshold or an infinity can end the run early.
		if (q.Precision.Decides || !q.Accumulates() || r.Seen() < smallRegion) && !q.postpones(&next, last) {
			return next, q.solveAside(false)
		}
		return next, nil
	}
	// A survey is cheap. The mass that it finds in open states keeps the bounds apart
	// whatever a solve does, so a solve is worthwhile only if that mass is small enough.
	drained := q.survey(func() bool {
		return q.met() || !q.hopeful() || q.Weights == nil && q.tally.moving() <= q.tally.open()/16
	})
	if q.masses.Data == nil {
		return next, nil
	}
	if !q.met() && q.hopeful() && !q.postpones(&next, last) {
		rough := drained && q.tally.open() > 0 && !q.massHasEnded()
		if err := q.solveAside(rough); err != nil || q.met() {
			return next, err
		}
		if q.massHasEnded() && !rough && q.solved { // and yet the solve has left the bounds apart
			q.atRounding = true
			q.run.NoteRounding(interval.Drift(q.best.Width() / q.best.Lo / 2))
			return next, nil
		}
		if q.Weights == nil && q.seed() == nil {
			q.survey(always)
		}
	}
	if !q.met() && r.Seen() >= smallRegion {
		q.considerGuidance(&next, last.guided)
	}
	return next, nil
}

// massHasEnded reports whether the mass that has not ended explains little of a weighted value's width.
func (q *inquiry) massHasEnded() bool {
	return q.Weights != nil && q.best.Lo > 0 && (q.tally.open()+q.tally.moving())*q.Open.Width() < q.best.Width()/16
}

// postpones skips a solve, but never two in a row, when the frontier is shrinking.
// The region is then about to be complete, and would be solved twice.
func (q *inquiry) postpones(next *plan, last plan) bool {
	r := q.Region
	next.postponed = !last.postponed && r.Seen() >= smallRegion && r.Count[region.Waiting] < q.widest
	return next.postponed
}

// solveAside solves a region that will grow further, so that a limit in the
// solver is not yet one of the run.
func (q *inquiry) solveAside(rough bool) error {
	short := q.run.ShortOfMemory
	err := q.run.NoteLimit(q.solve(rough))
	// A shortage in an operand stays: its wide bounds have gone into the values.
	q.run.ShortOfMemory = short || q.run.ShortOfMemory && q.Region.Provisional
	if b := q.run.Budget; !q.met() && b.Used() > b.Limit()/8 {
		q.System.Free()
	}
	return err
}

// hopeful reports whether the precision could be met once the moving mass has settled.
func (q *inquiry) hopeful() bool {
	if q.Weights != nil {
		least, most := q.estimate(interval.Point(q.Open.Lo)), q.estimate(interval.Point(q.Open.Hi))
		return q.Precision.Met(least) || q.Precision.Met(most) || most.Width() <= q.run.Rounding*most.Lo || q.massHasEnded()
	}
	// The mean gap of the roots must be one that some root could afford.
	gap := q.Open.Width() * q.openShare()
	if q.Precision.Decides {
		return gap < max(q.Precision.Threshold-q.Open.Lo, q.Open.Hi-q.Precision.Threshold)
	}
	return gap <= max(q.Precision.Epsilon, q.run.Rounding)*max(q.Open.Most(), 1)
}

func (q *inquiry) openShare() float64 {
	t := &q.tally
	return t.open() / (t.open() + t.moving() + t[region.Yes] + t[region.No])
}

// considerGuidance chooses between guided and plain expansion. Plain expansion
// is quicker per state, and leaves an order in which sweeps converge faster.
func (q *inquiry) considerGuidance(next *plan, guided bool) {
	r, budget := q.Region, q.run.Budget
	waiting := q.weigh()
	next.residue = waiting.Mass * min(q.shrinkNeeded()/2, 0.25)
	_, light := waiting.Light(next.residue)
	// A thin frontier is cheap to expand, whatever its mass, until memory counts.
	wide := guided || waiting.States > r.Seen()/16 || budget.Used() > budget.Limit()/4
	next.guided = waiting.Mass > 0 && (q.pressed() || wide && light > waiting.States/4*3)
	next.least = r.Seen() + r.Seen()/4
}

// pressed reports whether memory is too short to go on blindly. A frontier that
// has begun to shrink needs less than one that grows.
func (q *inquiry) pressed() bool {
	waiting := q.Region.Count[region.Waiting]
	pressed, room := mass.Pressed(q.Region)
	return pressed && (waiting >= q.widest || 4*waiting > room)
}

// shrinkNeeded estimates the share of the waiting mass that may be left at the end.
func (q *inquiry) shrinkNeeded() float64 {
	if q.Weights != nil {
		return q.Precision.Aim(q.best) / min(q.best.Width(), q.estimate(q.Open).Width())
	}
	share := math.Inf(1)
	for _, id := range q.Roots {
		if v := q.Value(id); !q.Precision.Met(v) {
			share = min(share, q.Precision.Aim(v)/v.Width())
		}
	}
	return share
}
